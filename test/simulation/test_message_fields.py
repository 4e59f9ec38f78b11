import math
from bisect import bisect_right
from fnmatch import fnmatchcase

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros.errors import InputError
from rmpis_ros.model.field_types import cast, spread
from rmpis_ros.simulation.messages import BLANK, Reading, reading_fields
from rmpis_ros.simulation.sensors import bin_values
from rmpis_ros.simulation.statuses import example
from support.models import make_model

TWO = [Reading("x", "one"), Reading("y", "two")]


def sensors(folder, *paths):
    declared = [
        {"name": f"s{i}", "groups": [], "topic": "shared", "field": field, "track_field": track}
        for i, (field, track) in enumerate(paths)
    ]
    return make_model(folder, sensors=declared).sensors


@pytest.mark.parametrize(
    ("field", "track", "expected"),
    [
        ("a.b", None, [{"a": {"b": "x"}}, {"a": {"b": "y"}}]),
        ("a[1]", "t", [{"t": "one", "a": [None, "x"]}, {"t": "two", "a": [None, "y"]}]),
        ("a[-2]", None, [{"a": [..., "x", None]}, {"a": [..., "y", None]}]),
        ("a[]", None, [{"a": ["x", "y"]}]),
        ("a[]", "t", [{"t": "one", "a": ["x"]}, {"t": "two", "a": ["y"]}]),
        ("a[]", "t[]", [{"t": ["one", "two"], "a": ["x", "y"]}]),
        (
            "d[].r[0].c",
            "d[].id",
            [{"d": [{"id": "one", "r": [{"c": "x"}]}, {"id": "two", "r": [{"c": "y"}]}]}],
        ),
    ],
)
def test_readings_land_at_their_paths(tmp_path, field, track, expected):
    (sensor,) = sensors(tmp_path, (field, track))
    assert reading_fields([(sensor, TWO)]) == expected


def test_sensors_that_share_a_topic_share_its_messages(tmp_path):
    x, y = sensors(tmp_path, ("v[0]", "t"), ("v[1]", "t"))
    assert reading_fields([(x, TWO), (y, [Reading("z", "two")])]) == [
        {"t": "one", "v": ["x", BLANK]},
        {"t": "two", "v": ["y", "z"]},
    ]


def test_sensors_that_share_an_array_agree_on_each_elements_track(tmp_path):
    x, y = sensors(tmp_path, ("d[].x", "d[].id"), ("d[].y", "d[].id"))
    assert reading_fields([(x, TWO[1:]), (y, TWO)]) == [
        {"d": [{"id": "two", "x": "y", "y": "y"}, {"id": "one", "x": BLANK, "y": "x"}]}
    ]


def test_nothing_to_report_is_a_blank_or_an_empty_array(tmp_path):
    x, y = sensors(tmp_path, ("x", None), ("d[].y", "d[].id"))
    assert reading_fields([(x, []), (y, [])]) == [{"x": BLANK, "d": []}]


@pytest.mark.parametrize("paths", [("a", "a.b"), ("a.b", "a"), ("a[0]", "a.b"), ("a.b", "a[]")])
def test_paths_that_no_type_could_have_are_refused(tmp_path, paths):
    clashing = sensors(tmp_path, *((path, None) for path in paths))
    with pytest.raises(InputError, match="cannot both fit"):
        reading_fields((sensor, TWO) for sensor in clashing)


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        (1, "float32", 1.0),
        ("2.5", "double", 2.5),
        (-1e300, "float", -math.inf),
        (3.0, "uint8", 3),
        ("18446744073709551615", "uint64", 2**64 - 1),
        ("on", "boolean", True),
        ("0", "bool", False),
        (2, "octet", 2),
        (BLANK, "string", ""),
        (BLANK, "int16", 32767),
        (BLANK, "bool", False),
    ],
)
def test_a_value_is_cast_to_its_fields_type(value, kind, expected):
    assert repr(cast(value, kind)) == repr(expected)


@pytest.mark.parametrize(
    ("value", "kind"),
    [("near", "float32"), (256, "uint8"), ("1.5", "int32"), (math.inf, "int8"), ("x", "bool")],
)
def test_a_value_that_does_not_fit_is_refused(value, kind):
    with pytest.raises(InputError, match=f"type {kind} cannot hold"):
        cast(value, kind)


def test_a_fixed_array_is_filled_from_both_ends():
    assert spread([1, ..., 2], 4) == [1, None, None, 2]
    assert spread([1], 2) == [1, None]
    assert spread([1, ..., 2]) == [1, 2]
    with pytest.raises(InputError, match="an array of 1 cannot hold 2"):
        spread([1, 2], 1)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), unique=True, max_size=5))
def test_each_bin_has_a_value_inside_it(edges):
    edges.sort()
    found = [bisect_right(edges, value) for value in bin_values(tuple(edges))]
    assert found == list(range(len(edges) + 1))


@pytest.mark.parametrize(
    ("edges", "dtype"),
    [((0.5,), bool), ((1, 2, 255), np.uint8), ((2e-8, 5e-8), np.float32), ((3e9,), np.float32)],
)
def test_a_bins_value_survives_a_narrow_field(edges, dtype):
    narrowed = np.array(bin_values(edges)).astype(dtype).tolist()
    assert [bisect_right(edges, value) for value in narrowed] == list(range(len(edges) + 1))


@pytest.mark.parametrize(
    "pattern", ["sonar", "node: *", "*sonar 1*", "?: [0-9][!a-z]*", "a[[]1]", "[]x]", "a[b", "é*"]
)
def test_a_status_is_named_to_match_its_glob(pattern):
    assert fnmatchcase(example(pattern, "sonar"), pattern)
