import csv

import pytest

from support.models import model_keys, write_model


def test_it_says_how_many_sensors_are_needed(rmpis, tmp_path):
    result = rmpis("sweep", write_model(tmp_path), "--json").json
    assert [(row["failures"], row["budget"]) for row in result["needed"]] == [
        (0, 2),
        (1, 3),
        (2, 4),
    ]
    cells = {(cell["budget"], cell["failures"]): cell for cell in result["cells"]}
    assert set(cells) == {(k, a) for k in (1, 2, 3, 4) for a in (0, 1, 2) if a < k}
    assert cells[1, 0]["worst_penalty"] == pytest.approx(0.5)
    assert cells[3, 1]["worst_penalty"] == 0


def test_the_table_marks_what_cannot_be_had(rmpis, tmp_path):
    words = ("--budget", 1, 3, "--failures", 2, "--target", 0.1)
    text = rmpis("sweep", write_model(tmp_path), *words).out
    assert "- no allowed set" in text
    assert "with 2 lost: none of these" in text


def test_budgets_below_the_required_sensors_are_left_out(rmpis, tmp_path):
    words = ("sweep", write_model(tmp_path), "--require", "a", "b", "--json", "--budget", 1)
    assert {cell["budget"] for cell in rmpis(*words, 2).json["cells"]} == {2}
    assert "raise the budget" in rmpis(*words).err


def test_default_budgets_follow_the_costs(rmpis, tmp_path):
    sensors = [sensor | {"cost": 0.1} for sensor in model_keys()["sensors"]]
    model = write_model(tmp_path, sensors=sensors, budget=0.3)
    cells = rmpis("sweep", model, "--failures", 0, "--json").json["cells"]
    assert [cell["budget"] for cell in cells] == [0.1, 0.2, 0.3, 0.4]


def test_it_writes_a_table_and_a_plot(rmpis, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    table, plot = tmp_path / "sweep.csv", tmp_path / "sweep.png"
    assert rmpis("sweep", write_model(tmp_path), "--csv", table, "--plot", plot).code == 0
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert (len(rows), rows[0]["worst_penalty"]) == (9, "0.5")
    assert plot.read_bytes().startswith(b"\x89PNG")
    refused = rmpis("sweep", write_model(tmp_path), "--plot", tmp_path / "sweep.doc")
    assert (refused.code, refused.out) == (2, "")
