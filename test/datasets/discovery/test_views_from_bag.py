"""`fit` measures each sensor's view."""

import cmath
import math

import numpy as np
import pytest
import yaml

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros.bags.writer import write_bag
from rmpis_ros.model.field_types import Message
from rmpis_ros.simulation.truth import Truth, truth_fields
from support.detectors import link

MARKERS = "visualization_msgs/msg/MarkerArray"
TRANSFORMS = "tf2_msgs/msg/TFMessage"


def markers(frame, objects):
    each = [
        {
            "header": {"frame_id": frame},
            "id": number,
            "type": 1,
            "text": kind,
            "pose": {"position": {"x": place.real, "y": place.imag}},
        }
        for number, (kind, place) in enumerate(objects)
    ]
    return {"markers": each}


def objects():
    """A radar sees all of twelve objects; a lidar, which faces aft, those within 50° of astern."""
    random = np.random.default_rng(0)
    yield 0, "/tf_static", TRANSFORMS, link("base_link", "lidar", yaw=math.pi)
    for step in range(80):
        time = step / 4
        there = [
            (["buoy", "ship"][n % 2], cmath.rect(100, math.radians(30 * n + 1.5 * time)))
            for n in range(12)
        ]
        yield time, "/tf", TRANSFORMS, link("odom", "base_link")
        truth = {str(n): Truth(*each) for n, each in enumerate(there)}
        yield time, "/ground_truth", "diagnostic_msgs/msg/DiagnosticArray", truth_fields(truth)
        seen = [(kind, place + complex(*random.normal(0, 0.3, 2))) for kind, place in there]
        yield time, "/radar", MARKERS, markers("base_link", seen)
        astern = [(kind, -x) for kind, x in seen if abs(cmath.phase(-x)) < math.radians(50)]
        yield time, "/lidar", MARKERS, markers("lidar", astern)


def scene():
    random = np.random.default_rng(0)
    yield 0, "/tf_static", TRANSFORMS, link("base_link", "port", yaw=math.pi / 2)
    yield 0, "/tf_static", TRANSFORMS, link("base_link", "laser", yaw=math.pi)
    for step in range(200):
        time, near = step / 5, step // 25 % 2
        yield time, "/truth", "std_msgs/msg/String", {"data": ["open", "wall"][near]}
        sonar = {"field_of_view": 0.5236, "min_range": 0.2, "max_range": 9}
        sonar |= {"header": {"frame_id": "port"}, "range": random.normal(5 - 3 * near, 0.5)}
        yield time, "/sonar", "sensor_msgs/msg/Range", sonar
        laser = {"angle_min": -math.pi / 4, "angle_max": math.pi / 2, "angle_increment": 0.01}
        laser |= {"header": {"frame_id": "laser"}, "range_min": 0.1, "range_max": 30}
        yield time, "/scan", "sensor_msgs/msg/LaserScan", laser | {"ranges": [random.normal(near)]}


def fit(rmpis, folder, messages, *flags):
    every = [Message(*each) for each in messages]
    write_bag(folder / "bag", {each.topic: each.type for each in every}, every)
    done = rmpis("fit", folder / "bag", *flags, "-o", folder / "model.yaml")
    assert done.code == 0, done.err
    keys = yaml.safe_load((folder / "model.yaml").read_text())
    return done, keys, {x["topic"]: x.get("view") for x in keys["sensors"]}


def test_from_the_places_that_were_reported(rmpis, tmp_path):
    done, keys, views = fit(rmpis, tmp_path, objects(), "--label", "/ground_truth")
    assert views["/radar"] is None
    assert abs(views["/lidar"]["facing_deg"]) == pytest.approx(180, abs=2)
    assert views["/lidar"]["width_deg"] == pytest.approx(110, abs=4)
    assert "places that it reported" in " ".join(done.out.split())
    assert "watch" not in keys
    assert rmpis("check", tmp_path / "model.yaml", tmp_path / "bag").code == 0


def test_from_a_ranges_and_a_scans_own_fields(rmpis, tmp_path):
    flags = "--label", "/truth", "--sensors", "/sonar", "/scan.ranges[0]"
    _, keys, views = fit(rmpis, tmp_path, scene(), *flags)
    assert views == {
        "/sonar": {"facing_deg": 90, "width_deg": 30, "range": [0.2, 9]},
        "/scan": {"facing_deg": -157.5, "width_deg": 135, "range": [0.1, 30]},
    }
    assert keys["watch"] == "scene"
    again = "--label", "/truth", "--like", tmp_path / "model.yaml", "-o", tmp_path / "again.yaml"
    assert rmpis("fit", tmp_path / "bag", *again).code == 0
    kept = yaml.safe_load((tmp_path / "again.yaml").read_text())
    assert ({x["topic"]: x["view"] for x in kept["sensors"]}, kept["watch"]) == (views, "scene")
