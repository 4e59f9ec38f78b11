"""Belief over modes, against a forward algorithm with the matrix exponential of the chain."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from rmpis_ros import Engine
from support.models import make_model

CLASSES = ["warship", "cargo", "debris"]


def generator(prior, weights, switch_rate, mode_rate):
    """The rate from each mode to each other."""
    states = [(p, w / sum(each)) for p, each in enumerate(weights) for w in each]
    rates = np.array(
        [
            [w * (switch_rate * prior[q] + mode_rate * (p == q)) for q, w in states]
            for p, _ in states
        ]
    )
    return rates - np.diag(rates.sum(axis=1)), np.array([prior[p] * w for p, w in states]), states


@pytest.mark.parametrize("seed", range(12))
def test_the_engine_is_the_forward_algorithm(tmp_path, seed):
    random = np.random.default_rng(seed)
    weights = [random.uniform(0.1, 1, count).tolist() for count in random.permutation([1, 2, 5])]
    prior, power = random.dirichlet([3] * 3), [1, 0.4, 90][seed % 3]
    rates = {"switch_rate": [0, 0.3][seed % 2], "mode_rate": [0, 2][seed // 2 % 2]}
    rows = [random.dirichlet([2] * 4, len(each)) for each in weights]
    sensor = {
        "name": "s",
        "bins": [1, 2, 3],
        "weight": power,
        "likelihood": [r.tolist() for r in rows],
    }
    engine = Engine(
        make_model(tmp_path, prior=prior.tolist(), modes=weights, sensors=[sensor], **rates)
    )
    chain, belief, states = generator(prior, weights, **rates)
    belief, table = belief.astype(np.longdouble), np.concatenate(rows).astype(np.longdouble)
    time = 0.0
    engine.tick(time)
    for step in range(40):
        gap, symbol = random.choice([0, 0.05, 1.5]), int(random.integers(4))
        time += gap
        belief = belief @ expm(chain * gap)
        if step % 5:
            engine.observe(time, "s", symbol + 0.5)
            belief *= table[:, symbol] ** power
        else:
            engine.tick(time)
        belief /= belief.sum()
        expected = [
            sum(b for b, (p, _) in zip(belief, states, strict=True) if p == c) for c in range(3)
        ]
        assert list(engine.classifications()[0].belief.values()) == pytest.approx(
            expected, abs=1e-9
        )


def test_two_sensors_tell_together_what_neither_tells_alone(tmp_path):
    """A cargo ship's two readings agree, and a warship's differ."""
    low, high = [0.9, 0.1], [0.1, 0.9]
    sensors = [
        {"name": "a", "bins": [0], "likelihood": {"cargo": [low, high], "warship": [low, high]}},
        {"name": "b", "bins": [0], "likelihood": {"cargo": [low, high], "warship": [high, low]}},
    ]
    keys = {"classes": CLASSES[:2], "penalties": [[0, 1], [1, 0]], "modes": [[1, 1], [1, 1]]}
    engine = Engine(make_model(tmp_path, sensors=sensors, horizon=1, **keys))
    engine.observe(0, "a", 1)
    assert engine.classifications()[0].belief["cargo"] == pytest.approx(0.5)
    engine.observe(0, "b", 1)
    assert engine.classifications()[0].belief["cargo"] == pytest.approx(0.82)


def test_a_mode_that_was_all_but_ruled_out_can_come_back(tmp_path):
    rows = {"warship": [[0.999, 0.001], [0.9, 0.1]], "cargo": [0.001, 0.999], "debris": [0.5, 0.5]}
    sensor = {"name": "s", "symbols": ["x", "y"], "likelihood": rows}
    engine = Engine(
        make_model(tmp_path, modes={"warship": [1, 1]}, sensors=[sensor], switch_rate=0)
    )
    for symbol in "x" * 500 + "y" * 5500:
        engine.observe(0, "s", symbol)
    belief = engine.classifications()[0].belief
    assert math.fsum(belief.values()) == pytest.approx(1)
    assert belief["cargo"] > 0.99
