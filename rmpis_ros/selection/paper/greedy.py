"""The paper's two algorithms and its three baselines.

Each is a list of stages. An oblivious stage takes the sensors that are best alone. A greedy stage
takes the sensor that adds most, again and again, and knows nothing of earlier stages. Ties go to
the earlier sensor in the file. The paper has no costs, platforms or required sensors: here a
stage skips what no longer fits the budget, ignores platforms, and builds on the required sensors.
"""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.model.types import Objective
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.incumbent import Incumbent
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.problem import Problem, indices

DEFAULT_BETA = 1.1
_TIE = 1e-12


def oblivious_count(beta: float, failures: int) -> int:
    """ceil(beta A), in exact arithmetic: as floats, 1.1 * 50 is above 55."""
    return math.ceil(Fraction(beta).limit_denominator(10**9) * failures)


def robust_greedy(problem: Problem, effort: Effort, beta: float = DEFAULT_BETA) -> IntArray:
    """Algorithm 1: ceil(beta A) sensors obliviously, and the rest greedily."""
    stages = _Stages(problem, problem.objective, effort)
    return stages.oblivious(oblivious_count(beta, problem.survivable)).greedy().selected()


def best_beta(problem: Problem, effort: Effort) -> float:
    """The beta with which Algorithm 1 leaves the lowest worst penalty; the smallest among equals.

    Beta acts only through ceil(beta A), so there are at most K - A choices above 1 to try.
    """
    failures, chosen = problem.survivable, DEFAULT_BETA
    if not failures:
        return chosen
    best = Incumbent(problem, effort, robust_greedy(problem, effort, chosen))
    with suppress(ExhaustedError):
        for count in range(failures + 1, problem.slots + 1):
            before = best.worst
            best.offer(robust_greedy(problem, effort, count / failures))
            if best.worst < before:
                chosen = count / failures
    return chosen


def surrogate_greedy(problem: Problem, effort: Effort) -> IntArray:
    """Algorithm 2: A sensors obliviously, and the rest greedily, both by the total penalty."""
    return _Stages(problem, "total", effort).oblivious(problem.survivable).greedy().selected()


def plain_greedy(problem: Problem, effort: Effort) -> IntArray:
    """Greedy selection that expects no loss."""
    return _Stages(problem, problem.objective, effort).greedy().selected()


def oblivious(problem: Problem, effort: Effort) -> IntArray:
    """The sensors that are best alone."""
    return _Stages(problem, problem.objective, effort).oblivious().selected()


def partitioned(problem: Problem, effort: Effort) -> IntArray:
    """PRo (Bogunovic et al. 2017) with eta = 1, cut off where the budget ends.

    For i from 0 to ceil(log2 A) it fills ceil(A / 2^i) buckets of 2^i sensors, each greedily
    from nothing, and then spends the rest greedily.
    """
    stages, failures = _Stages(problem, problem.objective, effort), problem.survivable
    for level in range(max(failures - 1, 0).bit_length() + 1):
        for _ in range(math.ceil(failures / 2**level)):
            stages.greedy(2**level)
    return stages.greedy().selected()


class _Stages:
    def __init__(self, problem: Problem, objective: Objective, effort: Effort) -> None:
        self._problem, self._objective, self._effort = problem, objective, effort
        self._taken: list[int] = problem.required.tolist()
        self._open = problem.optional
        self._spare = problem.spare(problem.required)

    def selected(self) -> IntArray:
        return indices(self._taken)

    def oblivious(self, count: float = math.inf) -> "_Stages":
        alone = self._problem.confusion.alone(self._objective)
        while count > 0 and len(self._open):
            self._take(alone[self._open])
            count -= 1
        return self

    def greedy(self, count: float = math.inf) -> "_Stages":
        """Out of effort, this fills the stage obliviously, so the set is complete all the same."""
        confusion = self._problem.confusion
        evidence = confusion.evidence[self._problem.required].sum(axis=0)
        with suppress(ExhaustedError):
            while count > 0 and len(self._open):
                evidence += confusion.evidence[self._take(self._with_each(evidence))]
                count -= 1
        return self.oblivious(count)

    def _with_each(self, evidence: FloatArray) -> FloatArray:
        """The penalty after adding each open sensor."""
        confusion = self._problem.confusion
        if not evidence.any():
            return confusion.alone(self._objective)[self._open]
        if confusion.graded and self._objective == "total":
            total = confusion.penalty["total"]
            self._effort.spend(3e-5 + confusion.evidence.size * 8e-10)
            return dot(self._confusions, total.weights * total.confusion(evidence))[self._open]
        live = confusion.penalty[self._objective].confusion(evidence) > 0
        penalty = confusion.penalty[self._objective].on(live)
        pairs = live.nonzero()[0]
        rows = max(1, 30_000 // max(1, len(pairs)))
        values = []
        for first in range(0, len(self._open), rows):
            block = self._open[first : first + rows]
            self._effort.spend(5e-5 + 2 * penalty.work(len(block)))
            values.append(penalty(confusion.evidence[block[:, None], pairs] + evidence[pairs]))
        return np.concatenate(values)

    @cached_property
    def _confusions(self) -> FloatArray:
        """Confusion multiplies over sensors, so with these a step is one product of matrices."""
        evidence = self._problem.confusion.evidence
        self._effort.spend(evidence.size * 8e-9)
        return self._problem.penalty.confusion(evidence)

    def _take(self, penalties: FloatArray) -> int:
        costs = self._problem.confusion.costs
        sensor = int(self._open[(penalties <= penalties.min() * (1 + _TIE)).argmax()])
        self._taken.append(sensor)
        self._spare -= costs[sensor]
        self._open = self._open[(self._open != sensor) & (costs[self._open] <= self._spare)]
        return sensor
