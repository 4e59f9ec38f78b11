import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import read_number, read_numbers


@pytest.mark.parametrize(
    "spelling", ["{:.0f}", "{:.3f}", "{:+.6f}", "{:.8e}", "{:.14E}", "{:g}", "{!r}", "{:.18e}"]
)
def test_every_usual_spelling_equals_float(spelling):
    random = np.random.default_rng(0)
    numbers = random.normal(size=2000) * 10.0 ** random.integers(-3, 7, 2000)
    cells = [spelling.format(number) for number in numbers.tolist()]
    values, texts = read_numbers(cells, ".")
    assert (values.tolist(), texts) == ([float(cell) for cell in cells], [])


SPELLINGS = st.sampled_from(["", "1", "-2.5", "1,5", "1.250", "1,250", "1_0", "0x1", "NA", "inf"])


@given(
    rows=st.lists(st.tuples(*[SPELLINGS | st.text("012+-.eE,x ", max_size=5)] * 3), max_size=3),
    mark=st.sampled_from(".,"),
)
@settings(max_examples=500)
def test_a_block_reads_as_each_cell_does_alone(rows, mark):
    rows = [("1", "", "2"), *(row for row in rows if "".join(row).strip())]
    block = Block.of_plain_text("".join(";".join(row) + "\n" for row in rows), ";", 3, 1)
    for column, (numbers, texts) in zip((2, 0), block.numbers([2, 0], mark), strict=True):
        alone = [read_number(row[column], mark) for row in rows]
        assert texts == [place for place, number in enumerate(alone) if number is None]
        np.testing.assert_array_equal(numbers, [math.nan if n is None else n for n in alone])


def test_it_declines_what_is_no_number():
    cells = ["1.2.3", "1e", "e5", "1e2e3", "1e1.5", "1-2", "1_000", "1,234"]
    assert read_numbers(cells, ".")[1] == list(range(len(cells)))
    numbers, texts = read_numbers(["", "-", ".", "9" * 20, "1e400", "1,5"], ".")
    np.testing.assert_array_equal(numbers, [math.nan] * 3 + [1e20, math.inf, 1.5])
    assert not texts


def test_a_decimal_comma():
    numbers, texts = read_numbers(["-1,25", "1.25", "1.250"], ",")
    assert (numbers[:2].tolist(), texts) == ([-1.25, 1.25], [2])
