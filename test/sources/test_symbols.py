import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmpis_ros import limits
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.ids import track_name
from rmpis_ros.sources.messages import MessageReader
from rmpis_ros.sources.symbols import SymbolRule
from support.models import make_model


def sensor_of(folder, symbols=("low", "mid", "high"), **keys):
    rows = (np.eye(3) * 0.7 + 0.1).tolist()
    sensor = {"name": "s", "symbols": list(symbols), "likelihood": rows} | keys
    return make_model(folder, sensors=[sensor]).sensors[0]


def rule(folder, *symbols, **keys):
    return SymbolRule(sensor_of(folder, *symbols, **keys).emission)


def reader(folder, **keys):
    """Gives each object's id and value, or why there is none."""
    measurements = MessageReader(sensor_of(folder, **keys)).measurements

    def read(message):
        found = measurements(message)
        return [(x.id, x.value) for x in found] if isinstance(found, list) else found

    return read


@pytest.mark.parametrize(
    ("value", "symbol"),
    [
        (0.69, 0),
        (0.7, 1),
        (float(np.float32(0.7)), 1),
        (np.float32(0.7), 1),
        (math.nextafter(0.7, 0), 0),
        (2, 2),
        (b"\x02", 2),
        (math.inf, 2),
        (-math.inf, 0),
        (" 1.5 ", 1),
        ("high", 2),
        (math.nan, Drop.NAN),
        ("far", Drop.UNKNOWN_SYMBOL),
        ("", Drop.EMPTY),
        ([1.0], Drop.UNREADABLE),
    ],
)
def test_a_number_falls_in_its_bin_and_an_edge_belongs_to_the_bin_above(tmp_path, value, symbol):
    assert rule(tmp_path, bins=[0.7, 2]).symbol(value) == symbol


@pytest.mark.parametrize(
    ("symbols", "value", "symbol"),
    [
        (["1", "2", "3"], 2, 1),
        (["1", "2", "3"], 3.0, 2),
        (["1", "2", "3"], np.uint8(1), 0),
        (["1.0", "2.0", "3.0"], 2, 1),
        (["0.1", "0.2", "0.3"], np.float32(0.2), 1),
        (["1", "2", "3"], 4, Drop.UNKNOWN_SYMBOL),
        (["1", "2", "3"], math.inf, Drop.UNKNOWN_SYMBOL),
        (["no", "yes", "maybe"], True, 1),
        (["x", "False", "True"], False, 1),
        (["Buoy", "ship", "Ship"], "buoy ", 0),
        (["Buoy", "ship", "Ship"], "Ship", 2),
        (["Buoy", "ship", "Ship"], "SHIP", Drop.UNKNOWN_SYMBOL),
    ],
)
def test_a_value_without_bins_is_matched_by_its_spelling(tmp_path, symbols, value, symbol):
    assert rule(tmp_path, symbols).symbol(value) == symbol


def test_each_detection_is_a_reading_for_its_own_track(tmp_path):
    detections = reader(
        tmp_path, field="detections[].results[0].hypothesis.class_id", track_field="detections[].id"
    )

    def detection(track, *labels):
        return Fields(id=track, results=[Fields(hypothesis=Fields(class_id=x)) for x in labels])

    message = Fields(
        detections=[detection("7", "low", "mid"), detection("8"), detection("9", "high")]
    )
    assert detections(message) == [("7", "low"), ("8", Drop.EMPTY), ("9", "high")]
    assert detections(Fields(detections=[])) is Drop.EMPTY


def test_parallel_arrays_pair_up_or_are_refused(tmp_path):
    joints = reader(tmp_path, field="position[]", track_field="name[]")
    assert joints({"name": ["x", "y"], "position": [1, 2]}) == [("x", 1), ("y", 2)]
    assert joints({"name": [], "position": [1]}) == [(Drop.BAD_TRACK, 1)]


def test_an_array_over_the_limit_is_one_dropped_reading(tmp_path):
    message = {"data": np.zeros(limits.TRACKS + 1)}
    assert reader(tmp_path, field="data[]")(message) == [("target", Drop.TOO_MANY)]


@pytest.mark.parametrize(
    ("value", "name"),
    [
        ("buoy", "buoy"),
        ("", ""),
        (np.int32(7), "7"),
        (7.0, "7"),
        (np.arange(16, dtype=np.uint8), "000102030405060708090a0b0c0d0e0f"),
        (math.nan, None),
        ("x" * (limits.TEXT_LENGTH + 1), None),
    ],
)
def test_track_names(value, name):
    assert track_name(value) == name


SCALARS = st.one_of(
    st.none(), st.floats(), st.integers(), st.text(max_size=5), st.binary(max_size=2)
)
MESSAGES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("ab"), inner),
)


@pytest.mark.parametrize("field", ["a", "a.b", "a[]", "a[].b", "a[1].b[]", "a[].b[-1]"])
@pytest.mark.parametrize("bins", [{}, {"bins": [0, 1]}])
def test_no_message_makes_a_reader_raise(tmp_path, field, bins):
    anything = reader(tmp_path, field=field, track_field=field.replace("a", "b"), **bins)

    symbols = rule(tmp_path, **bins)

    @given(st.fixed_dictionaries({"a": MESSAGES, "b": MESSAGES}))
    def check(message):
        found = anything(message)
        for track, value in found if isinstance(found, list) else ():
            assert symbols.symbol(value) in [0, 1, 2, *Drop]
            assert isinstance(track_name(track), str | None)

    check()
