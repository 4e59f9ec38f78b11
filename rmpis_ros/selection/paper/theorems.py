"""The figures of the paper's Theorems 2 and 3, and whether their assumptions hold.

Each is the fraction of the optimal utility that the theorem promises its algorithm. Theorem 2
rests on a lemma that fails, so this package's own guarantee is the solver's `lower_bound`.
"""

import math
from dataclasses import dataclass

import numpy as np

from rmpis_ros.selection.paper import ratios
from rmpis_ros.selection.paper.greedy import oblivious_count
from rmpis_ros.selection.problem import Problem, indices


@dataclass(frozen=True)
class PaperBound:
    """What a theorem says of a problem."""

    theorem: int
    fraction: float | None
    """None when an assumption is not met."""
    unmet: tuple[str, ...]
    """Why the theorem does not apply, if it does not."""
    closed_form: dict[str, float]
    """The theorem's quantities by the paper's lemmas."""
    defined: dict[str, float] | None
    """The same by their definitions; None if there are too many sensors to enumerate."""


def theorem_2(problem: Problem, beta: float) -> PaperBound:
    """The paper's formula for Algorithm 1, from the closed forms."""
    closed, defined = ratios.closed_form_ratios(problem), ratios.enumerated_ratios(problem)
    size, failures = _size(problem), problem.survivable
    reasons = {
        "the objective is not `max`": problem.objective != "max",
        "there are no failures": failures == 0,
        "beta is not above 1": beta <= 1,
        "ceil(beta A) is over the budget": oblivious_count(beta, failures) > size,
        "a class has two equal penalties (Assumption 2)": closed.submodularity == 0,
        "no penalty reaches 0.5, so kappa is over 1 (Remark 2)": closed.subadditivity > 1,
    }
    unmet = _unmet(problem, reasons)
    fraction = None if unmet else theorem_2_fraction(closed, beta, failures / size)
    return PaperBound(2, fraction, unmet, closed._asdict(), defined and defined._asdict())


def theorem_2_fraction(known: ratios.Ratios, beta: float, attacked: float) -> float:
    """kappa P e / (1 + P e), where `attacked` is c = A / K.

    P = x / (1 + x) with x = (beta - 1) nu (1 - alpha), and
    e = 1 - exp(-gamma (1 - beta c) / (1 - c)).
    """
    spread = (beta - 1) * known.superadditivity * (1 - known.inverse_curvature)
    greedy = -math.expm1(-known.submodularity * (1 - beta * attacked) / (1 - attacked))
    share = spread / (1 + spread) * greedy
    return known.subadditivity * share / (1 + share)


def theorem_3(problem: Problem) -> PaperBound:
    """The bound for Algorithm 2, from the curvature by its definition."""
    curvature = ratios.true_curvature(problem)
    size, failures = _size(problem), problem.survivable
    unmet = _unmet(problem, {"the objective is not `total`": problem.objective != "total"})
    fraction = None if unmet else theorem_3_fraction(curvature, size, failures)
    closed = {"curvature": ratios.closed_form_curvature(problem)}
    return PaperBound(3, fraction, unmet, closed, {"curvature": curvature})


def theorem_3_fraction(curvature: float, size: int, failures: int) -> float:
    """max(1 - c, h) (1 - exp(-c)) / c, with h = max(1 / (1 + A), 1 / (K - A))."""
    resilience = max(1 - curvature, 1 / (1 + failures), 1 / (size - failures))
    return resilience * (-math.expm1(-curvature) / curvature if curvature else 1.0)


def _unmet(problem: Problem, own: dict[str, bool]) -> tuple[str, ...]:
    confusion, sensors = problem.confusion, indices(problem.usable)
    reasons = {
        "no sensor can be chosen": not len(problem.optional),
        "the model has a horizon": confusion.graded,
        "a class has several modes": problem.penalty.blend is not None,
        "sensors have views": len(confusion.zones) > 1,
        "costs are not all 1": bool((confusion.costs[sensors] != 1).any()),
        "sensors share platforms": len(set(confusion.platforms[sensors].tolist())) < len(sensors),
        "sensors are required": len(problem.required) > 0,
        "a row of penalties does not sum to 1": not np.allclose(confusion.xi.sum(axis=1), 1),
    }
    return tuple(reason for reason, holds in (reasons | own).items() if holds)


def _size(problem: Problem) -> int:
    """K: how many sensors the algorithms choose when each costs 1."""
    return min(int(problem.spare(indices(()))), len(problem.usable))
