import pytest

from rmpis_ros.datasets.tables.rows import read_rows
from rmpis_ros.errors import InputError
from support.models import make_model

SENSORS = [
    {"name": "front_range", "bins": [1], "likelihood": [[0.5, 0.5]] * 3},
    {"name": "echo", "symbols": ["NA", "Höga"], "likelihood": [[0.5, 0.5]] * 3},
]


def rows(tmp_path, content, **options):
    (tmp_path / "log.csv").write_bytes(content)
    return list(read_rows(make_model(tmp_path, sensors=SENSORS), tmp_path / "log.csv", **options))


def test_rows_become_readings_and_missing_cells_are_left_out(tmp_path):
    text = "Echo;other;Front Range\nHÖGA;x;0,5\nNA;x;NA\n;x;inf\nfaint;x;\n"
    assert rows(tmp_path, text.encode()) == [
        {"front_range": 0.5, "echo": "Höga"},
        {"echo": "NA"},
        {"front_range": float("inf")},
        {"echo": "faint"},
    ]


def test_a_code_page_must_be_named_where_it_matters(tmp_path):
    content = "echo,note\nNA,5 °C\nHöga,\n".encode("cp1252")
    assert rows(tmp_path, content, encoding="cp1252") == [{"echo": "NA"}, {"echo": "Höga"}]
    with pytest.raises(InputError, match=r":3: column 'echo': .*--encoding"):
        rows(tmp_path, content)


def test_a_sensor_without_a_column_is_mentioned_and_none_with_one_is_an_error(tmp_path):
    notices = []
    assert rows(tmp_path, b"echo\nNA\n", notify=notices.append) == [{"echo": "NA"}]
    assert "no readings, for 'front_range'" in notices[0]
    with pytest.raises(InputError, match="did you mean 'front_rang'"):
        rows(tmp_path, b"front_rang\n1\n")
