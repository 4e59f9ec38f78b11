"""What operators, lifecycle managers and the operating system do to a node."""

import signal
import sys
import time
from importlib.util import find_spec

import psutil
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.utilities import get_rmw_implementation_identifier
from std_msgs.msg import String
from std_srvs.srv import Trigger

from rmpis_ros.events import ERROR, OK
from support.engines import hard_model_keys, sensors_with
from support.models import ROOT, write_model
from support.ros import SelectorView


def worker_of(ros, node):
    (worker,) = ros.until(psutil.Process(node.process.popen.pid).children)
    return worker


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_parameters_take_50_for_50_0_and_a_bad_value_changes_nothing(ros, tmp_path):
    node = ros.selector(write_model(tmp_path), failures=1.0).ready()
    assert (node.get("budget"), node.get("objective")) == (2, "max")
    for name, value in [("budget", 3), ("solve_time_limit", 2), ("exclude", ["d"])]:
        assert node.set(name, value).successful
    ros.until(lambda: node.active == {"a", "b", "c"})
    sets = len(node.sets)
    for name, value, cause in [
        ("budget", -1.0, "above 0"),
        ("budget", True, "expected a number"),
        ("failures", 0.5, "whole number"),
        ("objective", "totl", "did you mean 'total'"),
        ("require", ["d"], "both require and exclude"),
        ("exclude", ["e"], "unknown sensor"),
        ("model", "other.yaml", "clean the node up"),
    ]:
        before, result = node.get(name), node.set(name, value)
        assert not result.successful
        assert cause in result.reason
        assert node.get(name) == before
    assert len(node.sets) == sets
    assert node.set("exclude", []).successful
    assert node.set("require", ["d"]).successful
    ros.until(lambda: node.active == {"b", "c", "d"})
    assert node.set("decision", "most_likely").successful
    ros.until(lambda: node.tracks["target"]["label"] == "warship")


def test_the_shipped_parameter_file_applies_under_a_namespace(ros):
    parameters = ROOT / "config" / "selector.yaml"
    node = ros.selector(None, namespace="/fleet/alpha", params_file=parameters).ready()
    assert node.get("model") == "maritime"
    assert node.active


def test_ten_cycles_under_a_lifecycle_manager(ros, tmp_path):
    model = write_model(tmp_path)
    node = ros.selector(tmp_path / "absent.yaml", autostart="false", require="[a]")
    assert not node.transition("activate")
    assert not node.transition("configure")
    assert node.lifecycle == "unconfigured"
    assert "absent.yaml: cannot read" in node.process.output
    assert node.set("model", str(model)).successful
    process, footprints = psutil.Process(node.process.popen.pid), []
    readings = ros.node.create_publisher(String, "/sensors/a", 10)
    for cycle in range(1, 11):
        assert node.transition("configure")
        ros.until(lambda: readings.get_subscription_count() == 1)
        readings.publish(String(data="debris"))  # not yet active, so ignored
        assert not ros.call(Trigger, "/sensor_selector/reset").success
        ros.spin(0.1)
        assert node.transition("activate")
        ros.until(lambda cycle=cycle: len(node.sets) == cycle)
        readings.publish(String(data="warship"))
        once = pytest.approx(9 / 11, abs=0.01)
        ros.until(
            lambda once=once: node.tracks and float(node.tracks["target"]["belief/warship"]) == once
        )
        assert node.transition("deactivate")
        assert node.transition("cleanup")
        ros.until(lambda: readings.get_subscription_count() == 0)
        node.classifications.clear()
        footprints.append((process.num_threads(), process.num_fds(), process.children()))
    assert footprints[-1] == footprints[1]
    assert footprints[-1][2] == []
    assert node.transition("unconfigured_shutdown")
    assert node.process.stop() == 0
    assert "Traceback" not in node.process.output


def test_a_long_solve_stalls_nothing(ros, tmp_path):
    model = write_model(tmp_path, **hard_model_keys(timeout=1.0), stale_after=1.0)
    node = ros.selector(
        model, solver="exact", solve_time_limit=600, require="[s0]", autostart="false"
    )
    sent = 0

    def drive():
        nonlocal sent
        ros.publish("/sensors/s0", String(data="x"))
        ros.report(s0=OK)
        sent += 1

    # Connected before its timers start, as discovery alone can outlast the timeout.
    assert node.transition("configure")
    drive()
    assert node.transition("activate")
    node.wait_for(solving="true", meanwhile=drive)
    used, since, end = int(node.state["used"]), sent, time.monotonic() + 2.5
    ros.until(lambda: time.monotonic() > end, meanwhile=drive)
    ros.until(lambda: int(node.state["used"]) >= used + sent - since - 40, meanwhile=drive)
    assert all("s0" in each for each in node.sets)
    ros.until(lambda: "s0" not in node.active)  # and timeouts still work
    assert node.state["solving"] == "true"


def test_the_solver_process_dies(ros, tmp_path):
    node = ros.selector(write_model(tmp_path)).ready()
    worker_of(ros, node).kill()
    failed = sorted(node.active)
    ros.report(**dict.fromkeys(failed, ERROR))
    node.wait_for(
        solver_restarts=1, solving="false", active=",".join(sorted({*"abcd"} - {*failed}))
    )


@pytest.mark.parametrize(
    "signals", [[signal.SIGINT], [signal.SIGINT] * 30, [signal.SIGTERM], [signal.SIGKILL]]
)
def test_ctrl_c_twice_or_sigterm_leaves_nothing_behind(ros, tmp_path, signals):
    model = write_model(tmp_path, **hard_model_keys())
    node = ros.selector(model, solver="exact", solve_time_limit=600)
    node.wait_for(solving="true")
    worker = worker_of(ros, node)
    for number in signals:
        if number == signal.SIGINT:
            node.process.signal_group(number)  # as a terminal does
        else:
            node.process.popen.send_signal(number)
        time.sleep(0.02)
    assert node.process.popen.wait(30) == (-signal.SIGKILL if signal.SIGKILL in signals else 0)
    ros.until(lambda: is_gone(worker))
    assert "Traceback" not in node.process.output


def test_a_restarted_selector_recovers_by_itself(ros, tmp_path):
    model = write_model(tmp_path)
    node = ros.selector(model, require="[a]").ready()

    def drivers():
        ros.report(a=ERROR)
        ros.publish("/sensors/b", String(data="debris"))
        ros.publish("/sensors/c", String(data="debris"))

    def has_recovered():
        return "a" not in node.active and node.tracks.get("target", {}).get("label") == "debris"

    ros.until(has_recovered, meanwhile=drivers)
    node.process.kill()
    ros.spin(0.3)
    node.classifications.clear()
    sets = len(node.sets)
    ros.start("selector", model=model, require="[a]")
    ros.until(lambda: len(node.sets) > sets and has_recovered(), meanwhile=drivers)


def test_a_flood_of_readings_starves_neither_failover_nor_services(ros, tmp_path):
    flooded = {
        "name": "a",
        "type": "std_msgs/Int32MultiArray",
        "field": "data[]",
        "bins": [5],
        "likelihood": [[0.8, 0.2], [0.5, 0.5], [0.2, 0.8]],
    }
    model = write_model(tmp_path, sensors=[flooded, *sensors_with()[1:]])
    node = ros.selector(model, require="[a,b]").ready()
    flood = ros.run(sys.executable, ROOT / "test" / "ros" / "selector" / "peers" / "flood.py")
    # Only the events executor has a queue that can fall behind, and Humble lacks it.
    word = "overloaded" if find_spec("rclpy.experimental") else ""
    ros.until(lambda: int(node.state["used"]) and word in node.state["message"])
    ros.spin(3)  # a queue that only grew would by now hold a minute's work
    ros.report(b=ERROR)
    ros.until(lambda: "b" not in node.active, patience=10)
    for transition in ("deactivate", "cleanup", "configure", "activate"):
        assert node.transition(transition)
    ros.until(lambda: "b" in node.active and word in node.state["message"])
    flood.kill()
    node.wait_for(level=OK)
    ros.report(b=ERROR)
    ros.until(lambda: "b" not in node.active)
    assert node.process.stop() == 0
    assert "Traceback" not in node.process.output


def test_without_the_events_executor_as_on_humble(ros, tmp_path):
    entry = (
        "import sys; sys.modules['rclpy.experimental'] = None;"
        "from rmpis_ros.ros.executables import selector; sys.exit(selector())"
    )
    node = SelectorView(ros)
    model = f"model:={write_model(tmp_path)}"
    process = ros.run(sys.executable, "-c", entry, "--ros-args", "-p", model)
    failed = node.ready().active
    ros.report(**dict.fromkeys(failed, ERROR))
    node.wait_for(solving="false", active=",".join(sorted({*"abcd"} - failed)))
    assert process.stop() == 0


@pytest.mark.parametrize("topic", ["/sensors/b", "/sensor_selector/markers"])
def test_a_configure_that_fails_half_way_leaves_nothing_behind(ros, tmp_path, topic):
    if topic.endswith("markers") and "cyclone" in get_rmw_implementation_identifier():
        pytest.skip("on Cyclone DDS, a second type on this topic does not fail the configure")
    clash = write_model(tmp_path, sensors=sensors_with(a={"enable_topic": topic}))
    node = ros.selector(clash, autostart="false")
    assert not node.transition("configure")
    write_model(tmp_path)
    assert node.transition("configure")
    assert node.transition("activate")
    node.ready()
    ros.until(lambda: ros.node.count_subscribers("/sensors/a") == 1)
    ros.until(lambda: ros.node.count_publishers("/sensor_selector/active_sensors") == 1)


def test_time_passes_however_long_the_tracks_take_to_publish(ros, tmp_path):
    paths = {"field": "status[].message", "track_field": "status[].name"}
    detector = {"name": "eye", "groups": [], "type": "diagnostic_msgs/DiagnosticArray", **paths}
    keys = hard_model_keys() | {"sensors": [detector], "max_tracks": 8000, "track_timeout": 1}
    ros.start("selector", model=write_model(tmp_path, **keys))
    sent = []
    ros.node.create_subscription(
        DiagnosticArray, "/sensor_selector/classification", sent.append, 10, raw=True
    )
    ros.until(lambda: sent)
    crowd = [DiagnosticStatus(name=str(number), message="c0") for number in range(8000)]
    for start in range(0, len(crowd), 1000):
        ros.publish("/sensors/eye", DiagnosticArray(status=crowd[start : start + 1000]))
    ros.until(lambda: max(map(len, sent)) > 10**6)
    ros.until(lambda: len(sent[-1]) < 100)
