import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.simulation.simulation import Simulation
from support.maritime import MARITIME, SCENARIO
from support.models import make_model
from support.scenarios import make_simulation, on_topic


def one_sensor(folder, **keys):
    return make_model(folder, sensors=[{"name": "a", "groups": [], "rate": 10} | keys])


def levels(simulation, until=math.inf):
    """(time, level) at each change of the first status; the level is None if it is missing."""
    changes = []
    for message in on_topic("/diagnostics", simulation, until):
        level = next((s["level"] for s in message.fields["status"] if s["name"] == "a"), None)
        if not changes or changes[-1][1] != level:
            changes.append((message.time, level))
    return changes


def test_messages_do_not_depend_on_how_time_is_stepped():
    whole = list(Simulation(MARITIME, SCENARIO).until(math.inf))
    simulation, rng, time, stepped = Simulation(MARITIME, SCENARIO), random.Random(0), 0, []
    while time < SCENARIO.duration:
        time += rng.choice([0, 0.001, 0.1, 3])
        stepped += simulation.until(time)
    assert repr(stepped) == repr(whole)
    assert [message.time for message in whole] == sorted(message.time for message in whole)
    assert 29.9 < whole[-1].time < 30


def test_the_seed_changes_the_readings_and_other_sensors_faults_do_not():
    def sonar(scenario):
        return on_topic("sensors/towed_sonar", Simulation(MARITIME, scenario), 12)

    assert sonar(SCENARIO) == sonar(replace(SCENARIO, faults=()))
    assert sonar(SCENARIO) != sonar(replace(SCENARIO, seed=2))


def test_readings_come_at_the_rate_and_follow_the_likelihood(tmp_path):
    rows = {"warship": [0.7, 0.2, 0.1], "cargo": [0.1, 0.1, 0.8], "debris": [0.3, 0.3, 0.4]}
    model = one_sensor(tmp_path, groups=None, symbols=list("xyz"), likelihood=rows, rate=500)
    messages = on_topic("sensors/a", make_simulation(tmp_path, model))
    counts = Counter(message.fields["data"] for message in messages)
    assert len(messages) == 5000
    assert [counts[symbol] / 5000 for symbol in "xyz"] == pytest.approx(rows["warship"], abs=0.02)


def test_targets_come_change_and_go(tmp_path):
    targets = [{"class": "warship", "start": 0.5}, {"class": "cargo", "start": 2, "end": 2.5}]
    model = one_sensor(tmp_path, accuracy=1)
    messages = list(make_simulation(tmp_path, model, targets=targets).until(3))
    truth = [
        (message.time, [(status["name"], status["message"]) for status in message.fields["status"]])
        for message in messages
        if message.topic == "ground_truth"
    ]
    warship, cargo = [("target", "warship")], [("target", "cargo")]
    assert truth == [(0, []), (0.5, warship), (1, warship), (2, cargo), (2.5, []), (3, [])]
    readings = [message.fields["data"] for message in messages if message.topic == "sensors/a"]
    assert readings == ["warship"] * 15 + ["cargo"] * 5


def test_a_sensor_with_a_timeout_speaks_with_nothing_in_view(tmp_path):
    targets = [{"class": "warship", "start": 5}]
    simulation = make_simulation(tmp_path, one_sensor(tmp_path, timeout=1), targets=targets)
    readings = [message.fields["data"] for message in on_topic("sensors/a", simulation, 1)]
    assert len(readings) == 10
    assert all(map(math.isnan, readings))


@pytest.mark.parametrize(
    ("fault", "changes"),
    [
        ({"kind": "error"}, [(0, 0), (2.5, 2), (4.25, 0)]),
        ({"kind": "silence"}, [(0, 0), (2.5, None), (4.25, 0)]),
        ({"kind": "flapping"}, [(0, 0), (2.5, 2), (3, 0), (3.5, 2), (4, 0)]),
        ({"kind": "flapping", "period": 1.5}, [(0, 0), (2.5, 2), (3.25, 0), (4, 2), (4.25, 0)]),
    ],
)
def test_a_fault_and_its_recovery_are_reported_at_once(tmp_path, fault, changes):
    faults = [fault | {"sensors": ["a"], "start": 2.5, "end": 4.25}]
    assert levels(make_simulation(tmp_path, make_model(tmp_path), faults=faults)) == changes


def test_a_sensor_in_error_reports_noise_and_a_dead_one_nothing(tmp_path):
    faults = [{"sensors": "a", "start": 2}, {"sensors": "a", "kind": "silence", "start": 8}]
    simulation = make_simulation(tmp_path, one_sensor(tmp_path, accuracy=1), faults=faults)
    messages = on_topic("sensors/a", simulation)
    assert len(messages) == 80
    assert {message.fields["data"] for message in messages[:20]} == {"warship"}
    assert {message.fields["data"] for message in messages[20:]} == {"warship", "cargo", "debris"}


def test_a_sensor_that_is_switched_off_is_silent_until_it_has_warmed_up(tmp_path):
    simulation = make_simulation(tmp_path, one_sensor(tmp_path, enable_topic="on", warmup=1))
    assert len(on_topic("sensors/a", simulation, 2)) == 20
    simulation.set_enabled("on", False)
    assert not on_topic("sensors/a", simulation, 4)
    simulation.set_enabled("on", True)
    assert on_topic("sensors/a", simulation)[0].time == 5.05


@pytest.mark.parametrize(("distance", "share"), [(0, 1), (50, 0.75), (90, 0.19), (100, 0)])
def test_detection_falls_with_range(tmp_path, distance, share):
    simulation = make_simulation(
        tmp_path,
        one_sensor(tmp_path, rate=200),
        targets=[{"class": "warship", "pose_topic": "ship"}],
        sensors=[{"name": "a", "reach": 100, "pose_topic": "buoy"}],
    )
    simulation.set_position("ship", (1000 + 0.6 * distance, 0.8 * distance, 0))
    assert not on_topic("sensors/a", simulation, 1), "the buoy's position is not known yet"
    simulation.set_position("buoy", (1000, 0, 0))
    assert len(on_topic("sensors/a", simulation)) / 1800 == pytest.approx(share, abs=0.03)


def test_an_external_sensor_is_left_to_its_own_publisher(tmp_path):
    sensors = [{"name": "a", "external": True}]
    simulation = make_simulation(tmp_path, make_model(tmp_path), sensors=sensors)
    topics = {message.topic for message in simulation.until(10)}
    assert topics == set(simulation.topics)
    assert topics == {"ground_truth", "/diagnostics", "sensors/b", "sensors/c", "sensors/d"}


def test_a_leap_skips_the_backlog_and_keeps_the_state(tmp_path):
    def simulation():
        faults = [{"sensors": "a", "kind": "flapping", "period": 0.7}]
        targets = [{"class": "warship"}, {"class": "cargo", "start": 20}]
        model = one_sensor(tmp_path)
        return make_simulation(tmp_path, model, duration=60, targets=targets, faults=faults)

    steady, leaping = simulation(), simulation()
    list(steady.until(50))
    leaping.skip_to(50)
    assert len(list(leaping.until(50))) < 6
    assert list(leaping.until(60)) == list(steady.until(60))


def test_a_rate_that_would_never_finish_is_refused(tmp_path):
    with pytest.raises(InputError, match="'a' cannot be simulated at 1e\\+09 Hz"):
        make_simulation(tmp_path, one_sensor(tmp_path, rate=1e9))
