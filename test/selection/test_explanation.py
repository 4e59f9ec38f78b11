from itertools import combinations

import pytest

from rmpis_ros.selection import explanation
from rmpis_ros.selection.explanation import explain
from rmpis_ros.selection.problem import indices
from rmpis_ros.selection.solvers import solve
from support.selection import Oracle, close, generated, random_model, random_problem


@pytest.mark.parametrize("seed", range(30))
def test_the_explanation_adds_up(tmp_path, seed):
    model = random_model(tmp_path, seed)
    problem = random_problem(model, seed)
    oracle, solution = Oracle(model, problem), solve(problem)
    told = explain(problem, indices(solution.selected), indices(solution.worst_attack))
    assert sum(mistake.penalty for mistake in told.mistakes) == close(solution.worst_penalty)
    assert tuple(part.sensor for part in told.contributions) == solution.selected
    for part in told.contributions:
        rest = frozenset(solution.selected) - {part.sensor}
        assert part.worst_penalty == close(oracle.worst(rest, solution.failures))
        assert part.nominal_penalty == close(oracle.penalty(rest))
    tables = [model.sensors[sensor].likelihood for sensor in problem.usable]
    pairs = combinations(range(len(model.classes)), 2)
    same = {(p, q) for p, q in pairs if all((table[p] == table[q]).all() for table in tables)}
    assert {pair[:2] for pair in told.inseparable if pair.confusion == 1} == same


def test_contributions_of_a_huge_set_are_estimates(monkeypatch):
    monkeypatch.setattr(explanation, "_WORK", 0.02)
    problem = generated(100, 12, 100, 30, 0.02)
    solution = solve(problem, work_limit=0.02)
    told = explain(problem, indices(solution.selected), indices(solution.worst_attack))
    assert not any(part.attack_exact for part in told.contributions)
    assert min(part.worst_penalty for part in told.contributions) > 0.999 * solution.worst_penalty
