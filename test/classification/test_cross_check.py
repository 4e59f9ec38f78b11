"""A sensor that its peers contradict is discounted, named, replaced and tried again."""

import numpy as np
import pytest

from rmpis_ros import Engine
from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.events import ERROR, HealthChange, SetChange, Status
from support.engines import only
from support.models import make_model

CLASSES = ["warship", "cargo", "debris"]
ROWS = (0.7 * np.eye(3) + 0.1).tolist()


def engine_of(folder, sensors=4, **keys):
    declared = [
        {"name": name, "symbols": CLASSES, "likelihood": ROWS, "rate": 10}
        for name in "abcde"[:sensors]
    ]
    keys = {"budget": 3, "horizon": 0.2, "cross_check": True, "decision": "most_likely"} | keys
    return Engine(make_model(folder, sensors=declared, **keys))


def run(engine, start, end, seen, seed=0):
    """`seen(sensor, time)` is the class that a sensor's readings are drawn from."""
    random, outputs = np.random.default_rng(seed), []
    for step in range(round(start * 10), round(end * 10)):
        outputs += engine.tick(step / 10)
        for name in engine.active:
            symbol = random.choice(CLASSES, p=ROWS[CLASSES.index(seen(name, step / 10))])
            outputs += engine.observe(step / 10, name, symbol)
    return outputs


def suspects(outputs):
    return [each for each in only(HealthChange, outputs) if each.state == "suspect"]


@pytest.mark.parametrize("seed", range(5))
def test_a_spoofed_sensor_is_named_and_replaced(tmp_path, seed):
    engine = engine_of(tmp_path)
    outputs = run(engine, 0, 5, lambda name, _: "debris" if name == "b" else "warship", seed)
    assert [each.sensor for each in suspects(outputs)] == ["b"]
    assert (engine.active, engine.snapshot().reason) == (("a", "c", "d"), "b failed (suspect)")
    assert engine.label == "warship"


def test_it_is_tried_again_ever_more_rarely_and_can_clear_itself(tmp_path):
    engine = engine_of(tmp_path, sensors=3, retry_after=2)
    lying = run(engine, 0, 30, lambda name, _: "debris" if name == "b" else "warship")
    times = [each.time for each in suspects(lying)]
    trials = np.diff(times) - [2, 4, 8]
    assert ((trials > 1.5) & (trials < 3.5)).all()
    assert not suspects(run(engine, 30, 60, lambda *_: "warship"))
    assert engine.active == ("a", "b", "c")
    assert not any(each.discounted for each in engine.snapshot().sensors)


@pytest.mark.parametrize("seed", range(5))
def test_a_target_that_changes_class_is_no_fault(tmp_path, seed):
    engine = engine_of(tmp_path, switch_rate=0.01)
    outputs = run(engine, 0, 40, lambda _, time: CLASSES[int(time / 4) % 3], seed)
    assert (suspects(outputs), engine.snapshot().disputes, len(only(SetChange, outputs))) == (
        [],
        {},
        1,
    )


def test_of_two_that_disagree_neither_is_failed_and_the_user_is_told(tmp_path):
    engine = engine_of(tmp_path, budget=2)
    outputs = run(engine, 0, 20, lambda name, _: "debris" if name == "b" else "warship")
    assert (suspects(outputs), engine.active) == ([], ("a", "b"))
    (line,) = (each.explain() for each in mismatches(engine.snapshot()) if each.grave)
    assert "'a', 'b' contradict each other" in line
    (track,) = engine.classifications()
    assert max(track.belief.values()) < 0.95, "the belief does not take a side"


def test_with_honest_sensors_the_belief_is_nearly_that_of_bayes(tmp_path):
    checked, plain = engine_of(tmp_path), engine_of(tmp_path, cross_check=False)
    for engine in (checked, plain):
        for step, (name, symbol) in enumerate(zip("abca", [1, 1, 0, 1], strict=True)):
            engine.observe(step / 10, name, CLASSES[symbol])
    found, expected = (each.classifications()[0].belief for each in (checked, plain))
    assert found == pytest.approx(expected, abs=0.01)


def test_switching_it_on_and_off_keeps_the_beliefs(tmp_path):
    engine = engine_of(tmp_path, cross_check=False)
    engine.observe(0, "a", "cargo")
    for on in (True, False):
        engine.configure(cross_check=on)
        (track,) = engine.classifications()
        assert list(track.belief.values()) == pytest.approx([0.1, 0.8, 0.1])
        assert track.readings == 1


@pytest.mark.parametrize("seed", range(3))
def test_a_sensor_that_is_late_with_the_news_is_not_failed(tmp_path, seed):
    def seen(name, time):
        return CLASSES[int(max(time - 0.9 * (name == "b"), 0) / 8) % 3]

    assert not suspects(run(engine_of(tmp_path, switch_rate=0.01), 0, 40, seen, seed))


def test_a_newcomer_is_not_blamed_for_news_that_its_one_peer_misses(tmp_path):
    engine = engine_of(tmp_path, budget=2)
    run(engine, 0, 5, lambda *_: "warship")
    engine.report(5, [Status("b", ERROR)])
    outputs = run(engine, 5, 9, lambda name, _: "warship" if name == "a" else "debris")
    assert (suspects(outputs), list(engine.snapshot().disputes)) == ([], [("a", "c")])
