import signal

import pytest

from rmpis_ros.model.reader import load_model
from rmpis_ros.simulation.reader import load_scenario
from rmpis_ros.simulation.simulation import Simulation
from support.docs import assert_documented
from support.models import write_model
from support.scenarios import on_topic, write_scenario

pytest.importorskip("rclpy", reason="needs ROS 2: source it, or install the ros extra")

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Bool, String

from rmpis_ros.ros.simulator.node import PARAMETER_KEYS
from support.ros import LATCHED, PATIENCE


def sure_of(*symbols):
    """A likelihood in which each class nearly always gives its own symbol."""
    rows = [[0.98 if row == column else 0.01 for column in range(3)] for row in range(3)]
    return {"likelihood": rows, "rate": 20} | ({"symbols": list(symbols)} if symbols else {})


def test_it_feeds_a_selector_in_whatever_types_the_model_declares(ros, tmp_path):
    imu = {"type": "sensor_msgs/Imu", "topic": "imu", "bins": [0.1, 0.2]}
    sensors = [
        {"name": "words", "groups": [], "rate": 20, "topic": "~/words"},
        {"name": "byte", "type": "std_msgs/Byte", "bins": [1, 255]} | sure_of(),
        {"name": "code", "type": "std_msgs/Int32"} | sure_of("7", "-1", "0"),
        {"name": "turn", "field": "angular_velocity.z"} | imu | sure_of(),
        {"name": "doubt", "field": "orientation_covariance[-1]"} | imu | sure_of(),
        {
            "name": "boxes",
            "type": "visualization_msgs/MarkerArray",
            "field": "markers[].points[1].x",
            "track_field": "markers[].id",
            "bins": [5, 50],
        }
        | sure_of(),
    ]
    model = write_model(tmp_path, sensors=sensors, budget=6)
    selector = ros.selector(model, "/boat", require=[sensor["name"] for sensor in sensors])
    truth = ros.listen(DiagnosticArray, "/boat/ground_truth", LATCHED)
    simulator = ros.start("simulator", "/boat", model=model)

    def agree():
        labels = {name: track["label"] for name, track in selector.tracks.items()}
        return truth and labels == {status.name: status.message for status in truth[-1].status}

    selector.wait_for(never_heard="")
    ros.until(agree)
    assert set(selector.tracks) == {"target", "1", "2"}
    for cause in ("nan", "unknown_symbol", "empty", "bad_track", "unreadable"):
        assert selector.state[f"dropped/{cause}"] == "0"
    assert simulator.stop(signal.SIGTERM) == 0
    assert "Traceback" not in simulator.output


def test_it_follows_simulated_time_its_enable_topic_and_the_active_set(ros, tmp_path):
    sensors = [{"name": "a", "groups": [], "accuracy": 0.4, "rate": 5, "enable_topic": "on"}]
    model = write_model(tmp_path, sensors=sensors)
    scenario = write_scenario(tmp_path, seed=7, faults=[{"adversary": 1, "start": 3}])
    loaded = load_model(model)
    offline = Simulation(loaded, load_scenario(scenario, loaded))
    expected = [message.fields["data"] for message in on_topic("sensors/a", offline, 2)]

    scenario = write_scenario(tmp_path, seed=0, faults=[{"adversary": 1, "start": 3}])
    readings = ros.listen(String, "/sensors/a")
    statuses = ros.listen(DiagnosticArray, "/diagnostics")
    simulator = ros.start("simulator", model=model, scenario=scenario, seed=7, use_sim_time=True)
    switch = ros.publisher(Bool, "/on", LATCHED)
    active = ros.publisher(DiagnosticArray, "/sensor_selector/active_sensors", LATCHED)
    ros.until(lambda: "waiting for /clock" in simulator.output)
    assert not statuses

    def step(time):
        """Set the clock, and wait for the statuses that carry it as their stamp."""
        statuses.clear()
        ros.set_clock(time)
        return ros.until(lambda: [m for m in statuses if m.header.stamp.sec == time])[-1].status[0]

    for start in (1000, 1):  # a leap from 0, and then a reset
        readings.clear()
        step(start)
        step(start + 2)
        ros.until(lambda: len(readings) >= len(expected))
        ros.spin(0.2)  # paused
        assert [message.data for message in readings] == expected

    switch.publish(Bool(data=False))
    active.publish(DiagnosticArray(status=[step(3 + 1)]))  # a's status will do as its entry
    ros.until(lambda: statuses[-1].status[0].message == "hit by the adversary")
    ros.spin(0.2)
    readings.clear()
    step(6)
    ros.spin(0.1)
    assert not readings


@pytest.mark.parametrize(
    ("sensor", "parameters", "message"),
    [
        ({}, {"seed": -1}, "seed: expected a whole number"),
        ({"type": "std_msgs/Int32"}, {}, "int32 cannot hold 'warship'"),
    ],
)
def test_bad_input_ends_it_with_the_cause(ros, tmp_path, sensor, parameters, message):
    model = write_model(tmp_path, sensors=[{"name": "a", "groups": []} | sensor])
    simulator = ros.start("simulator", model=model, **parameters)
    assert simulator.popen.wait(PATIENCE) == 2
    assert message in simulator.output
    assert "Traceback" not in simulator.output


def test_the_manual_lists_every_parameter():
    assert_documented("simulator.md", PARAMETER_KEYS)
