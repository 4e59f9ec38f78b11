"""Guides for the local search: each scores every swap of a selected sensor for another."""

import math
from typing import Protocol

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.selection.attack import every_loss, likely_losses
from rmpis_ros.selection.incumbent import Incumbent, above, below
from rmpis_ros.selection.matmul import dot

_ATTACKS = 24
_PAIRS = 128
_SHORTLIST = 24


class Guide(Protocol):
    """Steers a walk through the sets, and offers the good ones to the incumbent."""

    def visit(self, selected: IntArray) -> None:
        """Move to this set."""

    def scores(self, leaving: IntArray, allowed: BoolArray) -> FloatArray:
        """A row for each sensor in `leaving` and a column for each candidate; lower is better.

        Swaps that are not `allowed` score infinity.
        """


class CoverGuide:
    """Without a horizon: seeks more than `failures` platforms on each pair.

    A pair gains weight each time that it spoils a set, so the walk cannot stall.
    """

    def __init__(self, best: Incumbent) -> None:
        self._best, self._problem = best, best.problem
        evidence = self._problem.confusion.evidence
        best.effort.spend(evidence.size * 3e-9)
        self._separates = np.ascontiguousarray((evidence > 0)[self._problem.candidates].T)
        # Whole numbers, so that sums are exact and the walk is the same on every machine.
        self._weights = (self._problem.penalty.weights > 0).astype(np.float32)
        self._mendable = self._separates.any(axis=1)

    def visit(self, selected: IntArray) -> None:
        """Move to this set, and add weight to the pairs that keep it from being the best."""
        best, problem = self._best, self._problem
        self._selected = selected
        self._cover = problem.confusion.by_platform(selected)[1].sum(axis=0)
        best.effort.spend(5e-5 + self._cover.size * len(selected) * 3e-9)
        exposed = self._cover <= problem.survivable
        spoiling = exposed & (problem.penalty.weights >= below(best.worst))
        if not spoiling.any():
            spoiling = (best.offer(selected).evidence <= 0) & (problem.penalty.weights > 0)
        self._weights += spoiling
        if self._weights.max() > 60:
            self._weights = np.ceil(self._weights / 2)

    def scores(self, leaving: IntArray, allowed: BoolArray) -> FloatArray:
        """The change in the weighted sum of what each pair lacks."""
        problem, selected = self._problem, self._selected
        platforms, need = problem.confusion.platforms, problem.survivable + 1
        pairs = ((self._cover <= need) & self._mendable).nonzero()[0]
        self._best.effort.spend(
            1e-4 + (len(pairs) * 1.2e-9 + len(leaving) * 5e-9) * allowed.shape[1]
        )
        held = problem.confusion.evidence[selected[:, None], pairs]
        mates = dot(platforms[leaving, None] == platforms[selected], held)
        own = held[selected.searchsorted(leaving)]
        lost = (own > 0) & (mates == 1)
        wanting = (self._cover[pairs] - lost < need) * self._weights[pairs]
        separates = self._separates[pairs].astype(np.float32)
        gains = dot(wanting, separates)
        offered = platforms[problem.candidates]
        for platform in self._shared_platforms():
            # A second sensor on a platform adds nothing where the first already separates.
            joining = (offered == platform).nonzero()[0]
            stays = held[platforms[selected] == platform].sum(axis=0)
            stays = stays - own * (platforms[leaving] == platform)[:, None]
            gains[:, joining] = dot(wanting * (stays == 0), separates[:, joining])
            self._best.effort.work += 4e-5
        return np.where(allowed, dot(lost, self._weights[pairs])[:, None] - gains, np.inf)

    def _shared_platforms(self) -> list[int]:
        platforms = self._problem.confusion.platforms
        shared = np.bincount(platforms)[platforms[self._selected]] > 1
        return sorted(set(platforms[self._selected[shared]].tolist()))


class AttackGuide:
    """Scores a swap by the penalty that it would leave under the present set's worst attacks."""

    def __init__(self, best: Incumbent) -> None:
        self._best, self._problem = best, best.problem

    def visit(self, selected: IntArray) -> None:
        """Move to this set, and find its worst attacks."""
        best, problem = self._best, self._problem
        confusion, penalty = problem.confusion, problem.penalty
        platforms, shares = confusion.by_platform(selected)
        failures = min(problem.survivable, len(platforms) - 1)
        if math.comb(len(platforms), failures) * shares.shape[1] <= 60_000:
            losses = every_loss(len(platforms), failures)
        else:
            losses = np.unique(likely_losses(penalty, shares, failures, 2 * _ATTACKS), axis=0)
            best.effort.work += 3e-4 + shares.size * 3e-8
        best.effort.spend(1e-4 + penalty.work(len(losses)))
        values = penalty(dot(~losses, shares))
        worst = np.argsort(-values, kind="stable")[:_ATTACKS]
        self._lost = np.zeros((len(worst), len(confusion.platforms)), bool)
        self._lost[:, platforms] = losses[worst]
        if values[worst[0]] < above(best.worst):
            attack = best.offer(selected)
            if attack.penalty >= above(values[worst[0]]):
                self._lost[-1] = False
                self._lost[-1, confusion.platforms[attack.lost]] = True
        self._selected = selected

    def scores(self, leaving: IntArray, allowed: BoolArray) -> FloatArray:
        """The worst of those penalties, plus a little of their mean to break plateaus."""
        problem, selected = self._problem, self._selected
        confusion, penalty = problem.confusion, problem.penalty
        platforms, candidates = confusion.platforms, problem.candidates
        alive = ~self._lost[:, platforms[selected]]
        evidence = dot(alive, confusion.evidence[selected])
        risk = np.exp(-evidence.min(axis=0))
        pairs = np.zeros(len(risk), bool)
        pairs[np.argsort(-risk * penalty.weights, kind="stable")[:_PAIRS]] = True
        penalty = penalty.on(pairs)
        # The axes are the sensor leaving, the attack, and the pair or the sensor joining.
        struck = self._lost[:, platforms[leaving]].T
        own = confusion.evidence[leaving][:, None, pairs]
        before = penalty.confusion(evidence[:, pairs] - own * ~struck[:, :, None])
        offers = penalty.confusion(confusion.evidence[candidates[:, None], pairs.nonzero()[0]])
        self._best.effort.spend(
            2e-4
            + evidence.size * 2e-8
            + before.size * (1.5e-8 + len(offers) * 8e-11)
            + offers.size * 1.2e-8
            + struck.size * len(offers) * 6e-9
        )
        # An attack that took the leaving sensor's platform, now empty, takes the new one's.
        alone = np.bincount(platforms[selected])[platforms[leaving]] == 1
        wasted = (struck & alone[:, None])[:, :, None] | self._lost[:, platforms[candidates]]
        weighted = before * penalty.weights
        after = np.where(wasted, weighted.sum(axis=2)[:, :, None], dot(weighted, offers.T))
        scores = np.where(allowed, _blend(after), np.inf)
        if problem.objective == "total":
            return scores
        # The total penalty is a product of matrices, so it picks the few worth the max penalty.
        shortlist = np.argsort(scores, axis=None, kind="stable")[:_SHORTLIST]
        out, new = np.unravel_index(shortlist[allowed.ravel()[shortlist]], scores.shape)
        self._best.effort.spend(1e-4 + scores.size * 6e-8 + penalty.work(len(out) * len(alive)))
        mended = before[out] * np.where(wasted[out, :, new][:, :, None], 1.0, offers[new, None])
        scores[:] = np.inf
        scores[out, new] = _blend(penalty.of_confusion(mended))
        return scores


def _blend(penalties: FloatArray) -> FloatArray:
    return np.asarray(penalties.max(axis=1) + 0.2 * penalties.mean(axis=1))
