"""A label waits until a change is worth its cost, and is stale once no reading supports it."""

import random

import numpy as np
import pytest

from rmpis_ros import Engine, LabelChange
from rmpis_ros.events import ERROR, OK, STALE
from support.engines import only, report
from support.models import make_model

CLASSES = ["water", "boat"]
PENALTIES = [[0, 1], [10, 0]]


def engine_of(folder, **keys):
    sensors = [
        {"name": x, "symbols": CLASSES, "likelihood": [[0.99, 0.01], [0.01, 0.99]]} for x in "ab"
    ]
    keys = {
        "normalize": False,
        "decision": "expected",
        "budget": 2,
        "failures": 0,
        "switch_rate": 0,
    } | keys
    return Engine(make_model(folder, classes=CLASSES, penalties=PENALTIES, sensors=sensors, **keys))


def turn(engine, time, name):
    """Two readings, which take the belief from 0.99 of one class to 0.99 of the other."""
    return engine.observe(time, "a", name) + engine.observe(time, "b", name)


@pytest.mark.parametrize(
    ("first", "then", "excess"), [("water", "boat", 9.89), ("boat", "water", 0.89)]
)
def test_a_dear_mistake_ends_sooner_than_a_cheap_one(tmp_path, first, then, excess):
    engine = engine_of(tmp_path, hold=2)
    engine.observe(0, "a", first)
    assert engine.label == first
    turn(engine, 1, then)
    engine.tick(1 + 2 / excess - 0.001)
    (held,) = engine.classifications()
    cost = PENALTIES[CLASSES.index(then)][CLASSES.index(first)]
    assert (held.label, held.level, held.max_penalty, held.worst_case) == (first, OK, cost, then)
    assert held.expected_penalty == pytest.approx(0.99 * cost)
    (change,) = only(LabelChange, engine.tick(1 + 2 / excess + 0.001))
    assert (change.label, engine.label) == (then, then)


def test_the_cost_begins_afresh_once_the_label_is_the_best_again(tmp_path):
    engine = engine_of(tmp_path, hold=1)
    engine.observe(0, "a", "boat")
    for second in range(1, 9):  # each spell costs 0.89
        turn(engine, second, "water" if second % 2 else "boat")
        assert engine.label == "boat"


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_the_sum_worked_from_the_beliefs(tmp_path, seed):
    chance = random.Random(seed)
    engine = engine_of(tmp_path, hold=1.5, switch_rate=3, plausible_ratio=0)
    label, regret, excess, time, changes = None, 0.0, None, 0.0, 0
    for _ in range(200):
        time += (gap := chance.uniform(0.01, 0.6))
        regret = 0.0 if excess is None else regret + excess * gap
        engine.observe(time, "a", chance.choices(CLASSES, [3, 1])[0])
        (track,) = engine.classifications()
        costs = np.array(list(track.belief.values())) @ PENALTIES
        if label is None or (regret >= 1.5 and label != costs.argmin()):
            label, regret, changes = costs.argmin(), 0.0, changes + 1
        excess = costs[label] - costs.min() or None
        assert track.label == CLASSES[label]
    assert changes > 2


def test_it_is_stale_at_once_with_no_sensor_and_until_a_new_reading(tmp_path):
    engine = engine_of(tmp_path, hold=100, recover_after=0)
    engine.observe(0, "a", "water")
    report(engine, 1, a=ERROR)
    assert engine.label == "water"
    report(engine, 1, b=ERROR)
    assert (engine.label, engine.classifications()[0].level) == ("", STALE)
    report(engine, 2, a=OK, b=OK)
    engine.tick(2.5)
    assert (engine.active, engine.label) == (("a", "b"), "")
    turn(engine, 3, "boat")
    engine.tick(3.1)
    assert engine.classifications()[0].level == OK


@pytest.mark.parametrize("hold", ["none", 0.5])
def test_a_label_that_drift_alone_has_brought_is_stale(tmp_path, hold):
    engine = engine_of(tmp_path, switch_rate=0.1, hold=hold)
    engine.observe(0, "a", "water")
    seen = set()
    for step in range(1, 100):
        engine.tick(step / 10)
        (track,) = engine.classifications()
        seen.add((track.label, track.level, engine.label))
    assert seen == {("water", OK, "water"), ("boat", STALE, "")}
    engine.observe(10, "a", "water")  # which does not wait
    assert engine.label == "water"


def test_a_change_of_rule_is_no_drift(tmp_path):
    engine = engine_of(tmp_path, decision="most_likely")
    engine.observe(0, "a", "water")
    engine.configure(decision="minimax")
    assert engine.label == "boat"
