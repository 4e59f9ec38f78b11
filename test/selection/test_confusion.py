import math
import pickle

import pytest

from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import solve
from support.models import make_model


def coin(name, heads, **keys):
    rows = {"a": [heads[0], 1 - heads[0]], "b": [heads[1], 1 - heads[1]]}
    return {"name": name, "symbols": ["heads", "tails"], "likelihood": rows} | keys


def two_classes(folder, sensors, **changes):
    keys = {"classes": ["a", "b"], "penalties": [[0, 1], [1, 0]], "sensors": sensors}
    return Problem.of(make_model(folder, **keys | changes))


@pytest.mark.parametrize(
    ("objective", "selected", "penalty"),
    [
        ("max", [], 22 / 40 + 12 / 16 + 9 / 12),
        ("total", [], 3),
        ("max", [0], 4 / 16 + 3 / 12),
        ("total", [1], 18 / 40 + 12 / 16),
        ("max", [0, 3], 4 / 16 + 3 / 12),
        ("total", [0, 1], 0),
    ],
)
def test_penalty_worked_by_hand(tmp_path, objective, selected, penalty):
    problem = Problem.of(make_model(tmp_path, objective=objective))
    assert problem.nominal_penalty(indices(selected)) == pytest.approx(penalty)


def test_horizon_raises_the_bhattacharyya_coefficient_to_the_readings(tmp_path):
    problem = two_classes(tmp_path, [coin("s", (0.9, 0.1), rate=4, weight=0.5)], horizon=1.5)
    assert problem.nominal_penalty(indices([0])) == pytest.approx(2 * 0.6**3)


def test_no_horizon_is_the_limit_of_a_long_one(tmp_path):
    sets = ([], [0], [0, 3], [1, 2])
    limit, long = Problem.of(make_model(tmp_path)), Problem.of(make_model(tmp_path, horizon=1e6))
    for selected in map(indices, sets):
        assert long.nominal_penalty(selected) == limit.nominal_penalty(selected)


def test_a_tiny_difference_still_counts(tmp_path):
    sensors = [coin("s", (0.5, 0.5 + 1e-9))]
    assert two_classes(tmp_path, sensors).nominal_penalty(indices([0])) == 0
    evidence = two_classes(tmp_path, sensors, horizon=1).confusion.evidence
    assert evidence[0, 0] == pytest.approx(1e-18 / 2, rel=1e-5, abs=0)


def test_penalties_near_1e_minus_100_are_told_apart(tmp_path):
    sensors = [coin(f"s{i}", (0.9, 0.1), weight=w) for i, w in enumerate((1, 1.001, 0.999))]
    solution = solve(two_classes(tmp_path, sensors, horizon=450, budget=1))
    assert solution.selected == (1,)
    assert math.log(solution.worst_penalty / 2) == pytest.approx(450.45 * math.log(0.6))


def test_problem_and_solution_survive_pickling(tmp_path):
    problem = Problem.of(make_model(tmp_path))
    solution = solve(problem)
    assert pickle.loads(pickle.dumps(solution)) == solution
    assert solve(pickle.loads(pickle.dumps(problem))).selected == solution.selected
    assert {type(sensor) for sensor in solution.selected} == {int}
    assert type(solution.optimal) is bool
    assert type(solution.worst_penalty) is type(solution.lower_bound) is float
