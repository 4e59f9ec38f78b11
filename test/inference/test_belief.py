import math

import numpy as np
import pytest
from scipy.linalg import expm

from rmpis_ros.inference.belief import Belief
from rmpis_ros.runtime.engine import Engine
from support.models import make_model


def test_two_readings_give_the_posterior_worked_by_hand():
    belief = Belief(np.log([0.5, 0.25, 0.25]), switch_rate=0, time=0)
    belief.update(1, np.log([0.8, 0.4, 0.2]))
    belief.update(2, np.log([0.1, 0.5, 0.2]))
    # 0.5*0.8*0.1, 0.25*0.4*0.5 and 0.25*0.2*0.2 are as 4 : 5 : 1.
    assert np.exp(belief.at(1e6)) == pytest.approx([0.4, 0.5, 0.1])


@pytest.mark.parametrize("seconds", [1e-9, 0.3, 20, 1e9])
def test_relaxing_is_the_markov_chain_that_redraws_the_class(seconds):
    prior, rate = np.array([0.6, 0.3, 0.1]), 0.2
    belief = Belief(np.log(prior), rate, time=0)
    start = np.exp(belief.update(0, np.log([0.01, 0.2, 0.9])))
    generator = rate * (np.tile(prior, (3, 1)) - np.eye(3))
    expected = start @ expm(generator * min(seconds, 1e3))
    assert np.exp(belief.at(seconds)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(8))
def test_theorem_1_equal_belief_inside_the_equivalence_set_and_zero_outside(tmp_path, seed):
    random = np.random.default_rng(seed)
    classes = [f"c{i}" for i in range(8)]
    groups = random.integers(2, size=(2, 8))
    sensors = [
        {"name": f"s{i}", "groups": [[c for c, g in zip(classes, row, strict=True) if g == side]
                                     for side in set(row)]}
        for i, row in enumerate(groups)
    ]  # fmt: skip
    penalties = (1 - np.eye(8)).tolist()
    model = make_model(
        tmp_path, classes=classes, penalties=penalties, sensors=sensors, switch_rate=0
    )
    engine, truth = Engine(model, require=["s0", "s1"]), random.integers(8)
    for step in range(300):
        for sensor in model.sensors:
            engine.observe(
                step, sensor.name, random.choice(sensor.symbols, p=sensor.likelihood[truth])
            )

    equivalent = (groups == groups[:, [truth]]).all(axis=0)
    (result,) = engine.classifications()
    assert list(result.belief.values()) == pytest.approx(equivalent / equivalent.sum(), abs=1e-12)
    assert result.plausible == tuple(np.array(classes)[equivalent])


@pytest.mark.parametrize(("switch_rate", "updates"), [(0, 1_000_000), (0.001, 20_000)])
def test_a_million_updates_and_contradictory_certain_readings(switch_rate, updates):
    certain = np.log([[1, 1e-300, 1e-300], [1e-300, 1, 1e-300]])
    belief = Belief(np.log([1 / 3] * 3), switch_rate, time=0)
    for step in range(updates):
        log = belief.update(step * 0.01, certain[step % 2 if step % 1000 else 0])
    assert np.isfinite(log).all()
    assert math.fsum(np.exp(log)) == pytest.approx(1, abs=1e-12)
