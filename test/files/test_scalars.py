import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.files.scalars import COUNT, FRACTION, POSITIVE, Choice, Flag, Text


@pytest.mark.parametrize("value", [50, 50.0, "50", "50.0", "5e1"])
def test_50_and_50_point_0_are_the_same(value):
    assert (repr(COUNT(value)), repr(POSITIVE(value))) == ("50", "50.0")


@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [
        (COUNT, 1.5, "a whole number"),
        (COUNT, True, "a whole number"),
        (POSITIVE, 0, "above 0"),
        (POSITIVE, "nan", "above 0"),
        (POSITIVE, "1e999", "above 0"),
        (POSITIVE, "1e300", "over the limit"),
        (FRACTION, "0,5", "write decimals with a point"),
        (Flag(), "maybe", "true or false"),
        (Text(), "", "some text"),
        (Text(), "a\0b", "NUL"),
    ],
)
def test_a_bad_value_is_refused_with_its_reason(kind, value, message):
    with pytest.raises(InputError, match=message):
        kind(value)


def test_letter_case_matters_only_where_it_tells_names_apart():
    names = Choice(("Ship", "ab", "AB"))
    assert [names.find(text) for text in (" SHIP", "ab", "AB", "Ab")] == ["Ship", "ab", "AB", None]
