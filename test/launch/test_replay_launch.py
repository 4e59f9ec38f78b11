"""replay.launch.py through `ros2 launch`, with each player that is installed."""

import runpy
import signal

import pytest

from support.launching import assert_refused, exit_code, installed, launch

# isort: split
from support.bags import failover, write_bag

# isort: split
from support.models import ROOT, model_keys, write_model
from support.ros import SelectorView

NO_ROSBAG2 = pytest.mark.skipif(
    not installed("ros2bag"), reason="needs rosbag2, which only a ROS installation has"
)
with_each_player = pytest.mark.parametrize(
    "player", ["rmpis", pytest.param("ros2", marks=NO_ROSBAG2)]
)


@pytest.fixture
def arguments(tmp_path):
    """A bag of 4 s, and sensors that would time out if the clock ran ahead of it."""
    events = [
        (time, topic if topic == "/diagnostics" else f"/boat{topic}", message)
        for time, topic, message in failover(seconds=4)
    ]
    sensors = [sensor | {"timeout": 1.5} for sensor in model_keys()["sensors"]]
    return {
        "model": write_model(tmp_path, sensors=sensors),
        "bag": write_bag(tmp_path / "my bag", events, "sqlite3"),
        "namespace": "boat",
        "speed": 2,
        "player": "rmpis",
    }


@with_each_player
def test_the_selector_follows_the_bag_and_ends_with_it(ros, arguments, player):
    view = SelectorView(ros, "/boat")
    process = launch(ros, "replay", **arguments | {"player": player})
    assert exit_code(ros, process) == 0
    assert "process has died" not in process.output
    assert ["a" in active for active in view.sets] == [True, False]
    assert view.tracks["target"]["label"] == "warship"
    last = view.classifications[-1].header.stamp
    assert last.sec - 1_700_000_000 + last.nanosec / 1e9 == pytest.approx(4.5, abs=0.7)


@with_each_player
@pytest.mark.parametrize("autostart", ["true", "false"])
def test_ctrl_c_is_no_failure(ros, arguments, player, autostart):
    more = {"player": player, "loop": "true", "autostart": autostart}
    process = launch(ros, "replay", **arguments | more)
    assert SelectorView(ros, "/boat").lifecycle in ("active", "unconfigured")
    ros.until(lambda: ros.node.count_publishers("/clock"))
    process.signal_group(signal.SIGINT)
    assert exit_code(ros, process) == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bag": "absent"}, "bag: there is no file or folder 'absent'"),
        ({"speed": 0}, "speed: expected a number above 0"),
        pytest.param(
            {"player": "ros2"},
            "or give player:=rmpis",
            marks=pytest.mark.skipif(installed("ros2bag"), reason="rosbag2 is installed"),
        ),
    ],
)
def test_a_bad_argument_is_named_before_anything_starts(ros, arguments, change, message):
    assert_refused(ros, launch(ros, "replay", **arguments | change), message)


@with_each_player
def test_a_player_that_fails_fails_the_launch(ros, arguments, tmp_path, player):
    bag = tmp_path / "broken.mcap"
    bag.write_text("no bag")
    process = launch(ros, "replay", **arguments | {"bag": bag, "player": player})
    assert exit_code(ros, process) == 1
    assert "player-2 ended with code" in process.output


@pytest.fixture
def rosbag2_command():
    command = runpy.run_path(str(ROOT / "launch" / "replay.launch.py"))["ros2_bag_play"]
    return command({"bag": "b", "speed": "2", "namespace": "/boat"})


def test_recorded_outputs_of_a_selector_are_kept_off_the_live_topics(rosbag2_command):
    node = "/boat/sensor_selector"
    assert f"{node}/active_sensors:={node}/recorded/active_sensors" in rosbag2_command


def test_rosbag2_holds_its_clock_until_it_is_resumed(rosbag2_command):
    assert "--start-paused" in rosbag2_command
    assert "--delay" not in rosbag2_command
