import pytest

pytest.importorskip("matplotlib", reason="needs the plot extra")

from rmpis_ros.report.plots.figures import figure, label


def test_a_name_with_dollars_is_drawn_as_text(tmp_path):
    name = r"$\nosuchcommand$ 船"
    with (
        pytest.raises(ValueError, match="nosuchcommand"),
        figure(tmp_path / "a.svg", 2, 2) as drawn,
    ):
        drawn.suptitle(name)
    assert list(tmp_path.iterdir()) == []
    with figure(tmp_path / "a.svg", 2, 2) as drawn:
        drawn.suptitle(label(name))
    assert "nosuchcommand" in (tmp_path / "a.svg").read_text()
