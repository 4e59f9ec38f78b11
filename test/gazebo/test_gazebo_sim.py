"""gazebo.launch.py with the real Gazebo Sim and its bridge, always in a network namespace."""

import os
import signal
import subprocess

import pytest

from support.launching import exit_code, installed, launch, started

# isort: split
import psutil
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from support.gazebo import label_near
from support.hosts import in_a_namespace
from support.ros import SelectorView

pytestmark = pytest.mark.skipif(
    not installed("ros_gz_sim", "ros_gz_bridge"), reason="needs Gazebo Sim and ros_gz"
)

TRUTH = {"freighter": "cargo_ship", "corvette": "warship", "runabout": "speedboat"}


def start(request, *options):
    """The probe and the launch. With a display, such as xvfb-run's, Gazebo renders there."""
    ros = request.getfixturevalue("ros")
    ros.environment |= {"GZ_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}
    headless = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
    return ros, launch(ros, "gazebo", gz_args=" ".join(["-s", *headless, *options]))


def is_fortress(process):
    """Both versions may be installed, and ros_gz knows only one."""
    return "which ign" in process.output


def control(ros, process, request):
    tool, types = ("ign", "ignition.msgs") if is_fortress(process) else ("gz", "gz.msgs")
    words = "--reqtype", f"{types}.WorldControl", "--reptype", f"{types}.Boolean", "--req", request
    command = [tool, "service", "-s", "/world/harbour/control", "--timeout", "9000", *words]
    assert "true" in subprocess.check_output(command, env=ros.environment, text=True)


def test_vessels_move_the_lidar_is_read_and_labels_are_right_through_pause_and_reset(request):
    if not in_a_namespace(request):
        return
    ros, process = start(request)
    selector, clock = SelectorView(ros), ros.listen(Clock, "/clock", qos_profile_sensor_data)
    poses = {name: ros.listen(PoseStamped, f"/poses/{name}") for name in TRUTH}
    scans = ros.listen(LaserScan, "/sensors/height_gauge")

    def seconds():
        return clock[-1].clock.sec if clock else -1

    def labels():
        places = {name: each[-1].pose.position for name, each in poses.items() if each}
        return {name: label_near(selector, at.x, at.y) for name, at in places.items()}

    def sail():
        control(ros, process, "pause: false")
        ros.until(lambda: seconds() >= 6, patience=120)
        assert {16, 7} <= {round(each.ranges[1]) for each in scans}  # the deck, and its containers
        assert selector.tracks["target"]["label"] == "cargo_ship"
        ros.until(lambda: labels() == TRUTH, patience=120)
        assert poses["freighter"][-1].pose.position.x > 15
        assert selector.state["mismatches"] == ""

    ros.until(lambda: clock and selector.state.get("message") == "waiting for /clock")
    sail()
    usual = selector.active

    control(ros, process, "pause: true")
    ros.spin(1)
    before = selector.tracks, selector.sets
    ros.spin(2.5)  # longer than the lidar's timeout
    assert (selector.tracks, selector.sets) == before

    if not is_fortress(process):  # Fortress can turn its clock back, but not its models
        control(ros, process, "reset: {all: true}, pause: true")
        ros.until(lambda: seconds() == 0 and list(selector.tracks) == ["target"])
        assert float(selector.tracks["target"]["belief/cargo_ship"]) == pytest.approx(0.25)
        scans.clear()
        sail()
    else:
        control(ros, process, "reset: {time_only: true}, pause: false")
        ros.until(lambda: seconds() < 3)
        ros.until(lambda: seconds() >= 3 and labels()["corvette"] == "warship", patience=120)
    assert selector.active == usual
    process.signal_group(signal.SIGINT)
    assert exit_code(ros, process) == 0


@pytest.mark.parametrize("victim", ["gazebo", "selector"])
def test_a_crash_fails_the_launch_and_leaves_no_gazebo_behind(request, victim):
    if not in_a_namespace(request):
        return
    ros, process = start(request, "-r")
    ros.until(ros.listen(LaserScan, "/sensors/height_gauge").__len__, patience=120)
    processes = {name: psutil.Process(pid) for name, pid in started(process)}
    gazebo = processes["gazebo"].children(recursive=True)
    for each in gazebo if victim == "gazebo" else [processes[victim]]:
        each.kill()
    assert exit_code(ros, process) == 1
    assert psutil.wait_procs(gazebo, timeout=10)[1] == []
