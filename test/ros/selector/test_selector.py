"""The selector's main job and its contract, through a real node in another process."""

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from rmpis_ros.events import ERROR, OK
from support.engines import sensors_with
from support.models import write_model
from support.ros import LATCHED


def test_a_failed_sensor_is_replaced_and_its_driver_switched_off(ros, tmp_path):
    switches = {name: {"enable_topic": f"{name}/enable"} for name in "abcd"}
    ros.advertise(String, *(f"/sensors/{name}" for name in "abcd"))
    node = ros.selector(write_model(tmp_path, sensors=sensors_with(**switches))).ready()
    heard = {name: ros.listen(Bool, f"/{name}/enable", LATCHED) for name in "abcd"}

    def switched_on():
        return {name for name, messages in heard.items() if messages and messages[-1].data}

    victim, survivor = sorted(node.active)
    ros.until(lambda: switched_on() == {victim, survivor})
    ros.report(**{victim: ERROR})
    ros.until(lambda: victim not in node.active)
    assert survivor in node.active
    assert len(node.active) == 2
    ros.until(lambda: switched_on() == node.active)
    ros.publish(f"/sensors/{survivor}", String(data="cargo"))
    node.wait_for(reason=f"{victim} failed (error)", optimal="true", level=OK)
    assert node.state[f"health/{victim}"] == "error"
    assert node.state["worst_penalty"] == "0.0"
    assert len(node.sets) == 2


def test_a_belief_worked_by_hand_and_then_reset(ros, tmp_path):
    speed = {
        "name": "speed",
        "type": "nav_msgs/Odometry",
        "field": "twist.twist.linear.x",
        "bins": [5],
        "likelihood": {"warship": [0.2, 0.8], "cargo": [0.6, 0.4], "debris": [0.9, 0.1]},
    }
    sensors = [sensors_with()[0], speed]
    node = ros.selector(write_model(tmp_path, sensors=sensors, switch_rate=0)).ready()
    odometry = Odometry()
    odometry.twist.twist.linear.x = 5.0
    ros.publish("/sensors/speed", odometry)
    ros.publish("/sensors/a", String(data="debris"))
    node.wait_for(used=2)
    ros.spin(0.3)

    # 0.8 * 0.1, 0.4 * 0.9 and 0.1 * 0.9. The worst of each label: 12/16, 18/40 and 22/40.
    track = node.tracks["target"]
    beliefs = [float(track[f"belief/{name}"]) for name in ("warship", "cargo", "debris")]
    assert beliefs == pytest.approx([8 / 53, 36 / 53, 9 / 53])
    assert (track["label"], track["worst_case"], track["most_likely"]) == (
        "cargo",
        "warship",
        "cargo",
    )
    assert track["plausible"] == "warship,cargo,debris"
    assert float(track["max_penalty"]) == pytest.approx(18 / 40)
    assert float(track["expected_penalty"]) == pytest.approx(8 / 53 * 18 / 40 + 9 / 53 * 3 / 12)

    assert ros.call(Trigger, "/sensor_selector/reset").success
    ros.until(lambda: float(node.tracks["target"]["belief/cargo"]) == pytest.approx(1 / 3))
    solves = int(node.state["solves"])
    assert ros.call(Trigger, "/sensor_selector/resolve").success
    node.wait_for(solves=solves + 1)


def test_the_markers_show_each_sensors_state_and_each_tracks_label(ros, tmp_path):
    node = ros.selector(write_model(tmp_path), require="[a]").ready()
    pictures = ros.listen(MarkerArray, "/sensor_selector/markers")

    def texts():
        return {marker.text for marker in pictures[-1].markers} if pictures else set()

    ros.until(lambda: "d: error" in texts(), meanwhile=lambda: ros.report(d=ERROR))
    markers = pictures[-1].markers
    assert {"a: active", "target: no evidence", "cargo 33%"} <= texts()
    ros.publish("/sensors/a", String(data="cargo"))
    ros.until(lambda: "target: cargo (max penalty 0.45)" in texts())
    assert markers[0].action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    lamps = dict(zip("abcd", [each.color for each in markers if each.ns == "sensors"], strict=True))
    assert {name for name, colour in lamps.items() if colour.g > 2 * colour.r} == node.active
    assert {name for name, colour in lamps.items() if colour.r > 2 * colour.g} == {"d"}


def test_track_identifiers_never_repeat(ros, tmp_path):
    detector = {
        "type": "diagnostic_msgs/msg/DiagnosticArray",
        "field": "status[].message",
        "track_field": "status[].name",
    }
    model = write_model(
        tmp_path, sensors=sensors_with(a=detector)[:1], max_tracks=5, track_timeout=1.5
    )
    node = ros.selector(model).ready()
    for frame in range(20):
        detections = [DiagnosticStatus(name=f"{frame}.{i}", message="warship") for i in range(2)]
        ros.publish("/sensors/a", DiagnosticArray(status=detections))
    ros.until(lambda: list(node.tracks) == ["17.1", "18.0", "18.1", "19.0", "19.1"])
    ros.until(lambda: not node.tracks)
    node.wait_for(used=40, tracks_evicted=35)
    assert max(len(message.status) for message in node.classifications) == 5


@pytest.mark.parametrize(
    ("sensor", "parameters", "cause"),
    [
        ({"rate": -1}, {}, "sensors[a].rate: expected a number above 0"),
        ({"field": "dta"}, {}, "model.yaml: sensors[a].field: unknown std_msgs/msg/String field"),
        ({}, {"budget": "many"}, "budget: expected a number"),
        ({}, {"exclude": "[aa]"}, "exclude: unknown sensor 'aa'"),
    ],
)
def test_a_bad_start_exits_2_with_the_cause(ros, tmp_path, sensor, parameters, cause):
    model = write_model(tmp_path, sensors=sensors_with(a=sensor))
    process = ros.start("selector", model=model, **parameters)
    assert process.popen.wait(30) == 2
    assert cause in process.output
    assert "Traceback" not in process.output
