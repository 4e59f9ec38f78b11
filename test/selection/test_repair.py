from dataclasses import replace

from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import repair
from support.models import make_model
from support.selection import Oracle, cost, random_model, random_problem


def test_it_keeps_what_it_can_and_spans_enough_platforms(tmp_path):
    kept = spanned = 0
    for seed in range(150):
        model = random_model(tmp_path, seed)
        problem = random_problem(model, seed)
        oracle, selected = Oracle(model, problem), set(repair(problem))
        assert oracle.allows(selected)
        wanted = (problem.current | problem.require) & problem.usable
        if oracle.allows(wanted):
            kept += bool(wanted)
            assert wanted <= selected
        if not problem.current and problem.confusion.informative.all() and cost(model, selected):
            spanned += 1
            assert len(oracle.platforms(selected)) > problem.survivable
    assert min(kept, spanned) > 5


def test_it_replaces_a_lost_sensor_with_one_that_mends_the_gap(tmp_path):
    problem = Problem.of(make_model(tmp_path))
    problem = replace(problem, current=frozenset({1, 3}), usable=frozenset({0, 2, 3}))
    assert repair(problem) == (2, 3)


def test_a_lower_budget_drops_sensors_and_adds_none(tmp_path):
    problem = replace(Problem.of(make_model(tmp_path)), current=frozenset({0, 2, 3}))
    assert repair(problem) == (0, 2)
