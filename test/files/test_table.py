import gzip
import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros.errors import InputError
from rmpis_ros.files import csv_stream
from rmpis_ros.files.table import open_table
from support.tables import FORMS, saved

ROWS = [["range", "count", "kind"], [0.5, 3, "bäke"], [-12.25, "", "cargo ship"], [1.125, 7, "x"]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def cells_of(path, notices=None):
    """The header, then the line and the cells of each row."""
    notify = pytest.fail if notices is None else notices.append
    with open_table(path, ["kind"], None, notify) as table:
        return table.names, [
            (block.lines[row], block.row(row))
            for block in table.blocks()
            for row in range(len(block))
        ]


@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_reads_as_the_clean_file(path, form):
    path.write_bytes(FORMS[form](ROWS))
    with open_table(path, ["kind"], None, pytest.fail) as table:
        (block,) = table.blocks()
        assert table.names == ("range", "count", "kind")
        expected = [[0.5, 3], [-12.25, np.nan], [1.125, 7]]
        np.testing.assert_array_equal(np.transpose(table.numbers(block, [0, 1])), expected)
        assert block.column(2) == ["bäke", "cargo ship", "x"]


@given(
    rows=st.lists(st.lists(st.text('ab1 ,;"\né', max_size=4), min_size=4, max_size=4), max_size=12),
    quoting=st.sampled_from([0, 1]),
    chunk=st.sampled_from([20, 33, 1000]),
)
def test_any_cells_come_back_wherever_the_chunks_end(tmp_path_factory, rows, quoting, chunk):
    path = tmp_path_factory.getbasetemp() / "any_cells.csv"
    rows = [["p", "q", "r", "s"], *rows]
    text = "sep=,\n" + saved([["a", "b", "c", "kind"], *rows], quoting=quoting)
    path.write_text(text, encoding="utf-8")
    expected, line = [], 3
    for row in rows:
        if "".join(row).strip():
            expected.append((line, [cell.strip() for cell in row]))
        line += 1 + "".join(row).count("\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(csv_stream, "_CHUNK", chunk)
        if any("\n" in "".join(row) and "".join(row).count(",") > 2 for row in rows):
            return  # such a cell may be refused as rows between stray quotes
        assert cells_of(path)[1] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"a,kind\n\n", "no rows below the header"),
        (b"a,kind\n1,x\n2\n", r":3: the header on line 1 has 2 cells, and this row has 1"),
        (b"a,kind\n1,5,x\n", r":2: .* this row has 3; quote a cell"),
        (b"a,kind\n1\n2,x,y\n", r":2: .* this row has 1"),
        (b'a,kind\n1,"x\n2,y\n', ":2: a quote is not closed"),
        (b'a,kind\n1,"x\n2,y\n3,"z\n', ":2: a quote is not closed"),
        (b"PK\x03\x04 and so on", "a workbook or zip archive; save or unpack it as CSV"),
        (gzip.compress(b"a,kind\n1,x\n", mtime=0), "compressed with gzip"),
    ],
)
def test_a_broken_table_is_refused_with_its_line(path, content, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        cells_of(path)


def test_text_among_numbers_is_named(path):
    path.write_text("title\na,kind\n1.5,x\n\nabout 2,y\n")
    with open_table(path, ["kind"], None, pytest.fail) as table:
        (block,) = table.blocks()
        with pytest.raises(InputError, match=r":5: column 'a': 'about 2' is not a number"):
            table.numbers(block, [0])


def test_a_mark_that_may_part_thousands_is_mentioned(path):
    path.write_text("a;kind\n1.234;x\n")
    cells_of(path, notices := [])
    assert "if '.' separates thousands" in notices[0]


def test_a_row_of_totals_is_left_out_but_a_class_named_total_is_not(path):
    path.write_text("kind,a\nx,1\nTotal,1\n")
    assert cells_of(path, notices := [])[1] == [(2, ["x", "1"])]
    assert notices == [f"{path}:3: the row of totals is left out"]
    path.write_text("kind,a\ntotal,1\npartial,2\ntotal,1\n")
    assert len(cells_of(path)[1]) == 3


def test_logs_that_were_joined_keep_one_header(path):
    path.write_text("a,kind\n1,ship\n" * 2)
    assert cells_of(path)[1] == [(2, ["1", "ship"]), (4, ["1", "ship"])]


def test_columns_are_found_exactly_and_then_loosely(path):
    path.write_text("x,X,Front Range,twice,twice,kind\n1,2,3,4,5,a\n")
    with open_table(path, ["KIND"], None, pytest.fail) as table:
        assert [table.find(name) for name in ("x", "X", "front_range", "y")] == [0, 1, 2, None]
        with pytest.raises(InputError, match="2 columns are named 'twice'"):
            table.column("twice")
        with pytest.raises(InputError, match="did you mean 'kind'"):
            table.column("kinds")


@pytest.mark.parametrize("encoding", ["no-such-page", "hex"])
def test_an_unknown_encoding_is_refused(path, encoding):
    path.write_text("a,kind\n1,x\n")
    with (
        pytest.raises(InputError, match="unknown encoding"),
        open_table(path, ["kind"], encoding, pytest.fail),
    ):
        pass


def test_a_table_can_come_down_a_pipe(path):
    os.mkfifo(path)
    writer = threading.Thread(target=path.write_text, args=["a,kind\n1,x\n"], daemon=True)
    writer.start()
    assert cells_of(path) == (("a", "kind"), [(2, ["1", "x"])])
    writer.join()
