import random
from collections import Counter
from itertools import combinations

import pytest

from rmpis_ros.simulation.faults import worst_victims
from support.maritime import MARITIME, total_penalty
from support.models import make_model
from support.scenarios import make_simulation, on_topic


@pytest.mark.parametrize("platforms", [1, 2, 3])
def test_the_adversary_finds_what_brute_force_does(platforms):
    rng, sensors = random.Random(platforms), MARITIME.sensors
    for _ in range(10):
        active = sorted(rng.sample(range(len(sensors)), 7))
        victims = worst_victims(MARITIME, tuple(active), platforms)
        hit = {sensor.platform for sensor in sensors if sensor.name in victims}
        penalties = {
            frozenset(lost): total_penalty(i for i in active if sensors[i].platform not in lost)
            for lost in combinations({sensors[i].platform for i in active}, platforms)
        }
        assert penalties[frozenset(hit)] == pytest.approx(max(penalties.values()))
        assert len(victims) == 2 * platforms, "a platform takes its idle sensors down too"


def test_the_adversary_may_take_everything(tmp_path):
    assert worst_victims(make_model(tmp_path), (0, 2), 5) == ("a", "c")


def failed(simulation, until):
    statuses = on_topic("/diagnostics", simulation, until)[-1].fields["status"]
    return [status["name"] for status in statuses if status["level"]]


def test_the_adversary_waits_for_a_set_and_moves_on_at_its_next_strike(tmp_path):
    faults = [{"adversary": 1, "start": 1, "period": 3, "end": 6}]
    simulation = make_simulation(tmp_path, make_model(tmp_path), faults=faults)
    assert failed(simulation, 2) == []
    # a and d are alike, so the loss of the third sensor hurts most.
    simulation.set_active(["a", "b", "d", "another model's"])
    assert failed(simulation, 2) == ["b"]
    simulation.set_active(["a", "c", "d"])
    assert failed(simulation, 3.9) == ["b"]
    assert failed(simulation, 4) == ["c"]
    assert failed(simulation, 6) == []


def under(folder, **fault):
    """What a warship makes sensor `a` read from 5 s on, and whether any status is bad."""
    sensors = [{"name": "a", "symbols": ["w", "c", "d"], "rate": 100}]
    sensors[0]["likelihood"] = [[0.8, 0.1, 0.1], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8]]
    faults = [{"start": 5} | fault]
    simulation = make_simulation(folder, make_model(folder, sensors=sensors), faults=faults)
    simulation.set_active(["a"])
    messages = [each for each in simulation.until(9.9) if each.time > 5]
    statuses = [each for each in messages if each.topic == "/diagnostics"]
    assert {each.fields["status"][0]["level"] for each in statuses} == {0}
    return Counter(each.fields["data"] for each in messages if each.topic.endswith("sensors/a"))


@pytest.mark.parametrize("victims", [{"sensors": ["a"]}, {"adversary": 1}])
def test_faults_that_the_driver_does_not_report(tmp_path, victims):
    assert not under(tmp_path, kind="jam", **victims)
    assert list(under(tmp_path, kind="stuck", **victims).values()) == [pytest.approx(490, abs=2)]
    # Debris is the dearest thing to take a warship for.
    assert under(tmp_path, kind="spoof", **victims)["d"] == pytest.approx(392, abs=30)
    chosen = victims | {"class": "cargo"}
    assert under(tmp_path, kind="spoof", **chosen)["c"] == pytest.approx(392, abs=30)
