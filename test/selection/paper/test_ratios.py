from itertools import combinations, product

import numpy as np
import pytest

from rmpis_ros.selection.paper import ratios
from rmpis_ros.selection.paper.theorems import theorem_2, theorem_3, theorem_3_fraction
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import solve
from support.models import make_model
from support.selection import generated

DISTINCT = [[0, 0.7, 0.3], [0.6, 0, 0.4], [0.2, 0.8, 0]]


def least(fractions):
    return min([1.0, *(top / bottom for top, bottom in fractions if bottom > 1e-12)])


@pytest.mark.parametrize("seed", range(8))
def test_enumeration_follows_the_definitions(seed):
    problem = generated(4, 5, 3, 1, (None, 0.5)[seed % 2], ("max", "total")[seed // 4], seed)
    sets = [frozenset(s) for size in range(5) for s in combinations(range(4), size)]
    f = {s: 5 - problem.nominal_penalty(indices(s)) for s in sets}
    pairs = list(product(sets, sets))
    found = ratios.enumerated_ratios(problem)
    assert found == pytest.approx(
        (
            least((sum(f[b | {x}] - f[b] for x in a - b), f[a | b] - f[b]) for a, b in pairs),
            1
            - least(
                (f[s] - f[s - {i}], f[s | v] - f[s - {i} | v]) for s, v in pairs for i in s - v
            ),
            least((f[s], sum(f[frozenset({i})] for i in s)) for s in sets),
            least((f[a] + f[b], f[a | b]) for a, b in pairs if not a & b),
        ),
        abs=1e-9,
    )
    if problem.objective == "total":
        assert found.submodularity == pytest.approx(1)  # Lemma 3
        whole = sets[-1]
        assert ratios.true_curvature(problem) == pytest.approx(
            1 - least((f[whole] - f[whole - {e}], f[frozenset({e})]) for e in whole)
        )


def test_closed_forms_and_theorem_2_worked_by_hand(tmp_path):
    problem = Problem.of(make_model(tmp_path, penalties=DISTINCT, budget=4, failures=1))
    assert ratios.closed_form_ratios(problem) == pytest.approx((0.25, 0.75, 0.05, 0.4))
    share = 0.0125 / 1.0125 * (1 - np.exp(-0.25 * 0.5 / 0.75))
    bound = theorem_2(problem, beta=2)
    assert bound.unmet == ()
    assert bound.fraction == pytest.approx(0.4 * share / (1 + share))


def test_lemma_2_understates_the_inverse_curvature(tmp_path):
    sensors = [{"name": "a", "groups": [["warship", "cargo"]]}]
    sensors += [{"name": "b", "groups": [["warship", "debris"]]}]
    penalties = [[0, 0.7, 0.3], [0, 0, 0], [0, 0, 0]]
    problem = Problem.of(make_model(tmp_path, penalties=penalties, sensors=sensors))
    assert ratios.enumerated_ratios(problem).inverse_curvature == 1 > 1 - 0.3 / 0.7


def test_lemma_4_overstates_the_curvature(tmp_path):
    sensors = [{"name": "a", "groups": []}]
    problem = Problem.of(make_model(tmp_path, penalties=DISTINCT, sensors=sensors))
    assert ratios.closed_form_curvature(problem) == pytest.approx(0.75)
    assert ratios.true_curvature(problem) == pytest.approx(0)


@pytest.mark.parametrize(
    ("changes", "beta", "reason"),
    [
        ({}, 1, "beta is not above 1"),
        ({}, 5, "over the budget"),
        ({"horizon": 2}, 2, "horizon"),
        ({"failures": 0}, 2, "no failures"),
        ({"objective": "total"}, 2, "not `max`"),
        ({"penalties": [[0, 1, 1], [1, 0, 2], [1, 2, 0]]}, 2, "Assumption 2"),
        (
            {"penalties": [[0, 0.1, 0.2], [0.3, 0, 0.1], [0.1, 0.2, 0]], "normalize": False},
            2,
            "Remark 2",
        ),
    ],
)
def test_theorem_2_says_why_it_does_not_apply(tmp_path, changes, beta, reason):
    keys = {"penalties": DISTINCT, "budget": 4, "failures": 1} | changes
    bound = theorem_2(Problem.of(make_model(tmp_path, **keys)), beta)
    assert bound.fraction is None
    assert reason in " ".join(bound.unmet)


def test_theorem_3_worked_by_hand():
    assert theorem_3_fraction(1, 10, 3) == pytest.approx((1 - 1 / np.e) / 4)
    assert theorem_3_fraction(0, 10, 3) == 1


def test_theorem_3_holds():
    for seed in range(40):
        problem = generated(6, 6, 3 + seed % 3, 1 + seed % 2, objective="total", seed=seed)
        greedy, best = (6 - solve(problem, s).worst_penalty for s in ("surrogate-greedy", "exact"))
        assert greedy >= theorem_3(problem).fraction * best > 0


def test_too_many_sensors_are_not_enumerated():
    assert theorem_2(generated(13, 4, 5, 1), 1.1).defined is None
