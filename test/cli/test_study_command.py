import csv

import pytest

from rmpis_ros.evaluation.study import run_study
from support.selection import generated


def test_it_runs_all_nine_panels(rmpis, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    result = rmpis("study", "--instances", 1, "-o", tmp_path / "study")
    assert result.code == 0
    assert "76.44%" in result.out
    names = {path.name for path in (tmp_path / "study").iterdir()}
    assert names == {"trials.csv", "bounds.csv", "utility.png", "penalty.png"}
    rows = list(csv.DictReader((tmp_path / "study/trials.csv").read_text().splitlines()))
    assert {row["panel"] for row in rows} >= set("abcdefghi")
    assert {row["solver"] for row in rows if row["panel"] == "h"} >= {"pro", "greedy", "oblivious"}
    for row in rows:
        excess = float(row["worst_penalty"]) - float(row["optimum"])
        assert -1e-9 < excess < (1e-9 if row["solver"] == "auto" else 10.1)


def test_the_seed_decides_the_trials():
    xi = generated(1, 10, 1, 0).confusion.xi
    first, again, other = (run_study(xi, seed, 1, lambda _: None) for seed in (1, 1, 2))
    assert first == again != other


def test_a_bad_folder_is_refused_at_once(rmpis, tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    (tmp_path / "file").write_text("kept")
    result = rmpis("study", "-o", tmp_path / "file")
    assert (result.code, (tmp_path / "file").read_text()) == (2, "kept")
    assert "cannot make this folder" in result.err
