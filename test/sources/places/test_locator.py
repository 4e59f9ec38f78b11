"""Places as their senders mean them. Each right value is worked by hand."""

import cmath
import math

import pytest

from rmpis_ros.diagnostics.audit import mismatches
from support.detectors import (
    AIS,
    CAMERA,
    RADAR,
    detector_engine,
    dropped,
    header,
    link,
    places,
    scan,
)

LENS = {"width": 1000, "k": [500, 0, 500, 0, 500, 400, 0, 0, 1]}
PIXELS = CAMERA | {"bearing_field": "objects[].place.x", "camera_info_topic": "info"}
OPTICAL = -0.5, 0.5, -0.5, 0.5


def repeat(engine, sensor, message, steps=range(5)):
    for step in steps:
        engine.message(step / 10, sensor, message)
    return sorted(places(engine).values(), key=abs)


def told(engine):
    return " ".join(each.explain() for each in mismatches(engine.snapshot()))


def boat(folder, sensor):
    """The boat is at (100, 0), with a sensor 2 m ahead and one that faces aft, 3 m astern."""
    engine = detector_engine(folder, sensor, frame="map")
    for each in (
        link("map", "hull", x=100),
        link("hull", "fore", x=2),
        link("hull", "aft", x=-3, yaw=math.pi),
    ):
        engine.transforms(0, each, static=True)
    return engine


@pytest.mark.parametrize("name", [lambda x: {"header": header(x)}, lambda x: {"frame_id": x}])
def test_each_object_is_in_its_own_frame_or_else_in_the_arrays(tmp_path, name):
    message = scan(*[("cargo", 20 + 5j)] * 3, frame="hull")
    for each, frame in zip(message["objects"], ("aft", "", "map"), strict=True):
        each |= name(frame)
    found = repeat(boat(tmp_path, RADAR), "radar", message)
    assert found == pytest.approx([20 + 5j, 77 - 5j, 120 + 5j])


def test_the_sensors_key_overrides_every_header(tmp_path):
    engine = boat(tmp_path, RADAR | {"frame": "aft"})
    assert repeat(engine, "radar", scan(("cargo", 9j), frame="fore")) == pytest.approx([97 - 9j])


def test_with_no_frame_an_optical_one_is_stood_upright(tmp_path):
    engine, message = detector_engine(tmp_path, RADAR), scan(frame="zed_optical_frame")
    message["objects"] = [{"kind": "cargo", "place": {"x": 1, "y": 2, "z": z}} for z in (10, 40)]
    assert repeat(engine, "radar", message) == pytest.approx([10 - 1j, 40 - 1j])
    assert "give the model a `frame`" in told(engine)


def test_a_detection_with_no_depth_is_dropped(tmp_path):
    engine, message = boat(tmp_path, RADAR), scan(("cargo", 30 + 0j), ("debris", 0j), frame="fore")
    message["objects"][1]["place"]["z"] = 0.0
    assert repeat(engine, "radar", message) == pytest.approx([132])
    assert dropped(engine) == {"bad_place": 5}


def test_a_stamp_of_zero_takes_the_newest_transform(tmp_path):
    engine = detector_engine(tmp_path, RADAR, frame="map")
    for step in range(1, 9):
        engine.transforms(step / 10, link("map", "hull", x=step, stamp=step / 10))
        engine.message(step / 10, "radar", scan(("cargo", 50 - step + 0j), frame="hull"))
    assert list(places(engine).values()) == pytest.approx([50])


def test_tracks_keep_their_names_when_the_map_jumps(tmp_path):
    engine = detector_engine(tmp_path, RADAR | {"position_error": 0.3}, frame="map")
    message = scan(("debris", 20 + 0j), ("cargo", 26 + 0j), frame="hull")
    for step in range(1, 40):
        engine.transforms(step / 10, link("map", "odom", x=6 * (step > 20), stamp=step / 10))
        engine.transforms(step / 10, link("odom", "hull", stamp=step / 10))
        engine.message(step / 10, "radar", message)
    assert places(engine) == pytest.approx({"track/1": 26, "track/2": 32})
    assert engine.classifications()[0].label == "debris"


def test_a_position_with_no_fix_is_dropped(tmp_path):
    sensor = {"name": "tender", "position_field": "latitude", "track_field": "id"}
    engine = detector_engine(tmp_path, sensor, RADAR, origin=[0, 0])
    for step, status in enumerate([0, 0, -1, -1, -1]):
        fix = {"id": "t", "latitude": 0, "longitude": status / 100, "status": {"status": status}}
        engine.message(step, "tender", fix)
    assert (places(engine), dropped(engine)) == ({"t": 0}, {"bad_place": 3})


@pytest.mark.parametrize("nowhere", [(math.nan, math.nan), (91, 181)])
def test_a_report_with_no_position_finds_its_vessel_by_id(tmp_path, nowhere):
    engine = detector_engine(tmp_path, AIS | {"groups": [], "field": "kind"}, origin=[0, 0])
    reports = [(7, "", (0, 0)), (8, "", (0, 0.01)), (7, "debris", nowhere), (8, "cargo", nowhere)]
    for time, (number, kind, (latitude, longitude)) in enumerate(reports):
        position = {"latitude": latitude, "longitude": longitude}
        engine.message(time, "ais", {"id": number, "kind": kind, "pose": {"position": position}})
    assert {x.ids["ais"]: x.most_likely for x in engine.classifications()} == {
        "7": "debris",
        "8": "cargo",
    }
    assert told(engine) == ""


def bearing_of(folder, pixel, info=LENS, frame="cam", turn=OPTICAL, **keys):
    """In degrees, as the camera's measurement has it; and the engine."""
    engine = detector_engine(folder, PIXELS | keys, RADAR, frame="hull")
    engine.transforms(0, link("hull", frame, turn=turn), static=True)
    engine.camera_info(0, "camera", info)
    (seen,) = engine.intake.open(0, 0, scan(("cargo", pixel), frame=frame)).measurements
    return math.degrees(cmath.phase(seen.place)), engine


@pytest.mark.parametrize(
    ("column", "info", "keys"),
    [
        (0, LENS, {}),
        (0, LENS, {"image_width": 250}),
        (0, LENS | {"binning_x": 2, "binning_y": 2}, {}),
        (100, LENS | {"p": [400, 0, 500, 0, 0, 400, 400, 0, 0, 0, 1, 0]}, {"rectified": True}),
    ],
)
def test_a_column_is_of_the_image_that_the_detector_saw(tmp_path, column, info, keys):
    assert bearing_of(tmp_path, complex(column), info, **keys)[0] == pytest.approx(45)
    middle = 125 if "image_width" in keys else 250 if "binning_x" in info else 500
    assert bearing_of(tmp_path, complex(middle), info, **keys)[0] == pytest.approx(0)


def pitched(degrees, is_optical):
    """A camera that looks so far down, as a quaternion."""
    s, c = math.sin(math.radians(degrees) / 2), math.cos(math.radians(degrees) / 2)
    return (-(c + s) / 2, (c + s) / 2, (s - c) / 2, (c - s) / 2) if is_optical else (0, s, 0, c)


@pytest.mark.parametrize("degrees", [-10, 20, 40, 70])
@pytest.mark.parametrize("frame", ["cam_optical", "cam_link"])
def test_a_tilted_camera_gives_the_true_bearing(tmp_path, degrees, frame):
    ahead, left, below, tilt = 8, 5, 3, math.radians(degrees)
    depth = ahead * math.cos(tilt) + below * math.sin(tilt)
    down = below * math.cos(tilt) - ahead * math.sin(tilt)
    pixel = complex(500 - 500 * left / depth, 400 + 500 * down / depth)
    found, _ = bearing_of(tmp_path, pixel, frame=frame, turn=pitched(degrees, "optical" in frame))
    assert found == pytest.approx(math.degrees(math.atan2(left, ahead)))


def test_a_tilted_camera_that_gives_no_rows_is_named(tmp_path):
    _, engine = bearing_of(tmp_path, 300 + 0j, turn=pitched(30, True))
    assert "tilted by 30°" in told(engine)
