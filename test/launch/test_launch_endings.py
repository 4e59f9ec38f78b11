"""How each launch file ends: at a bad argument, at a node's death and at Ctrl-C."""

import os
import signal

import pytest

from support.launching import assert_refused, exit_code, launch, started
from support.ros import SelectorView

RUNNING = {  # the arguments, and the namespace of a selector that they start
    "selector": ({}, "/"),
    "maritime": ({}, "/"),
    "gazebo": ({"gazebo": "false"}, "/"),
    "fleet": ({"vessels": "alpha"}, "/alpha"),
}


def running(ros, name, **more):
    arguments, namespace = RUNNING[name]
    process = launch(ros, name, **arguments, **more)
    view = SelectorView(ros, namespace)
    ros.until(lambda: view.sets)
    return process


def kill(process, name):
    os.kill(next(pid for each, pid in started(process) if each == name), signal.SIGKILL)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("selector", {"params_file": "absent.yaml"}, "params_file: there is no file"),
        ("selector", {"namespace": "2nd"}, "namespace: '/2nd' is not"),
        ("selector", {"autostart": "maybe"}, "autostart: "),
        ("maritime", {"seed": "three"}, "seed: "),
        ("gazebo", {"gazebo": "false", "seed": "three"}, "seed: "),
        ("fleet", {"vessels": "alpha,2nd"}, "vessels: '/2nd' is not"),
        ("fleet", {"vessels": ",", "fleet": "false"}, "there is nothing to start"),
    ],
)
def test_a_bad_argument_is_named_before_anything_starts(ros, name, arguments, message):
    assert_refused(ros, launch(ros, name, **arguments), message)


@pytest.mark.parametrize(
    ("name", "argument"),
    [
        ("selector", "model"),
        ("maritime", "scenario"),
        ("gazebo", "model"),
        ("fleet", "vessel_model"),
        ("fleet", "fleet_model"),
    ],
)
def test_a_file_that_a_node_refuses_fails_the_launch(ros, name, argument):
    process = launch(ros, name, **RUNNING[name][0], **{argument: "absent.yaml"})
    assert exit_code(ros, process) == 1
    assert "ended with code 2" in process.output


@pytest.mark.parametrize("node", ["selector", "simulator"])
def test_a_node_that_dies_fails_the_launch(ros, node):
    process = running(ros, "maritime")
    kill(process, node)
    assert exit_code(ros, process) == 1
    assert "ended with code -9" in process.output


def test_respawn_starts_the_selector_again(ros):
    process = running(ros, "selector", respawn="true")
    kill(process, "selector")
    ros.until(lambda: len(started(process)) == 2)
    assert process.stop() == 0


@pytest.mark.parametrize("node", ["selector", "simulator"])
def test_the_rest_goes_on_without_a_node_that_is_not_required(ros, node):
    process = running(ros, "maritime", required="false")
    kill(process, node)
    ros.until(lambda: "process has died" in process.output)
    ros.spin(1)
    assert process.popen.poll() is None
    assert process.stop() == 0


def test_without_autostart_a_bad_model_is_left_to_the_manager(ros):
    process = launch(ros, "selector", autostart="false", model="absent.yaml")
    view = SelectorView(ros)
    assert not view.transition("configure")
    assert view.lifecycle == "unconfigured"
    assert process.stop() == 0


@pytest.mark.parametrize("name", RUNNING)
def test_ctrl_c_in_a_terminal_is_no_failure(ros, name):
    process = running(ros, name)
    process.signal_group(signal.SIGINT)
    assert exit_code(ros, process) == 0
