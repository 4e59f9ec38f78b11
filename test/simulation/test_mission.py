from itertools import combinations
from statistics import median

import pytest

from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import HealthChange, LabelChange, SetChange
from rmpis_ros.model.field_types import Message
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.scenario import default_scenario
from support.maritime import MARITIME, SCENARIO, total_penalty
from support.models import make_model
from support.scenarios import make_scenario


@pytest.fixture(scope="module")
def events():
    return list(Mission(Engine(MARITIME), SCENARIO))


def of_kind(kind, events):
    return [event for event in events if isinstance(event, kind)]


def labels_at(time, events):
    return {e.track: e.label for e in of_kind(LabelChange, events) if e.time <= time}


def test_every_fault_of_the_shipped_scenario_changes_the_active_set(events):
    failures = [change for change in of_kind(SetChange, events) if "failed" in change.reason]
    assert {fault.kind for fault in SCENARIO.faults} == {"error", "silence", "flapping"}
    for fault in SCENARIO.faults:
        (change,) = (each for each in failures if fault.start <= each.time <= fault.start + 2)
        assert not set(fault.sensors) & set(change.selected)
        assert len(change.selected) == 6


def test_the_shipped_scenario_shows_several_targets_rightly_labelled(events):
    for time in (9, 20, 29.9):
        truth = {target.track: target.true_class for target in SCENARIO.present(time)}
        assert len(truth) >= 3
        assert truth.items() <= labels_at(time, events).items()


def test_a_sensor_with_an_enable_topic_speaks_only_while_active(events):
    active, heard = (), set()
    for event in events:
        if isinstance(event, SetChange):
            active = event.selected
        elif isinstance(event, Message) and event.topic == "sensors/bow_sonar":
            heard.add("bow_sonar" in active)
    assert heard == {True}
    assert any("bow_sonar" not in change.selected for change in of_kind(SetChange, events))


def test_the_choice_of_sensors_matters_in_the_maritime_model():
    platform = [sensor.platform for sensor in MARITIME.sensors]

    def worst(chosen):
        losses = combinations({platform[i] for i in chosen}, 2)
        return max(total_penalty(i for i in chosen if platform[i] not in lost) for lost in losses)

    def chosen(solver):
        engine = Engine(MARITIME, solver=solver)
        engine.start(0)
        return [MARITIME.index(name) for name in engine.active]

    best = worst(chosen("auto"))
    assert median(map(worst, list(combinations(range(14), 6))[::30])) > 2.5 * best
    assert worst(range(6)) > 2.5 * best
    assert worst(chosen("greedy")) > 2 * best
    assert not MARITIME.notices


def test_statuses_reach_a_sensor_by_its_own_topic_glob_and_hardware_id(tmp_path):
    shared = {"groups": [], "health": "driver: *", "diagnostics_topic": "boat/diagnostics"}
    sensors = [
        shared | {"name": "a", "hardware_id": "1?"},
        shared | {"name": "b", "hardware_id": "2"},
    ]
    model = make_model(tmp_path, sensors=sensors)
    scenario = make_scenario(tmp_path, model, faults=[{"sensors": "b", "start": 3}])
    changes = of_kind(HealthChange, Mission(Engine(model), scenario))
    assert [(c.time, c.sensor, c.state) for c in changes] == [
        (0, "a", "ok"),
        (0, "b", "ok"),
        (3, "b", "error"),
    ]


@pytest.mark.parametrize(
    ("tracked", "tracks"), [("", {"target"}), ("ab", {"1", "2"}), ("a", {"1", "2", "target"})]
)
def test_the_default_scenario_suits_any_model(tmp_path, tracked, tracks):
    sensors = [
        {"name": name, "groups": [], "rate": 5, "track_field": "id" if name in tracked else None}
        for name in "ab"
    ]
    model = make_model(tmp_path, sensors=sensors)
    scenario = default_scenario(model)
    events = list(Mission(Engine(model, require=["a", "b"]), scenario))
    assert {target.true_class for target in scenario.targets} == set(model.classes)
    assert labels_at(17.9, events) == {t.track: t.true_class for t in scenario.present(17.9)}
    assert set(labels_at(17.9, events)) == tracks
    assert any("failed" in change.reason for change in of_kind(SetChange, events))
