"""The ratios and curvatures of the paper's utility, m minus the penalty.

Each comes in two ways: from the paper's closed form, and from its definition. They differ, since
Lemma 2 (i) and Lemma 4 do not hold in general; `docs/reference/method.md` has the examples.
"""

from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.problem import Problem, indices

ENUMERABLE = 12
"""The most usable sensors for which the definitions are checked on all 3^n pairs of sets."""

_ROUNDING = 1e-12


class Ratios(NamedTuple):
    """The four quantities in Theorem 2."""

    submodularity: float
    """gamma"""
    inverse_curvature: float
    """alpha"""
    superadditivity: float
    """nu"""
    subadditivity: float
    """kappa, the bipartite subadditivity ratio"""


def closed_form_ratios(problem: Problem) -> Ratios:
    """Lemmas 1 and 2, joined over the classes by Proposition 1. They are about `max`."""
    xi = problem.confusion.xi
    gamma, headroom = float(_gap_ratios(xi).min()), float(1 - xi.max())
    return Ratios(gamma, 1 - gamma, headroom / max(1, len(problem.usable)), 2 * headroom)


def enumerated_ratios(problem: Problem) -> Ratios | None:
    """The ratios by their definitions, or None if there are too many sensors."""
    sensors = len(problem.usable)
    if sensors > ENUMERABLE:
        return None
    penalty = _every_penalty(problem)
    utility = len(problem.confusion.xi) - penalty
    sets = np.arange(len(penalty))
    base, extra = _disjoint_pairs(sensors)
    union = base | extra
    one_by_one, singles, diminishing = np.zeros(len(base)), np.zeros(len(sets)), 1.0
    for bit in (1 << sensor for sensor in range(sensors)):
        gain = _gain(penalty, penalty[sets | bit])
        one_by_one += gain[base] * (extra & bit > 0)
        singles += utility[bit] * (sets & bit > 0)
        diminishing = min(diminishing, _least_ratio(gain[base], gain[union]))
    return Ratios(
        _least_ratio(one_by_one, _gain(penalty[base], penalty[union])),
        1 - diminishing,
        _least_ratio(utility, singles),
        _least_ratio(utility[base] + utility[extra], utility[union]),
    )


def closed_form_curvature(problem: Problem) -> float:
    """The curvature of Gamma by Lemma 4."""
    total, xi = problem.confusion.penalty["total"], problem.confusion.xi
    every = total.confusion(problem.confusion.evidence[indices(problem.usable)].sum(axis=0))
    for evidence in _all_but_each(problem):
        rises = total.xi * total.between_classes(total.confusion(evidence) - every)[total.pair]
        if not np.bincount(total.true_class, rises > 0, len(xi)).all():
            return 1.0
    return 1 - float(_gap_ratios(xi).min())


def true_curvature(problem: Problem) -> float:
    """The curvature of Gamma by its definition, leaving out sensors that give nothing alone."""
    confusion, sensors = problem.confusion, indices(problem.usable)
    total = confusion.penalty["total"]
    last = _gain(total(_all_but_each(problem)), total(confusion.evidence[sensors].sum(axis=0)))
    first = _gain(np.asarray(total.weights.sum()), confusion.alone("total")[sensors])
    return 1 - _least_ratio(last, first)


def _gap_ratios(xi: FloatArray) -> FloatArray:
    """For each class, the least gap between two of its penalties over the greatest."""
    least, greatest = np.diff(np.sort(xi, axis=1), axis=1).min(axis=1), xi.max(axis=1)
    return np.asarray(least / np.where(greatest > 0, greatest, 1.0))


def _all_but_each(problem: Problem) -> FloatArray:
    evidence = problem.confusion.evidence[indices(problem.usable)]
    return np.asarray(evidence.sum(axis=0) - evidence)


def _every_penalty(problem: Problem) -> FloatArray:
    """The penalty of each set of usable sensors, indexed by the set's bits."""
    rows = problem.confusion.evidence[indices(problem.usable)]
    members = np.arange(1 << len(rows))[:, None] >> np.arange(len(rows)) & 1
    blocks = np.array_split(members, 1 + len(members) * rows.shape[1] // 200_000)
    return np.concatenate([problem.penalty(dot(block, rows)) for block in blocks])


def _disjoint_pairs(sensors: int) -> tuple[IntArray, IntArray]:
    first = second = np.zeros(1, np.intp)
    for bit in (1 << sensor for sensor in range(sensors)):
        first = np.concatenate([first, first | bit, first])
        second = np.concatenate([second, second, second | bit])
    return first, second


def _gain(before: FloatArray, after: FloatArray) -> FloatArray:
    return np.where(before - after > before * _ROUNDING, before - after, 0.0)


def _least_ratio(numerators: FloatArray, denominators: FloatArray) -> float:
    """The largest r in [0, 1] with numerator >= r * denominator wherever that is positive."""
    counted = denominators > 0
    return max(0.0, float((numerators[counted] / denominators[counted]).min(initial=1.0)))
