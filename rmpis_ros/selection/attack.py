"""The worst attack on a set of sensors: the platforms whose loss raises the penalty most."""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.penalty import Penalty
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.subsets import children, suffix_ranks

_FEW_ATTACKS = 1500  # up to here, trying them all in one step beats a search
_BLOCK = 40_000  # numbers in one step, which keeps the step in the cache and near a millisecond
_TABLE = 6_000_000  # numbers in the table of bounds; past it a set gets an estimate
_ROUNDING = 1e-11


class Attack(NamedTuple):
    """A loss of platforms, and what it leaves."""

    lost: IntArray
    """The sensors lost."""
    penalty: float
    evidence: FloatArray
    """What the survivors give on each pair."""
    exact: bool
    """Whether it is proven that no loss is worse."""


def worst_attack(
    problem: Problem, selected: IntArray, failures: int, effort: Effort, enough: float = math.inf
) -> Attack:
    """The worst loss of `failures` platforms.

    The search ends early, with an attack that is not `exact`, once it reaches a penalty of
    `enough` or runs out of effort.
    """
    confusion = problem.confusion
    platforms, shares = confusion.by_platform(selected)
    lost = np.full(len(platforms), failures > 0)
    exact = True
    if 0 < failures < len(platforms):
        penalty, exposed = problem.penalty, shares
        if not confusion.graded:
            # A pair that more than `failures` platforms separate is safe from any attack.
            pairs = shares.sum(axis=0) <= failures
            penalty, exposed = penalty.on(pairs), shares[:, pairs]
        lost, exact = _worst_loss(penalty, exposed, failures, effort, enough)
    effort.work += 6e-5 + shares.size * 4e-9
    evidence = shares[~lost].sum(axis=0)
    hit = np.zeros(len(confusion.platforms), bool)
    hit[platforms[lost]] = True
    sensors = selected[hit[confusion.platforms[selected]]]
    return Attack(sensors, float(problem.penalty(evidence)), evidence, exact)


@lru_cache(maxsize=64)
def every_loss(platforms: int, failures: int) -> BoolArray:
    """A row for each way to lose `failures` of so many platforms."""
    chosen = np.array(list(combinations(range(platforms), failures)), np.intp)
    return _masks(chosen, platforms)


def likely_losses(penalty: Penalty, shares: FloatArray, failures: int, most: int) -> BoolArray:
    """For the `most` pairs at greatest risk, the loss of the platforms that they rely on most."""
    ranked = np.argsort(-shares, axis=0, kind="stable")[:failures]
    left = shares.sum(axis=0) - np.take_along_axis(shares, ranked, axis=0).sum(axis=0)
    risk = penalty.weights * penalty.confusion(left)
    return _masks(ranked.T[np.argsort(-risk, kind="stable")[:most]], len(shares))


def _masks(chosen: IntArray, platforms: int) -> BoolArray:
    masks = np.zeros((len(chosen), platforms), bool)
    np.put_along_axis(masks, chosen, True, axis=1)
    return masks


def _worst_loss(
    penalty: Penalty, shares: FloatArray, failures: int, effort: Effort, enough: float
) -> tuple[BoolArray, bool]:
    platforms, pairs = shares.shape
    if not pairs:
        return np.arange(platforms) < failures, True
    attacks = math.comb(platforms, failures)
    if attacks <= _FEW_ATTACKS and attacks * pairs <= 10 * _BLOCK:
        losses = every_loss(platforms, failures)
        effort.work += penalty.work(attacks) + attacks * platforms * 2e-9
        return losses[penalty(dot(~losses, shares)).argmax()], True
    search = _Search(penalty, shares, failures, effort)
    try:
        search.climb(enough)
        exact = search.prove(enough)
    except ExhaustedError:
        exact = False
    return search.lost, exact


class _Search:
    """Branch and bound over losses, for when there are too many to try."""

    def __init__(self, penalty: Penalty, shares: FloatArray, failures: int, effort: Effort) -> None:
        self._penalty, self._shares = penalty, shares
        self._failures, self._effort = failures, effort
        self._rows = max(1, _BLOCK // shares.shape[1])
        losses = likely_losses(penalty, shares, failures, min(32, self._rows))
        values = penalty(dot(~losses, shares))
        effort.work += 1e-4 + shares.size * 3e-8 + penalty.work(len(losses))
        self.lost: BoolArray = losses[values.argmax()]
        self._worst = float(values.max())

    def climb(self, enough: float) -> None:
        """Exchange one lost platform for another while that makes the attack worse."""
        improved = True
        while improved and self._worst < enough:
            improved = False
            for spared in self.lost.nonzero()[0]:
                self._effort.spend(3e-5 + self._penalty.work(len(self._shares)))
                lost = self.lost.copy()
                lost[spared] = False
                left = self._shares[~lost]
                values = self._penalty(left.sum(axis=0) - left)
                if values.max() > self._worst * (1 + _ROUNDING):
                    lost[(~lost).nonzero()[0][values.argmax()]] = True
                    self.lost, self._worst, improved = lost, float(values.max()), True

    def prove(self, enough: float) -> bool:
        """Find the worst loss, and say whether the search was complete.

        A node has lost some platforms, and may lose only later ones.
        """
        penalty, failures, count = self._penalty, self._failures, len(self._shares)
        if self._worst >= enough or self._shares.size * failures > _TABLE:
            return False
        # The platforms that matter most come first, so that the bound tightens soonest.
        losses = likely_losses(penalty, self._shares, failures, min(32, self._rows))
        at_risk = penalty.confusion(dot(~losses, self._shares)).sum(axis=0)
        order = np.argsort(-dot(self._shares, at_risk * penalty.weights), kind="stable")
        shares = self._shares[order]
        bounds = _Bounds(penalty, shares, failures - 1, self._effort)
        parents = max(1, self._rows // (count // 3 + 1))
        stack = [(np.empty((1, 0), np.intp), shares.sum(axis=0)[None], np.zeros(1, np.intp))]
        while stack and self._worst < enough:
            lost, evidence, start = stack.pop()
            left = failures - lost.shape[1] - 1
            parent, platform = children(start, count - left)
            evidence = evidence[parent]
            evidence -= shares[platform]
            alive, most = bounds.above(self._worst * (1 + _ROUNDING), evidence, platform + 1, left)
            lost = np.column_stack([lost[parent[alive]], platform[alive]])
            if left:
                for first in range(0, len(alive), parents):
                    rows = alive[first : first + parents]
                    stack.append(
                        (lost[first : first + parents], evidence[rows], platform[rows] + 1)
                    )
            elif len(alive):
                self.lost, self._worst = _masks(order[lost[-1:]], count)[0], float(most[-1])
        return not stack


class _Bounds:
    """The most penalty that some more losses, among the later platforms, could cause."""

    def __init__(self, penalty: Penalty, shares: FloatArray, losses: int, effort: Effort) -> None:
        effort.spend(2e-4 + shares.size * losses * 3e-8)
        self._penalty, self._shares, self._effort = penalty, shares, effort
        self._most_lost = suffix_ranks(shares, losses).cumsum(axis=0)

    def above(
        self, floor: float, evidence: FloatArray, start: IntArray, losses: int
    ) -> tuple[IntArray, FloatArray]:
        """The rows of `evidence` whose bound is above `floor`, lowest first, and their bounds."""
        penalty = self._penalty
        self._effort.spend(6e-5 + 1.7 * penalty.work(len(start)))
        # Let each pair lose whichever platforms it relies on most.
        drop = self._most_lost[losses - 1][start] if losses else np.zeros(1)
        confusion = penalty.confusion(evidence - drop)
        bounds = penalty.of_confusion(confusion)
        rows = (bounds > floor).nonzero()[0]
        if losses and penalty.graded and penalty.objective == "total":
            # All pairs lose the same platforms. Confusion is convex, so it lies under its chord,
            # and a sum of chords is linear: its worst loss is that of the steepest platforms.
            self._effort.spend(6e-5 + 2.5 * penalty.work(len(rows)))
            now = penalty.confusion(evidence[rows])
            slopes = (confusion[rows] - now) * penalty.weights / np.maximum(drop[rows], 1e-300)
            rises = dot(slopes, self._shares.T) * (
                np.arange(len(self._shares)) >= start[rows, None]
            )
            steepest = np.sort(rises, axis=1)[:, -losses:]
            bounds[rows] = penalty.of_confusion(now) + steepest.sum(axis=1)
            rows = rows[bounds[rows] > floor]
        rows = rows[bounds[rows].argsort(kind="stable")]
        return rows, bounds[rows]
