"""The guide's commands that need running nodes. Those of `ros2` run where that is installed."""

import shutil
import signal
import sys

import pytest

from support.docs import GUIDE, commands, is_offline
from support.models import ROOT
from support.ros import SelectorView

from sensor_msgs.msg import Range  # isort: skip

pytest.importorskip("rosbags", reason="needs the bags extra")

LIVE = [words for words in commands(*GUIDE) if not is_offline(words)]
NODES = [x for x in LIVE if x[0] == "rmpis-selector" or x[1] == "launch"]
CLIENTS = [x for x in LIVE if x not in NODES and x[1] != "demo"]


@pytest.fixture
def robot(rmpis, tmp_path, monkeypatch):
    """The folder as it is after the fit."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    for words in commands(GUIDE[1])[:3]:
        assert rmpis(*words[1:]).code == 0
    return tmp_path / "robot.yaml"


def run(ros, words):
    if shutil.which(words[0]) is None:
        pytest.skip(f"needs the command {words[0]}")
    ros.environment |= {"PYTHONUNBUFFERED": "1"}
    return ros.run(*(each.replace("$PWD", str(ros.folder)) for each in words))


@pytest.mark.parametrize("words", [x for x in LIVE if x[1] == "demo"], ids=" ".join)
def test_the_demos(ros, words):
    process = run(ros, words)
    assert process.popen.wait(60) == 0
    assert "is labelled" in process.output


# test/gazebo runs that launch file, in a network namespace.
@pytest.mark.parametrize("words", [x for x in NODES if "gazebo.launch.py" not in x], ids=" ".join)
def test_each_way_to_start_the_selector(ros, robot, words):
    process, view = run(ros, words), SelectorView(ros)
    has_readings = "selector" not in " ".join(words[:4])
    ros.until(lambda: view.sets and int(view.state.get("used", 0)) >= has_readings)
    process.signal_group(signal.SIGINT)
    assert process.popen.wait(30) == 0


@pytest.fixture
def daemon(ros):
    """That of `ros2`, which a user has running by now. A new one knows no topic yet."""
    if shutil.which("ros2"):
        ros.run("ros2", "daemon", "start").popen.wait(30)
    yield
    if shutil.which("ros2"):
        ros.run("ros2", "daemon", "stop").popen.wait(30)


def test_what_is_run_beside_the_selector(ros, daemon, robot):
    view = ros.selector(robot).ready()
    for words in (x for x in CLIENTS if shutil.which(x[0])):
        process = run(ros, words)
        if words[1] == "play":
            ros.until(
                lambda: view.tracks["target"]["label"] == "open_water" and len(view.active) == 3
            )
        elif words[1] == "topic":
            ros.until(lambda process=process: "---" in process.output)
        else:
            assert process.popen.wait(30) == 0
            ros.until(
                lambda words=words: ("camera/label" in view.active) != ("camera" in words[-1])
            )
    assert int(view.state["used"]) > 0


def test_the_example_driver_is_switched(ros, robot):
    name = "  - name: bow/sonar\n"
    robot.write_text(
        robot.read_text().replace(name, f"{name}    enable_topic: /bow/sonar/enable\n")
    )
    view, ranges = (
        ros.selector(robot, exclude="[bow/sonar]").ready(),
        ros.listen(Range, "/bow/sonar"),
    )
    ros.run(sys.executable, ROOT / "docs" / "example" / "driver.py")
    view.wait_for(**{"health/bow/sonar": "ok"})
    ros.spin(0.5)
    ranges.clear()
    ros.spin(0.5)
    assert ranges == []
    assert view.set("exclude", [""]).successful
    ros.until(lambda: ranges and int(view.state["used"]) > 0)
