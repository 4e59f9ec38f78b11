"""Penalties that no allowed set can go below, found without a search."""

import math

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.penalty import Penalty
from rmpis_ros.selection.problem import Problem

_TANGENTS = 24
_BLOCK = 100_000


def _log_terms(penalty: Penalty, evidence: FloatArray) -> tuple[IntArray, FloatArray]:
    """The pairs that count at this evidence, and the log of each one's part of the penalty."""
    weights = penalty.counted(evidence)
    pairs = weights.nonzero()[0]
    return pairs, np.log(weights[pairs]) - evidence[pairs]


def clipped_tangent(
    problem: Problem, evidence: FloatArray, limit: float
) -> tuple[FloatArray, float]:
    """A value for each sensor, and a height, with  penalty(S) >= height - the sum of S's values.

    Each pair's exp(-e) lies above its tangent, and above 0. So a sensor counts for no more than
    takes that tangent down to 0, however conclusive it is. The tangents touch at `evidence`,
    raised alike until the penalty is no more than `limit`.
    """
    pairs, logs = _log_terms(problem.penalty, evidence)
    lift = max(float(np.logaddexp.reduce(logs)) - math.log(limit), 0.0)
    terms, most = np.exp(logs - lift), 1 + lift + evidence[pairs]
    values = dot(np.minimum(problem.confusion.evidence[:, pairs], most), terms)
    return values, float(dot(terms, most))


def tangent(penalty: Penalty, evidence: FloatArray) -> tuple[FloatArray, float]:
    """A slope and a height with log penalty(e) >= height - slope . e, equal at `evidence`.

    This is Jensen's inequality, with each pair's share of the penalty as the slope.
    """
    pairs, logs = _log_terms(penalty, evidence)
    terms = np.exp(logs - logs.max())
    slope = np.zeros(len(evidence))
    slope[pairs] = terms / terms.sum()
    return slope, float(logs.max() + math.log(terms.sum()) + dot(slope, evidence))


def lower_bound(problem: Problem, failures: int, effort: Effort, quick: bool = False) -> float:
    """A penalty that every allowed set reaches under some loss of `failures` platforms."""
    confusion, penalty = problem.confusion, problem.penalty
    sensors = np.concatenate([problem.required, problem.candidates])
    size = len(problem.required) + problem.slots
    platforms = confusion.platforms[sensors]
    # Let each pair have the sensors that are best for it, and then attack one pair.
    whole, attacked = np.empty((2, len(penalty.weights)))
    step = max(1, _BLOCK // max(1, len(sensors)))
    for first in range(0, len(whole), step):
        pairs = slice(first, first + step)
        values = confusion.evidence[sensors, pairs]
        effort.spend(5e-5 + values.size * (3e-8 if confusion.graded else 5e-9))
        whole[pairs], attacked[pairs] = _most(values, platforms, size, failures, confusion.graded)
    floor = float(penalty(whole))
    bound = max(floor, float((penalty.weights * penalty.confusion(attacked)).max()))
    if quick or not confusion.graded or bound <= 0 or not size:
        return bound
    # The sensors that are best for a blend of pairs cannot be best for each. Look for the blend
    # that shows this most, by moving towards the evidence that the last blend would choose.
    evidence = attacked
    for turn in range(_TANGENTS):
        effort.spend(1e-4 + confusion.evidence.size * 1e-9)
        slope, height = tangent(penalty, evidence)
        values = dot(confusion.evidence, slope)[sensors]
        most = _most(values[:, None], platforms, size, failures, True)[1][0]
        bound = max(bound, math.exp(height - most))
        kept = sensors[np.argsort(-values, kind="stable")[failures:size]]
        evidence = evidence + (confusion.evidence[kept].sum(axis=0) - evidence) / (turn + 2)
    return bound


def _most(
    values: FloatArray, platforms: IntArray, size: int, failures: int, graded: bool
) -> tuple[FloatArray, FloatArray]:
    """The most that `size` sensors hold in each column, before and after the worst loss."""
    totals = None
    if len(set(platforms.tolist())) < len(platforms):
        order = platforms.argsort(kind="stable")
        totals = np.add.reduceat(
            values[order], np.unique(platforms[order], return_index=True)[1], axis=0
        )
    if not graded:
        count = np.minimum((values if totals is None else totals > 0).sum(axis=0), size)
        return count, np.maximum(count - failures, 0)
    ranked = np.sort(values, axis=0)[::-1]
    whole, left = ranked[:size].sum(axis=0), ranked[failures:size].sum(axis=0)
    if totals is not None:
        left = np.minimum(left, np.sort(totals, axis=0)[::-1][failures:].sum(axis=0))
        left = np.minimum(left, whole * max(0.0, 1 - failures / len(totals)))
    return whole, left
