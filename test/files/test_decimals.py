import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros.files.block import Block
from rmpis_ros.files.decimals import parse_decimals


def parse(cells, mark="."):
    block = Block.of_rows([cells], [1])
    return parse_decimals(block.content, block.starts[0], block.ends[0], mark)


@pytest.mark.parametrize("spelling", ["{:.0f}", "{:.3f}", "{:+.6f}", "{:.8e}", "{:.14E}", "{:g}"])
def test_up_to_15_digits_it_equals_float(spelling):
    random = np.random.default_rng(0)
    numbers = random.normal(size=2000) * 10.0 ** random.integers(-3, 7, 2000)
    cells = [spelling.format(number) for number in numbers]
    values, plain = parse(cells)
    assert plain.all()
    assert values.tolist() == [float(cell) for cell in cells]


@pytest.mark.parametrize("spelling", ["{!r}", "{:.18e}"])
def test_longer_numbers_are_within_one_step_of_float(spelling):
    numbers = np.random.default_rng(0).normal(size=2000)
    values, plain = parse([spelling.format(number) for number in numbers.tolist()])
    assert plain.mean() > 0.99
    assert (np.abs(values - numbers) <= np.spacing(np.abs(numbers)))[plain].all()


@given(st.lists(st.text("0123456789+-.eE,x_", max_size=30), min_size=1, max_size=6))
def test_whatever_it_accepts_is_that_number(cells):
    for cell, value, plain in zip(cells, *parse(cells), strict=True):
        if plain:
            assert re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", cell)
            assert math.isclose(value, float(cell), rel_tol=3e-16)


def test_it_declines_what_it_cannot_hold_or_read():
    cells = ["", "-", ".", "1.2.3", "1e", "e5", "1e2e3", "1e1.5", "9" * 20, "1e400", "1-2", "1,5"]
    assert not parse(cells)[1].any()


def test_a_decimal_comma():
    values, plain = parse(["-1,25", "1.25"], ",")
    assert (values[0], plain.tolist()) == (-1.25, [True, False])
