"""A label is told from a guess, and a model that does not fit the live graph is named."""

import json
import sys

from support.engines import sensors_with
from support.models import write_model
from support.ros import LATCHED

# isort: split
from std_msgs.msg import Int32, String
from std_srvs.srv import Trigger

from rmpis_ros.events import OK, STALE, WARN


def test_a_label_is_told_from_a_guess(ros, tmp_path):
    ros.advertise(String, "/sensors/a")
    node = ros.selector(
        write_model(tmp_path, sensors=sensors_with()[:1], decision="most_likely")
    ).ready()
    labels = ros.listen(String, "/sensor_selector/label", LATCHED)

    def level():
        return node.classifications[-1].status[0].level[0]

    node.wait_for(level=WARN, message="no sensor has been heard")
    ros.until(lambda: labels)
    assert (level(), node.tracks["target"]["readings"], node.tracks["target"]["age"]) == (
        STALE,
        "0",
        "",
    )
    ros.publish("/sensors/a", String(data="warship"))
    ros.until(lambda: level() == OK)
    track = node.tracks["target"]
    assert (track["readings"], track["minimax_label"]) == ("1", "cargo")
    assert 0 <= float(track["age"]) < 30
    assert max(len(track[f"belief/{name}"]) for name in ("warship", "cargo")) <= 10
    node.wait_for(level=OK)
    ros.call(Trigger, "/sensor_selector/reset")
    ros.until(lambda: level() == STALE and len(labels) == 3)
    assert [each.data for each in labels] == ["", "warship", ""]


def test_the_node_and_check_name_the_same_mismatches(ros, tmp_path):
    sensors = sensors_with(
        a={"health": "drivr: *"}, b={"topic": "/bow/sonar"}, d={"enable_topic": "d/on"}
    )
    model = write_model(tmp_path, sensors=sensors, budget=4)
    node = ros.selector(model, budgit=3, autostart="false")
    outlets = [
        (ros.node.create_publisher(type(message), topic, 10), message)
        for topic, message in {
            "/sensors/a": String(data="cargo"),
            "/bow/sonar_raw": String(data="cargo"),
            "/sensors/c": Int32(),
            "/sensors/d": String(data="kargo"),
        }.items()
    ]

    def speak():
        ros.report(**{"driver: Link": OK})
        for publisher, message in outlets:
            publisher.publish(message)

    # Each mismatch is told once, from what was heard by then, so discovery must come first.
    assert node.transition("configure")
    assert node.transition("activate")
    check = ros.run(sys.executable, "-m", "rmpis_ros", "check", model, "--json", "--seconds", 6)
    node.wait_for(speak, level=WARN, mismatches="d unknown_symbol,a health,b topic,c topic")
    ros.until(lambda: check.popen.poll() is not None, speak)
    ros.spin(1.5)
    found = " ".join(json.loads(check.output[check.output.index("{\n") :])["mismatches"])
    assert check.popen.returncode == 1
    for words in (
        "the nearest is 'driver: Link'",
        "so try `topic: /bow/sonar_raw`",
        "is of type 'std_msgs/msg/Int32' as published",
        "the nearest symbol is 'cargo'",
    ):
        assert (node.process.output.count(words), words in found) == (1, True)
    assert "nothing subscribes to /d/on" in node.process.output
    assert "unknown parameter 'budgit'; did you mean 'budget'?" in node.process.output


def test_check_passes_a_live_graph_that_fits(ros, tmp_path):
    model = write_model(tmp_path, sensors=sensors_with()[:1])
    check = ros.run(
        sys.executable,
        "-m",
        "rmpis_ros",
        "check",
        model,
        "--remap",
        "sensors/a:=/eye",
        "--seconds",
        6,
    )
    eye = ros.node.create_publisher(String, "/eye", 10)
    ros.until(lambda: check.popen.poll() is not None, lambda: eye.publish(String(data="cargo")))
    assert (check.popen.returncode, "The model fits" in check.output) == (0, True)
