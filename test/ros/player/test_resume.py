"""Resuming rosbag2's player. The test serves that player's service, and holds its clock."""

import sys

import pytest

pytest.importorskip("rosbag2_interfaces", reason="needs rosbag2, which only a ROS installation has")

from rosbag2_interfaces.srv import Resume

from support.ros import PATIENCE


def start(ros):
    topic = "/sensor_selector/active_sensors"
    process = ros.run(sys.executable, "-m", "rmpis_ros.ros.player.resume", topic)
    ros.until(lambda: "waiting for" in process.output)
    return process


def test_it_waits_for_an_active_selector_which_loses_no_sensor_meanwhile(ros):
    calls = []

    def serve(request, response):
        calls.append(request)
        return response

    def paused():
        ros.set_clock(1_700_000_000)

    ros.node.create_service(Resume, "/rosbag2_player/resume", serve)
    view = ros.selector("maritime", use_sim_time=True, autostart=False)
    process = start(ros)
    ros.spin(3)
    assert calls == []
    assert view.transition("configure")
    assert view.transition("activate")
    ros.until(lambda: calls, paused)
    assert process.popen.wait(PATIENCE) == 0
    assert "failed" not in view.ready().state["reason"]


def test_ctrl_c_ends_the_wait_for_a_player(ros):
    assert start(ros).stop() == 0
