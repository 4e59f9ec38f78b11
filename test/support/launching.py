"""`ros2 launch`, as the manual runs it. Importing this module skips the test where it is absent."""

import re

import pytest

pytest.importorskip("ros2launch", reason="needs ros2launch, which only a ROS installation has")

import psutil
from ament_index_python import get_packages_with_prefixes


def launch(ros, name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    return ros.run("ros2", "launch", "rmpis_ros", f"{name}.launch.py", *words)


def installed(*packages):
    return set(packages) <= set(get_packages_with_prefixes())


def started(process):
    """The name and id of each process that a launch has started so far."""
    found = re.findall(r"(\w+)-\d+\]: process started with pid \[(\d+)\]", process.output)
    return [(name, int(pid)) for name, pid in found]


def exit_code(ros, process):
    """Wait for a launch to end, and check that it has left nothing running."""
    ros.until(lambda: process.popen.poll() is not None)
    assert [name for name, pid in started(process) if psutil.pid_exists(pid)] == []
    return process.popen.returncode


def assert_refused(ros, process, message):
    """The launch fails with this message, having started nothing."""
    assert exit_code(ros, process) == 1
    assert message in process.output
    assert started(process) == []
