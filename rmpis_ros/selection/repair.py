"""A quick, valid set for instant failover, with no search."""

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.problem import Problem, indices

_GLANCE = 60_000  # numbers that one choice reads at most, so that large models stay quick


def repair(problem: Problem) -> tuple[int, ...]:
    """Keep what is usable of the current set as far as the budget allows, and fill it up."""
    active = problem.candidates[problem.is_current[problem.candidates]]
    kept = np.concatenate([problem.required, active])
    if problem.spare(kept) < 0:
        kept = fill(problem, problem.required, active)
    return tuple(fill(problem, kept, problem.candidates).tolist())


def fill(problem: Problem, selected: IntArray, offered: IntArray) -> IntArray:
    """`selected` and as many of `offered` as fit, each chosen for the pairs most at risk."""
    confusion, failures = problem.confusion, problem.survivable
    costs, platforms = confusion.costs, confusion.platforms
    taken: list[int] = selected.tolist()
    spare = problem.spare(selected)
    free = np.ones(len(costs), bool)
    free[selected] = False
    offered = offered[free[offered] & (costs[offered] <= spare)]
    if costs[offered].sum() <= spare:
        return indices(taken + offered.tolist())
    load = np.bincount(platforms[selected], minlength=len(costs))
    evidence = confusion.evidence[selected].sum(axis=0)
    gains = _Gains(problem, offered, evidence)
    prices = np.sqrt(costs[offered] + 1e-9 * problem.budget)
    fits = np.ones(len(offered), bool)
    while fits.any():
        siblings = load[platforms[offered]]
        allowed = fits
        if failures:
            missing = failures + 1 - int(np.count_nonzero(load))
            if missing > 0:
                allowed = _spreading(problem, offered, fits, siblings == 0, missing, spare)
        merit = gains(evidence, len(taken)) / (prices * (1 + failures * siblings))
        best = int(np.where(allowed, merit, -1.0).argmax())
        sensor = int(offered[best])
        taken.append(sensor)
        spare -= costs[sensor]
        load[platforms[sensor]] += 1
        evidence += confusion.evidence[sensor]
        fits[best] = False
        fits &= costs[offered] <= spare
    return indices(taken)


def _spreading(
    problem: Problem, offered: IntArray, fits: BoolArray, new: BoolArray, missing: int, spare: float
) -> BoolArray:
    """The sensors on a new platform that leave enough budget to reach `missing` new ones."""
    costs, fresh = problem.confusion.costs[offered], fits & new
    if not fresh.any():
        return fits
    if costs[fresh].max() * missing <= spare:
        return fresh
    platforms = problem.confusion.platforms[offered]
    cheapest = np.full(len(problem.confusion.costs), np.inf)
    np.minimum.at(cheapest, platforms[fresh], costs[fresh])
    needed = np.sort(cheapest)[:missing]
    others = (
        needed.sum() - np.minimum(cheapest[platforms], needed[-1]) if needed[-1] < np.inf else 0
    )
    modest: BoolArray = fresh & (costs + others <= spare)
    return modest if modest.any() else fresh


class _Gains:
    """A cheap guess at how much each offered sensor would add."""

    def __init__(self, problem: Problem, offered: IntArray, evidence: FloatArray) -> None:
        self._problem = problem
        weights = problem.penalty.weights
        at_risk = np.lexsort((-weights, evidence))[: max(8, _GLANCE // len(offered))]
        self._pairs, self._weights = at_risk, weights[at_risk]
        offers = problem.confusion.evidence[offered[:, None], at_risk]
        self._removes = -np.expm1(-offers) if problem.confusion.graded else offers

    def __call__(self, evidence: FloatArray, sensors: int) -> FloatArray:
        # Evidence counts for less the larger the part of the set that an attack may take.
        held = evidence[self._pairs] / (1 + 2 * self._problem.survivable / max(sensors, 1))
        return dot(self._removes, self._weights * np.exp(held.min() - held))
