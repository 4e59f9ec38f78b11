import numpy as np
import pytest

from rmpis_ros import limits
from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.errors import InputError
from rmpis_ros.files import csv_stream
from support.tables import write_rows


@pytest.fixture(params=[2**20, 16], ids=["one block", "many blocks"])
def read(request, tmp_path, monkeypatch):
    """Reads a table of these columns, with labels that alternate unless they are given."""
    monkeypatch.setattr(csv_stream, "_CHUNK", request.param)

    def run(categorical=(), **columns):
        size = len(next(iter(columns.values())))
        columns.setdefault("kind", ["ab"[row % 2] for row in range(size)])
        path = write_rows(tmp_path / "t.csv", [list(columns), *zip(*columns.values(), strict=True)])
        notices, layout = [], Layout("kind", categorical=categorical)
        table = read_table(path, layout, None, notices.append, lambda fraction: None)
        return table, "\n".join(notices)

    return run


def spelled(column):
    return [(*column.names, None)[index] for index in column.codes]


def test_numbers_categories_and_missing_values(read):
    table, notices = read(x=[1.5, "", "NA", -2], seen=["none", "", "ship", "n/a"])
    np.testing.assert_array_equal(table.columns["x"].values, [1.5, np.nan, np.nan, -2])
    assert (spelled(table.columns["seen"]), notices) == (["none", None, "ship", None], "")


def test_spellings_of_a_label_merge_and_unlabelled_rows_go(read):
    table, notices = read(x=[1, 2, 3, 4, 5, 6], kind=["SHIP", "Ship", " Ship", "", "10", "9.0"])
    assert table.classes == ("9.0", "10", "Ship")
    assert [table.classes[x] for x in table.labels] == ["Ship", "Ship", "Ship", "10", "9.0"]
    assert table.columns["x"].values.tolist() == [1, 2, 3, 5, 6]
    assert "'SHIP' counts as 'Ship'" in notices
    assert "1 rows have no label" in notices


def test_a_few_whole_numbers_among_words_are_categories(read):
    table, notices = read(masts=[1, 2, ""] * 10 + ["many", 2])
    assert spelled(table.columns["masts"]) == ["1", "2", None] * 10 + ["many", "2"]
    assert ":32: column 'masts': 'many' is not a number, so" in notices


@pytest.mark.parametrize(
    ("cells", "culprit"),
    [
        ([0.5, 1.5] * 10 + ["error"], ":22: column 'x': 'error'"),
        ([*range(30), "error"], ":32: column 'x': 'error'"),
        (["3.5 m", "4.25 m"], ":2: column 'x': '3.5 m'"),
        (["1,234", "5,678"], ":2: column 'x': '1,234' may have"),
    ],
)
def test_spoiled_measurements_are_never_taken_for_categories_unasked(read, cells, culprit):
    with pytest.raises(InputError, match=culprit):
        read(x=cells)
    table, _ = read(x=cells, categorical=["x"])
    assert spelled(table.columns["x"]) == list(map(str, cells))


def test_columns_that_cannot_be_sensors_are_left_out_by_name(read):
    times = [f"12:00:{second:02}" for second in range(30)]
    table, notices = read(x=[1] * 30, blank=[""] * 30, time=times, **{"": range(30)})
    assert list(table.columns) == ["x"]
    for notice in ("'blank' is left out", "'time' is left out", "column 4 is left out"):
        assert notice in notices


def test_a_likely_typo_is_mentioned(read):
    assert ":4: column 'sea': 'calm.' is kept apart" in read(sea=["calm", "calm", "calm."])[1]


def test_a_label_needs_between_two_classes_and_the_limit(read):
    with pytest.raises(InputError, match="fewer than two classes"):
        read(x=[1, 2], kind=["a", "A"])
    with pytest.raises(InputError, match="limit of 256 classes"):
        read(x=range(300), kind=range(300))


def test_a_table_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 10)
    with pytest.raises(InputError, match="over the limit of 10 cells"):
        read(x=range(6), y=range(6))
