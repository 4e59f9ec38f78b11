"""A status of `~/classification` reads back as what was sent."""

import pytest

from rmpis_ros import Classification, InputError, read_classification
from rmpis_ros.diagnostics.track_status import track_values

BELIEF = {"boat, small": 0.5, "boat": 0.125, "belief/x": 0.375}
BARE = Classification("t", "boat", 2.5, "belief/x", 0.25, "boat, small", ("boat",), BELIEF)
FULL = Classification(
    *("t", "boat", 2.5, "belief/x", 0.25, "boat, small", ("boat, small", "belief/x"), BELIEF),
    *("boat", 7, 0.5, False, (1.5, -2.0), {"radar": "9"}, 0.75, ("a", "b")),
)


def status_of(track, level):
    pairs = [{"key": key, "value": value} for key, value in track_values(track).items()]
    return {"name": track.track, "message": track.label, "level": level, "values": pairs}


@pytest.mark.parametrize("track", [BARE, FULL])
def test_the_round_trip(track):
    assert read_classification(status_of(track, track.level)) == track


@pytest.mark.parametrize("level", [3, b"\x03"])
def test_the_level_may_be_that_of_rclpy_or_of_a_bag(level):
    assert read_classification(status_of(BARE, level)).stale


@pytest.mark.parametrize("other", [{"status": [status_of(BARE, 0)]}, "boat", None])
def test_anything_else_is_refused(other):
    with pytest.raises(InputError, match="one element of `status`"):
        read_classification(other)
