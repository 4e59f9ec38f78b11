"""What clocks do to a node. Simulated time also lets hours pass in a moment."""

import signal

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import String

from rmpis_ros.events import ERROR, OK, WARN
from support.engines import sensors_with
from support.models import write_model


def simulated(ros, folder, model_keys=None, **sensor_keys):
    model = write_model(folder, sensors=sensors_with(**sensor_keys), **model_keys or {})
    return ros.selector(model, use_sim_time="true", require="[a]").ready()


def belief(node):
    return float(node.tracks["target"]["belief/warship"])


def test_simulated_time_sits_at_0_then_leaps_to_1000(ros, tmp_path):
    node = simulated(ros, tmp_path, a={"timeout": 1})
    node.wait_for(level=WARN, message="waiting for /clock")
    ros.report(a=OK)
    ros.publish("/sensors/a", String(data="cargo"))
    node.wait_for(used=1)
    node.wait_for(level=OK, meanwhile=lambda: ros.set_clock(1000))
    assert len(node.sets) == 1
    ros.set_clock(1001.1)
    node.wait_for(reason="a failed (silent)")


def test_started_paused_and_a_pause_changes_nothing(ros, tmp_path):
    keys = {"stale_after": 0.2, "switch_rate": 5}
    node = simulated(ros, tmp_path, keys, a={"timeout": 0.2})
    node.wait_for(message="no sensor has been heard", meanwhile=lambda: ros.set_clock(50))
    ros.report(a=OK)
    ros.publish("/sensors/a", String(data="warship"))
    node.wait_for(used=1)
    ros.spin(1)
    assert len(node.sets) == 1
    assert belief(node) == pytest.approx(9 / 11)


def test_the_simulator_resets(ros, tmp_path):
    node = simulated(ros, tmp_path, {"switch_rate": 0.1})
    passes = []
    for done in (0, 1):
        ros.set_clock(100)
        ros.until(lambda: "a" in node.active and belief(node) == pytest.approx(1 / 3))
        ros.publish("/sensors/a", String(data="warship"))
        node.wait_for(used=done + 1)
        ros.set_clock(103)
        ros.report(a=ERROR)
        ros.until(lambda: "a" not in node.active)
        ros.spin(0.3)
        passes.append((node.sets[-2:], node.tracks))
    assert passes[0] == passes[1]
    assert len(node.sets) == 4
    assert node.process.output.count("time went back") == 1


def test_an_inactive_sensor_is_silent_and_one_that_failed_by_silence_is_tried_again(ros, tmp_path):
    node = simulated(ros, tmp_path, {"budget": 1}, a={"timeout": 3}, d={"timeout": 3})
    assert node.set("exclude", ["d"]).successful
    for time, active in [(1, True), (6.5, False), (11.5, True), (14.5, False), (24.5, True)]:
        ros.set_clock(time)
        ros.until(lambda active=active: ("a" in node.active) == active)
        if time == 14.5:
            ros.set_clock(23.5)  # the second wait is twice the first
            ros.spin(0.3)
            assert "a" not in node.active
    assert node.state["health/d"] == "unreported"


def test_a_slow_sensor_is_never_dropped_and_the_target_changes_after_an_hour(ros, tmp_path):
    node = simulated(ros, tmp_path, a={"rate": 0.3})
    sent = 0

    def send(time, *symbols):
        nonlocal sent
        ros.set_clock(time)
        for symbol in symbols:
            ros.publish("/sensors/a", String(data=symbol))
        sent += len(symbols)
        ros.spin(0.05)

    send(1, *["warship"] * 100)
    send(3600, *["warship"] * 50)
    node.wait_for(used=sent)
    ros.until(lambda: node.tracks["target"]["label"] == "warship")
    settled = len(node.classifications)
    send(3603, "cargo")
    node.wait_for(used=sent)
    assert {message.status[0].message for message in node.classifications[settled:]} == {"warship"}
    for time in (3606, 3609, 3612, 3615):
        send(time, "cargo")
    ros.until(lambda: node.tracks["target"]["label"] == "cargo")
    assert len(node.sets) == 1


def test_a_spell_in_which_the_node_did_not_run_fails_no_sensor(ros, tmp_path):
    node = ros.selector(write_model(tmp_path, stale_after=2), require="[a]").ready()
    node.wait_for(**{"health/a": "ok"}, meanwhile=lambda: ros.report(a=OK))
    node.process.popen.send_signal(signal.SIGSTOP)
    ros.spin(2.5)
    node.process.popen.send_signal(signal.SIGCONT)
    ros.spin(0.4)
    assert len(node.sets) == 1
