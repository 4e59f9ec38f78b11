"""A sensor with positions is kept through the worst loss."""

from itertools import combinations

import numpy as np
import pytest

from rmpis_ros import select
from rmpis_ros.events import ERROR, OK
from rmpis_ros.selection.api import pose
from rmpis_ros.selection.solvers import SOLVERS, assess
from support.detectors import CAMERA, RADAR, detector_engine
from support.engines import report
from support.models import plain_model, write_model

WEAK = [RADAR | {"name": f"radar{n}", "accuracy": 0.55} for n in range(3)]
STRONG = [CAMERA | {"name": f"camera{n}", "groups": []} for n in range(4)]


def random_model(folder, seed):
    random, sensors = np.random.default_rng(seed), []
    for number in range(7):
        placed = number < 3
        keys = {"name": f"s{number}", "field": "x[].a", "cost": int(random.integers(1, 4))}
        keys |= {"position_field" if placed else "bearing_field": "x[].b", "symbols": ["p", "q"]}
        keys["likelihood"] = random.dirichlet([9 if placed else 1] * 2, 3).tolist()
        sensors.append(keys | {"platform": f"p{random.integers(5)}"})
    budget, failures = int(random.integers(2, 10)), int(random.integers(3))
    return plain_model(folder, 2, sensors=sensors, horizon=2, budget=budget, failures=failures)


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_is_that_of_brute_force_over_the_allowed_sets(tmp_path, seed):
    model = random_model(tmp_path, seed)

    def platforms(sensors, only=range(7)):
        return min(len({model.platform_ids[i] for i in sensors if i in only}), model.failures + 1)

    sets = [
        each
        for size in range(8)
        for each in combinations(range(7), size)
        if sum(model.sensors[i].cost for i in each) <= model.budget
    ]
    wanted = max((platforms(each, range(3)), platforms(each)) for each in sets)
    allowed = [each for each in sets if (platforms(each, range(3)), platforms(each)) == wanted]
    losses = max(wanted[1] - 1, 0)
    best = min(assess(pose(model, failures=losses), each).worst_penalty for each in allowed)
    choice = select(model, solver="exact")
    assert platforms(map(model.index, choice.selected), range(3)) == wanted[0]
    assert (choice.optimal, choice.failures) == (True, losses)
    assert choice.lower_bound == pytest.approx(best) == choice.worst_penalty
    assert choice.keeps_positions == (wanted[0] > losses)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_keeps_two_radars_against_one_loss(tmp_path, solver):
    model = plain_model(tmp_path, 2, sensors=WEAK + STRONG, budget=4, failures=1, horizon=0.3)
    assert sum("radar" in each for each in select(model, solver=solver).selected) >= 2


def test_failover_keeps_them_and_takes_one_back_at_a_higher_penalty(tmp_path):
    engine = detector_engine(tmp_path, *WEAK, *STRONG, budget=4, failures=1, horizon=0.3)

    def radars():
        return sum("radar" in each for each in engine.active)

    assert radars() == 2
    (first,) = [x for x in report(engine, 1, radar0=ERROR) if hasattr(x, "selected")][:1]
    assert {"radar1", "radar2"} <= set(first.selected)
    report(engine, 2, radar0=ERROR, radar1=ERROR)
    assert radars() == 1
    for time in (3, 4, 5, 6):
        report(engine, time, radar0=ERROR, radar1=OK)
    assert radars() == 2


def test_select_says_when_it_cannot(rmpis, tmp_path):
    path = write_model(tmp_path, sensors=WEAK[:1] + STRONG, budget=3, failures=1, horizon=0.3)
    result = rmpis("select", path, "--json")
    assert ("radar0" in result.json["selected"], result.json["keeps_positions"]) == (True, False)
    assert "bearings begin no track" in result.err
