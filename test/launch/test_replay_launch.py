"""replay.launch.py through `ros2 launch`, with each player that is installed."""

import runpy

import pytest

pytest.importorskip("ros2launch", reason="needs ros2launch, which only a ROS installation has")

from support.bags import failover, write_bag

# isort: split
from support.models import ROOT, write_model
from support.ros import SelectorView


@pytest.mark.parametrize("player", ["rmpis", "ros2"])
def test_the_selector_follows_the_bag_and_ends_with_it(ros, tmp_path, player):
    if player == "ros2":
        pytest.importorskip("ros2bag", reason="needs rosbag2, which only a ROS installation has")
    events = [
        (time, topic if topic == "/diagnostics" else f"/boat{topic}", message)
        for time, topic, message in failover(seconds=4)
    ]
    arguments = {
        "model": write_model(tmp_path),
        "bag": write_bag(tmp_path / "my bag", events, "sqlite3"),
        "namespace": "boat",
        "speed": 2,
        "player": player,
    }
    view = SelectorView(ros, "/boat")
    words = [f"{key}:={value}" for key, value in arguments.items()]
    process = ros.run("ros2", "launch", "rmpis_ros", "replay.launch.py", *words)
    ros.until(lambda: process.popen.poll() is not None)
    assert process.output.count("finished cleanly") == 2
    assert ["a" in active for active in view.sets] == [True, False]
    assert view.tracks["target"]["label"] == "warship"
    assert view.classifications[-1].header.stamp.sec == 1_700_000_004


def test_recorded_outputs_of_a_selector_are_kept_off_the_live_topics():
    command = runpy.run_path(str(ROOT / "launch" / "replay.launch.py"))["ros2_bag_play"]
    words = command({"bag": "b", "speed": "2", "namespace": "/boat"})
    node = "/boat/sensor_selector"
    assert f"{node}/active_sensors:={node}/recorded/active_sensors" in words
