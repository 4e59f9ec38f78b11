import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy.linalg import expm

from rmpis_ros.classification.belief import Belief
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.classification.transition import Transition
from rmpis_ros.engine.engine import Engine
from rmpis_ros.model.modes import Modes
from support.models import make_model


def factor(*numbers):
    return Factor.of_logs(np.log(numbers))


def new_belief(prior, switch_rate):
    return Belief(Transition(Modes.single(len(prior)), np.array(prior), switch_rate, 0), time=0)


def normalised(weights):
    return np.divide(weights, sum(weights))


def test_two_readings_give_the_posterior_worked_by_hand():
    belief = new_belief([0.5, 0.25, 0.25], switch_rate=0)
    belief.update(1, factor(0.8, 0.4, 0.2))
    belief.update(2, factor(0.1, 0.5, 0.2))
    # 0.5*0.8*0.1, 0.25*0.4*0.5 and 0.25*0.2*0.2 are as 4 : 5 : 1.
    assert normalised(belief.at(1e6)) == pytest.approx([0.4, 0.5, 0.1])


@pytest.mark.parametrize("seconds", [1e-9, 0.3, 20, 1e9])
def test_relaxing_is_the_markov_chain_that_redraws_the_class(seconds):
    prior, rate = np.array([0.6, 0.3, 0.1]), 0.2
    belief = new_belief(prior, rate)
    start = normalised(belief.update(0, factor(0.01, 0.2, 0.9))[0])
    generator = rate * (np.tile(prior, (3, 1)) - np.eye(3))
    expected = start @ expm(generator * min(seconds, 1e3))
    assert normalised(belief.at(seconds)) == pytest.approx(expected)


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


@pytest.mark.parametrize("switch_rate", [0, 1e-250, 1e-3, 5])
def test_a_long_run_agrees_with_decimals_that_cannot_underflow(switch_rate):
    random, prior = np.random.default_rng(0), [0.5, 0.3, 0.2]
    belief, exact = new_belief(prior, switch_rate), [Decimal(p) for p in prior]
    time = 0
    with localcontext() as context:
        context.prec = 300
        for step in range(400):
            # One class is driven far below the least float, and then brought back.
            likelihood = random.uniform(0.1, 1, 3) * (
                [1, 1e-9, 1] if step < 200 else [1e-9, 1, 1e-9]
            )
            seconds = int(random.integers(2))
            time += seconds
            kept = (Decimal(-switch_rate) * seconds).exp()
            exact = [
                (kept * old / sum(exact) + (1 - kept) * Decimal(p)) * Decimal(new)
                for old, p, new in zip(exact, prior, likelihood, strict=True)
            ]
            expected = [float(each / sum(exact)) for each in exact]
            weights, _ = belief.update(time, factor(*likelihood))
            assert normalised(weights) == pytest.approx(expected, rel=1e-8, abs=1e-280)


@pytest.mark.parametrize(
    ("switch_rate", "certainty", "updates"), [(0.001, 1e-6, 10**6), (0, 1e-300, 10**5)]
)
def test_a_million_updates_and_contradictory_certain_readings(switch_rate, certainty, updates):
    certain = factor(1, certainty, certainty), factor(certainty, 1, certainty)
    belief = new_belief([1 / 3] * 3, switch_rate)
    for step in range(updates):
        belief.update(step * 0.01, certain[step % 2 if step % 1000 else 0])
    assert math.fsum(belief.at(updates * 0.01)) == pytest.approx(1, abs=1e-12)
