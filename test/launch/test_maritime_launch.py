"""maritime.launch.py under launch_testing, whose pytest plugin collects this file."""

import os
import tempfile
import unittest
from pathlib import Path

import pytest

# Not `launch`: the folder of that name would import as an empty package.
pytest.importorskip("launch_ros", reason="needs launch_ros, which only a ROS installation has")

import launch_testing
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from support.models import ROOT
from support.ros import Probe, SelectorView


@pytest.mark.launch_test
def generate_test_description():
    folder = tempfile.TemporaryDirectory()
    probe = Probe(Path(folder.name))
    source = PythonLaunchDescriptionSource(os.fspath(ROOT / "launch" / "maritime.launch.py"))
    actions = [
        SetEnvironmentVariable("ROS_DOMAIN_ID", str(probe.domain)),
        IncludeLaunchDescription(source, launch_arguments=[("namespace", "boat"), ("seed", "3")]),
        ReadyToTest(),
    ]
    return LaunchDescription(actions), {"probe": probe, "folder": folder}


class TestRunning(unittest.TestCase):
    def test_the_simulators_first_fault_causes_a_failover(self, probe):
        node = SelectorView(probe, "/boat").ready()
        probe.until(lambda: "failed" in node.state["reason"] and node.tracks)
        assert int(node.state["used"]) > 0
        assert len(node.sets) > 1


@launch_testing.post_shutdown_test()
class TestStopped(unittest.TestCase):
    def test_both_nodes_exit_cleanly(self, proc_info, probe, folder):
        probe.close()
        folder.cleanup()
        assert [process.returncode for process in proc_info] == [0, 0]
