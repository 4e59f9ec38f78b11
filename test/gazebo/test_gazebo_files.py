import math
import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from support.gazebo import BRIDGE, MODEL, SCENARIO, WORLD

ROOT = ElementTree.parse(WORLD).find("world")


def sdformat_complaints(path, home):
    """libsdformat passes an element that it does not know, and only logs it."""
    tool = shutil.which("ign") or shutil.which("gz")
    if tool is None:
        pytest.skip("needs libsdformat's checker: apt-get install ignition-tools libsdformat-dev")
    home.mkdir()
    result = subprocess.run(
        [tool, "sdf", "--check", path],
        env=os.environ | {"HOME": str(home)},
        capture_output=True,
        text=True,
    )
    if "Valid." not in result.stdout:
        return result.stdout + result.stderr
    lines = "".join(log.read_text() for log in home.glob(".sdformat/*.log")).splitlines()
    # A later version also logs that it converts the file.
    return "".join(x for x in lines if "Convert" not in x and "gz sdf" not in x)


def test_libsdformat_knows_every_element_of_the_world(tmp_path):
    assert sdformat_complaints(WORLD, tmp_path / "good") == ""
    misspelt = tmp_path / "misspelt.sdf"
    misspelt.write_text(WORLD.read_text().replace("update_rate", "updte_rate"))
    assert "updte_rate" in sdformat_complaints(misspelt, tmp_path / "bad")


def test_the_world_downloads_nothing():
    assert not ROOT.findall(".//uri")


def test_the_bridge_takes_just_what_the_world_publishes():
    posed = ROOT.findall("model/plugin[@name='gz::sim::systems::PosePublisher']/..")
    assert {name: entry["gz_type_name"] for name, entry in BRIDGE.items()} == {
        f"/world/{ROOT.get('name')}/clock": "gz.msgs.Clock",
        ROOT.findtext(".//sensor/topic"): "gz.msgs.LaserScan",
        **{f"/model/{model.get('name')}/pose": "gz.msgs.Pose" for model in posed},
    }


def test_the_bridge_gives_just_what_the_nodes_need():
    native = [sensor for sensor in MODEL.sensors if SCENARIO.mounts[sensor.name].external]
    assert {entry["ros_topic_name"]: entry["ros_type_name"] for entry in BRIDGE.values()} == {
        "/clock": "rosgraph_msgs/msg/Clock",
        **{sensor.source.topic: sensor.source.type for sensor in native},
        **dict.fromkeys(SCENARIO.pose_topics, "geometry_msgs/msg/PoseStamped"),
    }


def circle(model):
    """The centre and radius of a vessel's course."""
    x, y, *_, yaw = map(float, model.findtext("pose").split())
    speed = float(model.findtext("plugin/initial_linear").split()[0])
    radius = speed / float(model.findtext("plugin/initial_angular").split()[2])
    return (x - radius * math.sin(yaw), y + radius * math.cos(yaw)), abs(radius)


def test_the_freighter_passes_under_the_lidar_and_no_vessels_meet():
    courses = {model.get("name"): circle(model) for model in ROOT.findall("model[plugin]")}
    centre, radius = courses["freighter"]
    assert math.hypot(*centre) == pytest.approx(radius, abs=0.1)
    while courses:
        _, (centre, radius) = courses.popitem()
        for other, other_radius in courses.values():
            apart = math.dist(centre, other)
            assert max(apart - radius - other_radius, abs(radius - other_radius) - apart) > 30
