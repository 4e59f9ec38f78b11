"""What the oracle cannot show: limits, reproducibility, and problems too large for it."""

from dataclasses import replace

import numpy as np
import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.selection.problem import Confusion, Problem
from rmpis_ros.selection.solvers import SOLVERS, solve
from support.models import make_model
from support.selection import generated


def hard():
    return generated(80, 25, 9, 3, 0.8, "total")


def timeless(solution):
    return replace(solution, seconds=0)


def test_a_work_limit_gives_the_same_answer_every_time():
    first, second = (solve(hard(), work_limit=0.1, time_limit=t) for t in (None, 600))
    assert not first.optimal
    assert 0 < first.lower_bound < first.worst_penalty
    assert timeless(first) == timeless(second)


def test_more_work_is_never_worse_and_soon_beats_the_paper():
    penalties = [solve(hard(), work_limit=work).worst_penalty for work in (0.02, 0.05, 0.2)]
    assert penalties == sorted(penalties, reverse=True)
    paper = [solve(hard(), name).worst_penalty for name in ("robust-greedy", "surrogate-greedy")]
    assert penalties[0] <= min(paper)
    assert penalties[-1] < min(paper)


def test_even_the_shortest_time_limit_matches_the_paper():
    for seed in range(10):
        problem = generated(20, 10, 7, 2, seed=seed)
        paper = solve(problem, "robust-greedy").worst_penalty
        assert solve(problem, time_limit=1e-9).worst_penalty <= paper * (1 + 1e-9)


@pytest.mark.parametrize("solver", ["auto", "exact", "brute-force"])
def test_the_time_limit_ends_a_search_that_would_take_years(solver):
    solution = solve(hard(), solver, time_limit=0.05)
    assert len(solution.selected) == 9
    assert not solution.optimal


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_interrupted_solver_stops_asking_and_returns_a_full_set(solver):
    polls = []
    solution = solve(hard(), solver, work_limit=1e6, interrupted=lambda: polls.append(1) or True)
    assert polls == [1]
    assert len(solution.selected) == 9


def test_brute_force_refuses_what_it_could_never_finish():
    with pytest.raises(InputError, match="use the `exact` solver"):
        solve(hard(), "brute-force")


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("classes", [2, 10])
def test_when_every_set_ties_one_failure_changes_little(graded, classes):
    evidence = np.ones((200, classes * (classes - 1) // 2))
    confusion = Confusion.of_arrays(
        evidence, 1 - np.eye(classes), graded, np.ones(200), np.arange(200)
    )
    current = frozenset(range(100, 112))
    problem = Problem(confusion, 12, 3, "max", frozenset(range(200)) - {100}, current=current)
    polls = []
    solution = solve(problem, interrupted=lambda: polls.append(1) or False)
    assert solution.optimal
    assert len(current ^ set(solution.selected)) == (2 if graded else 1)
    assert len(polls) < 50


@pytest.mark.parametrize("strength", [None, 0.8])
def test_solving_again_from_the_answer_keeps_it(strength):
    problem = generated(40, 12, 8, 2, strength)
    first = solve(problem, work_limit=0.3)
    again = solve(replace(problem, current=frozenset(first.selected)), work_limit=0.05)
    assert again.selected == first.selected


def test_three_tenths_fit_a_budget_of_three_tenths(tmp_path):
    sensors = [{"name": name, "groups": [], "cost": 0.1} for name in "wxyz"]
    problem = Problem.of(make_model(tmp_path, sensors=sensors, budget=0.3, failures=2))
    for solver in SOLVERS:
        solution = solve(problem, solver)
        assert (len(solution.selected), solution.failures) == (3, 2)


def test_required_sensors_over_budget_are_refused_unless_unusable(tmp_path):
    problem = replace(Problem.of(make_model(tmp_path)), require=frozenset({0, 1, 2}))
    with pytest.raises(InputError, match="cost 3, more than the budget of 2"):
        solve(problem)
    assert solve(replace(problem, usable=frozenset({1, 2, 3}))).selected == (1, 2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_usable_sensor_gives_the_empty_set(tmp_path, solver):
    problem = Problem.of(make_model(tmp_path, failures=1, objective="total"))
    solution = solve(replace(problem, usable=frozenset(), current=frozenset({0})), solver)
    assert (solution.selected, solution.failures, solution.optimal) == ((), 0, True)
    assert solution.worst_penalty == pytest.approx(3)
