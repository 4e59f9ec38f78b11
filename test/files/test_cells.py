import math

import pytest

from rmpis_ros.files.cells import decimal_mark, fold, read_number


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("12,5", ".", 12.5),
        ("0,125", ".", 0.125),
        ("1,234", ",", 1.234),
        ("1,234", ".", None),
        ("1.234", ",", None),
        ("1.234,5", ",", 1234.5),
        ("1,234,567", ".", 1234567),
        ("1\N{NO-BREAK SPACE}234,5", ",", 1234.5),
        ("\N{MINUS SIGN}3", ".", -3),
        ("\N{FULLWIDTH DIGIT FOUR}", ".", 4),
        ("-Inf", ".", -math.inf),
        ("1_000", ".", None),
        ("(3.5)", ".", None),
        ("31.01.2024", ".", None),
    ],
)
def test_a_number_is_read_only_if_it_can_mean_one_thing(text, mark, number):
    assert read_number(text, mark) == number


@pytest.mark.parametrize("text", ["", "NA", "n/a", "NaN", "null", "None", "-", "?", "#DIV/0!"])
def test_the_ways_to_write_no_number(text):
    assert math.isnan(read_number(text, "."))


def test_folding_joins_spellings_but_not_different_numbers():
    assert fold(" Cargo  SHIP ") == fold("cargo ship")
    assert fold("e\N{COMBINING ACUTE ACCENT}") == fold("É")
    assert fold("60.0") == fold("60") != fold("600")
    assert fold("1.1") != fold("1.10")


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,234", "0,5"], "\t", (",", None)),
        (["1.234", "0.5"], ";", (".", None)),
        (["1,234"], ";", (",", None)),
        (["1,234"], ",", (".", None)),
        (["1.234"], ";", (".", "1.234")),
        (["1,234"], "\t", (",", "1,234")),
    ],
)
def test_the_decimal_mark_follows_the_evidence(cells, separator, expected):
    assert decimal_mark(cells, separator) == expected
