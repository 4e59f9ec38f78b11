"""A bag of several objects, seen by a radar, a camera and AIS from a moving boat."""

import cmath
import math

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros import load_model, replay
from rmpis_ros.bags.layouts import known_slots
from rmpis_ros.bags.writer import write_bag
from rmpis_ros.datasets.bags.detector_fields import shape_of
from rmpis_ros.model.field_types import Message
from rmpis_ros.simulation.truth import Truth, truth_fields
from rmpis_ros.sources.places.geodesy import geographic
from support.detectors import link
from support.message_types import install_types
from support.tables import write_rows

KINDS = ["kayak", "buoy", "ship"] * 2
ORIGIN = 63.44, 10.4
SECONDS = 20


def place(number, time):
    return cmath.rect(400 + 30 * number, 0.22 * number - 0.55) + time * 1j


def messages():
    random = np.random.default_rng(0)
    yield (
        0,
        "/tf_static",
        "tf2_msgs/msg/TFMessage",
        link("hull", "lens", turn=(-0.5, 0.5, -0.5, 0.5)),
    )
    for step in range(SECONDS * 4):
        time = step / 4
        hull, blips, boxes = 100 + 3 * time, [], []
        yield time, "/tf", "tf2_msgs/msg/TFMessage", link("map", "hull", x=hull)
        fix = dict(zip(("latitude", "longitude"), geographic(hull, 0, ORIGIN), strict=True))
        yield time, "/fix", "sensor_msgs/msg/NavSatFix", fix | {"header": {"frame_id": "hull"}}
        yield time, "/cam/camera_info", "sensor_msgs/msg/CameraInfo", {"k": [600, 0, 640]}
        truth = {f"object{n}": Truth(kind, place(n, time)) for n, kind in enumerate(KINDS)}
        yield time, "/ground_truth", "diagnostic_msgs/msg/DiagnosticArray", truth_fields(truth)
        for number, kind in enumerate(KINDS):
            seen = place(number, time) - hull
            at, size = (
                seen + complex(*random.normal(0, 3, 2)),
                random.normal(30 if kind == "ship" else 4, 3),
            )
            blips.append(
                {
                    "uuid": {"uuid": f"a{number}"},
                    "position": {"x": at.real, "y": at.imag},
                    "size": {"x": size},
                }
            )
            said = kind if random.random() < 0.8 else str(random.choice(KINDS))
            column = 640 - 600 * math.tan(cmath.phase(seen) + random.normal(0, 0.005))
            boxes.append(
                {
                    "class_name": said,
                    "score": 0.9,
                    "id": str(7 + number),
                    "bbox": {"center": {"position": {"x": column}}},
                }
            )
            if kind == "ship" and step % 8 == number:
                there = place(number, time)
                degrees = dict(zip(fix, geographic(there.real, there.imag, ORIGIN), strict=True))
                yield (
                    time,
                    "/ais",
                    "ais_like/msg/Contact",
                    {"id": 2570 + number, "pose": {"position": degrees}},
                )
        boxes.append(
            {
                "class_name": "ship",
                "score": random.uniform(0.1, 0.3),
                "id": str(100 + step),
                "bbox": {"center": {"position": {"x": random.uniform(0, 1280)}}},
            }
        )
        yield (
            time + 0.01,
            "/radar",
            "radar_like/msg/Tracks",
            {"header": {"frame_id": "hull"}, "tracks": blips},
        )
        yield (
            time + 0.02,
            "/cam/boxes",
            "yolo_like/msg/DetectionArray",
            {"header": {"frame_id": "lens"}, "detections": boxes},
        )


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objects")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AMENT_PREFIX_PATH", str(install_types(folder)))
        every = [Message(*each) for each in messages()]
        write_bag(folder / "bag", {each.topic: each.type for each in every}, every)
    return folder / "bag"


TRUTHS = {
    "a topic with places": None,
    "the radar's ids": lambda n: [f"a{n}", ""],
    "the camera's ids": lambda n: [7 + n, "cam"],
}


@pytest.mark.parametrize("truth", TRUTHS)
def test_it_goes_from_fit_to_replay_with_no_edit(rmpis, bag, tmp_path, truth):
    flags = "--label", "/ground_truth"
    if TRUTHS[truth]:
        rows = [[0, SECONDS, kind, *TRUTHS[truth](n)] for n, kind in enumerate(KINDS)]
        flags = (
            "--logbook",
            write_rows(
                tmp_path / "book.csv", [["start", "end", "class", "track", "sensor"], *rows]
            ),
        )
    path = tmp_path / "model.yaml"
    assert rmpis("fit", bag, *flags, "--modes", 1, "-o", path).code == 0
    model = load_model(path)
    ais, radar, camera = (model.sensors[model.index(x)] for x in ("ais", "radar", "cam/boxes"))
    assert (model.frame, model.origin) == ("map", pytest.approx(ORIGIN, abs=1e-5))
    assert (radar.source.field.text, ais.emission.tells_class, ais.source.rate) == (
        "tracks[].size.x",
        False,
        0.5,
    )
    assert 3 < radar.geometry.position_error < 6
    assert (camera.geometry.camera_info_topic, 0.004 < camera.geometry.bearing_error < 0.02) == (
        "/cam/camera_info",
        True,
    )
    result = replay(model, bag)
    ends = [place(number, SECONDS) for number in range(6)]
    result.check(
        [{"label": x, "near": [at.real, at.imag]} for x, at in zip(KINDS, ends, strict=True)]
    )
    assert (len(result.final), result.warnings) == (6, ())
    assert rmpis("check", path, bag).code == 0
    assert rmpis("evaluate", path, bag, *flags, "--json").json["in_time"]["error"] < 0.1
    if TRUTHS[truth] is None:
        assert camera.emission.worth(0.15) < 0.2


def test_an_id_that_no_sensor_has_is_refused_with_those_that_there_are(rmpis, bag, tmp_path):
    book = write_rows(
        tmp_path / "book.csv", [["start", "end", "class", "track"], [0, 9, "ship", "x"]]
    )
    result = rmpis("fit", bag, "--logbook", book, "-o", tmp_path / "model.yaml")
    assert (result.code, "no sensor has the id 'x'" in result.err, "'2572'" in result.err) == (
        2,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (
            "vision_msgs/msg/Detection3DArray",
            (
                "detections[].results[].hypothesis.class_id",
                "detections[].bbox.center.position",
                None,
            ),
        ),
        (
            "vision_msgs/msg/Detection2D",
            ("results[].hypothesis.class_id", None, "bbox.center.position.x"),
        ),
        ("vision_msgs/msg/Classification", ("results[].class_id", None, None)),
        (
            "autoware_like/msg/Objects",
            (
                "objects[].classification[].label",
                "objects[].kinematics.pose_with_covariance.pose.position",
                None,
            ),
        ),
        ("ais_like/msg/Contact", ("static_info.ship_and_cargo_type", "pose.position", None)),
        ("visualization_msgs/msg/MarkerArray", ("markers[].text", "markers[].pose.position", None)),
        *(
            (x, None)
            for x in ("nav_msgs/msg/Odometry", "sensor_msgs/msg/NavSatFix", "sensor_msgs/msg/Imu")
        ),
    ],
)
def test_the_usual_detection_messages_are_known(tmp_path, monkeypatch, kind, fields):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(install_types(tmp_path)))
    shape = shape_of(kind, known_slots)
    assert (shape and (shape.class_field, shape.position, shape.bearing)) == fields
