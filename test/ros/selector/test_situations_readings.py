"""What publishers and drivers do to a node in the field."""

import math

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan, Range
from std_msgs.msg import String

from rmpis_ros.events import ERROR, OK, WARN
from support.engines import sensors_with
from support.models import write_model
from support.ros import SelectorView

RANGER = {
    "name": "ranger",
    "type": "sensor_msgs/msg/Range",
    "field": "range",
    "bins": [1, 2],
    "likelihood": [[0.6, 0.3, 0.1], [0.3, 0.4, 0.3], [0.1, 0.3, 0.6]],
}


def test_best_effort_and_reliable_publishers_are_both_heard(ros, tmp_path):
    node = ros.selector(write_model(tmp_path, budget=4)).ready()
    ros.publisher(String, "/sensors/a", qos_profile_sensor_data).publish(String(data="cargo"))
    ros.publish("/sensors/b", String(data="cargo"))
    node.wait_for(used=2, never_heard="sensors/c,sensors/d")
    ros.publisher(DiagnosticArray, "/diagnostics", qos_profile_sensor_data)
    ros.until(lambda: "a" not in node.active, meanwhile=lambda: ros.report(a=ERROR))


def test_zero_late_or_foreign_header_stamps_count(ros, tmp_path):
    node = ros.selector(write_model(tmp_path, sensors=[RANGER], switch_rate=0)).ready()
    for seconds in (0, 2_000_000_000, 5):
        reading = Range(range=0.5)
        reading.header.stamp.sec = seconds
        ros.publish("/sensors/ranger", reading)
    expected = pytest.approx(6**3 / (6**3 + 3**3 + 1))
    ros.until(lambda: float(node.tracks["target"]["belief/warship"]) == expected)


def test_infinite_nan_unknown_empty_and_corrupt_readings(ros, tmp_path):
    scan = RANGER | {"name": "scan", "type": "sensor_msgs/msg/LaserScan", "field": "ranges[0]"}
    sensors = [RANGER, scan, sensors_with()[0]]
    node = ros.selector(write_model(tmp_path, sensors=sensors, budget=3, switch_rate=0)).ready()
    ros.publish("/sensors/scan", LaserScan())
    for value in [math.inf, math.inf, -math.inf] + [math.nan] * 20:
        ros.publish("/sensors/ranger", Range(range=value))
    ros.publish("/sensors/a", String(data="whale\n[INFO] forged"))
    ros.publisher(Range, "/sensors/ranger").publish(serialize_message(Range())[:8])
    dropped = {"nan": 20, "empty": 1, "unknown_symbol": 1, "unreadable": 1}
    node.wait_for(used=3, received=26, **{f"dropped/{k}": n for k, n in dropped.items()})
    ros.spin(0.3)
    # Twice the top bin and once the bottom: 0.1 * 0.1 * 0.6, 0.3 ** 3 and 0.6 * 0.6 * 0.1.
    assert float(node.tracks["target"]["belief/debris"]) == pytest.approx(36 / (6 + 27 + 36))
    ros.until(lambda: "as unknown_symbol" in node.process.output)
    assert 1 <= node.process.output.count("as nan") <= 2
    assert r"as unknown_symbol: 1, the last from 'a': 'whale\n[INFO] forged'" in node.process.output


def test_a_corrupt_diagnostics_message_does_not_end_the_node(ros, tmp_path):
    node = ros.selector(write_model(tmp_path), require="[a]", diagnostics_topic="/health")
    ros.until(lambda: node.sets)
    good = serialize_message(DiagnosticArray(status=[DiagnosticStatus(name="xyzzy")]))
    for raw in (good[:30], good.replace(b"xyzzy", b"\xff\xfe\xfd\xfc\xfb")):
        ros.publisher(DiagnosticArray, "/health").publish(raw)
    ros.until(lambda: "a" not in node.active, meanwhile=lambda: ros.report("/health", a=ERROR))
    assert node.process.stop() == 0


def test_a_driver_dies_after_reporting_ok(ros, tmp_path):
    node = ros.selector(write_model(tmp_path, stale_after=0.5), require="[a]").ready()
    ros.report(a=OK)
    node.wait_for(reason="a failed (stale)")
    assert "a" not in node.active


def test_diagnostics_flickering_at_100_hz(ros, tmp_path):
    node = ros.selector(write_model(tmp_path), require="[a]").ready()
    solves = node.state["solves"]

    def flicker(level):
        for step in range(120):
            ros.report(a=OK if step % 2 else level)
            ros.spin(0.01)

    flicker(WARN)
    assert (len(node.sets), node.state["solves"]) == (1, solves)
    flicker(ERROR)
    assert ["a" in each for each in node.sets] == [True, False]
    ros.until(lambda: "a" in node.active, meanwhile=lambda: ros.report(a=OK))
    assert len(node.sets) == 3


def test_several_statuses_match_one_sensor_and_one_level_is_unknown(ros, tmp_path):
    model = write_model(tmp_path, sensors=sensors_with(a={"health": "driver: *"}))
    node = ros.selector(model, require="[a]").ready()
    ros.report(**{"driver: power": 48, "driver: rate": OK})
    node.wait_for(reason="a failed (error)")


def test_every_sensor_fails_and_one_returns(ros, tmp_path):
    ros.advertise(String, *(f"/sensors/{name}" for name in "abcd"))
    node = ros.selector(write_model(tmp_path, recover_after=0.2)).ready()
    ros.report(**dict.fromkeys("abcd", ERROR))
    node.wait_for(level=ERROR)
    assert node.active == set()
    ros.until(lambda: node.active == {"c"}, meanwhile=lambda: ros.report(c=OK))
    ros.publish("/sensors/c", String(data="cargo"))
    node.wait_for(level=OK)


def test_a_subscriber_joins_late(ros, tmp_path):
    node = ros.selector(write_model(tmp_path)).ready()
    ros.report(**{min(node.active): ERROR})
    ros.until(lambda: len(node.sets) == 2)
    late = SelectorView(ros)
    assert ros.until(lambda: late.sets) == [node.active]
