import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rmpis_ros import limits
from rmpis_ros.sources.places.frames import Frames, NoTransformError
from rmpis_ros.sources.places.geodesy import geographic, local
from support.detectors import link


def test_a_lookup_across_two_branches_is_that_of_scipy():
    random, frames, world = np.random.default_rng(0), Frames(5), {"map": np.eye(4)}
    for parent, child in (("map", "hull"), ("hull", "mast"), ("mast", "eye"), ("map", "quay")):
        turn, (x, y) = Rotation.from_rotvec(random.normal(size=3)), random.normal(0, 9, 2).tolist()
        frames.hear(0, link(parent, f"/{child}", x, y, turn=turn.as_quat().tolist()), True)
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:2, 3] = turn.as_matrix(), (x, y)
        world[child] = world[parent] @ matrix
    pose, expected = (
        frames.lookup(99, "eye", "quay", None),
        np.linalg.solve(world["quay"], world["eye"]),
    )
    assert pose.shift == pytest.approx(expected[:3, 3])
    assert pose.turned((1, 2, 3)) == pytest.approx(expected[:3, :3] @ (1, 2, 3))


@pytest.mark.parametrize(
    ("stamp", "x"), [(100.25, 2.5), (101.2, 12), (None, 10), (1.7e9, 10), (3, 10), (99.5, 0)]
)
def test_a_moving_frame_is_taken_at_the_stamp_unless_that_is_on_another_clock(stamp, x):
    frames = Frames(5)
    for time in (0, 1):
        frames.hear(time, link("map", "hull", x=10.0 * time, stamp=100 + time), False)
    assert frames.lookup(1, "hull", "map", stamp).shift[0] == pytest.approx(x)


def test_a_turn_through_180_degrees_goes_the_short_way():
    frames = Frames(5)
    for time, yaw in enumerate((math.pi - 0.1, 0.1 - math.pi)):
        frames.hear(time, link("map", "hull", yaw=yaw, stamp=1 + time), False)
    assert frames.lookup(1, "hull", "map", 1.5).turned((1, 0, 0)) == pytest.approx((-1, 0, 0))


@pytest.mark.parametrize(
    ("links", "reason"),
    [
        ([], "none has come on /tf"),
        ([("map", "radar_link")], "has no frame 'radar'; the nearest is 'radar_link'"),
        ([("map", "odom"), ("hull", "radar")], "nothing links 'hull' with 'map'"),
        ([("map", "x"), ("hull", "radar"), ("radar", "hull")], "'radar', 'hull' form a loop"),
        ([("map", "radar")], "that from 'map' to 'radar' last came 6.0 s ago"),
    ],
)
def test_a_missing_transform_names_the_frames_and_the_cause(links, reason):
    frames = Frames(5)
    for parent, child in links:
        frames.hear(0, link(parent, child), False)
    with pytest.raises(NoTransformError, match=f"no transform from 'radar' to 'map': .*{reason}"):
        frames.lookup(6, "radar", "map", None)


@pytest.mark.parametrize(
    "unfit",
    [
        link("map", "hull", turn=(0.0, 0.0, 0.0, 0.0)),
        link("map", "hull", turn=(0.0, 0.0, math.nan, 1.0)),
        link("map", "hull", x=math.inf),
        link("hull", "hull"),
        link("", "hull"),
    ],
)
def test_an_unfit_transform_is_counted_and_changes_nothing(unfit):
    frames = Frames(5)
    frames.hear(0, link("map", "hull", x=3.0), False)
    frames.hear(1, unfit, False)
    assert (frames.refused, frames.lookup(1, "hull", "map", None).shift) == (1, (3, 0, 0))


def test_a_frame_for_each_object_does_not_shut_the_robot_out():
    frames = Frames(5)
    frames.hear(0, link("hull", "radar", x=1.0), True)
    for number in range(limits.FRAMES + 50):
        frames.hear(0, link("map", f"object_{number}"), False)
    frames.hear(1, link("map", "hull", x=2.0), False)
    assert frames.lookup(1, "radar", "map", None).shift[0] == 3


def test_degrees_have_their_published_lengths():
    # At 60 degrees north, a degree of latitude is 111,412 m and one of longitude 55,800 m.
    assert local(60.01, 10, (60, 10))[:2] == pytest.approx((0, 1114.12), abs=0.02)
    assert local(60, 10.01, (60, 10))[0] == pytest.approx(558.00, abs=0.02)
    assert local(0, -179.999, (0, 179.999))[0] == pytest.approx(222.64, abs=0.01)
    origin = -33.9, 151.2
    assert local(*geographic(9000, -4000, origin), origin)[:2] == pytest.approx((9000, -4000))
