import csv

import pytest

from rmpis_ros.files.csv_writer import write_csv


def test_formulas_become_text_and_numbers_stay_numbers(tmp_path):
    path = tmp_path / "table.csv"
    write_csv(path, ["=a", "b"], [["@SUM(A1)", -1.5], [" +1", None], ['é,"\n', "a-b"]])
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.reader(stream))
    assert rows == [["'=a", "b"], ["'@SUM(A1)", "-1.5"], ["' +1", ""], ['é,"\n', "a-b"]]


def test_a_failure_leaves_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_csv(path, ["a"], ([1 / n] for n in (1, 0)))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
