from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from rmpis_ros.selection.solvers import assess
from support.selection import close, generated


@pytest.mark.parametrize("strength", [None, 0.03, 0.5, 8])
@pytest.mark.parametrize("objective", ["max", "total"])
def test_search_finds_the_worst_of_all_attacks(strength, objective):
    losses = np.array([[s not in lost for s in range(15)] for lost in combinations(range(15), 6)])
    for seed in range(6):
        problem = generated(15, 8, 15, 6, strength, objective, seed)
        solution = assess(problem, range(15))
        assert solution.attack_exact
        assert len(solution.worst_attack) == 6
        assert solution.worst_penalty == close(
            problem.penalty(losses @ problem.confusion.evidence).max()
        )


@pytest.mark.parametrize("strength", [None, 0.5])
def test_eight_of_thirty_takes_little_work(strength):
    assert assess(generated(30, 15, 30, 8, strength), range(30), work_limit=0.5).attack_exact


def test_an_attack_cut_short_is_called_an_estimate():
    solution = assess(generated(100, 12, 100, 30, 0.02), range(100), work_limit=0.03)
    assert not solution.attack_exact
    assert len(solution.worst_attack) == 30
    assert solution.worst_penalty > solution.nominal_penalty


def test_a_set_with_too_few_platforms_loses_everything():
    problem = replace(generated(10, 5, 6, 2), objective="total")
    solution = assess(problem, [3, 7])
    assert solution.worst_attack == (3, 7)
    assert solution.worst_penalty == pytest.approx(5)
