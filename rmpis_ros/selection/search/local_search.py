"""Tabu search over swaps: finds good sets quickly, and proves nothing."""

import random
from collections.abc import Iterator
from itertools import count

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.selection.incumbent import Incumbent
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.repair import fill
from rmpis_ros.selection.search.swaps import Guide

_LEAVING = 16  # the most sensors whose swaps one step scores


def walk(best: Incumbent, guide: Guide, patience: int) -> Iterator[None]:
    """Improve `best` for ever, pausing after each step.

    After `patience` steps with no gain, the walk starts again near the best set.
    """
    problem = best.problem
    costs, candidates = problem.confusion.costs, problem.candidates
    chance = random.Random(0)
    frozen_until = np.zeros(len(costs), np.intp)
    selected, worst, stalled = fill(problem, best.selected, candidates), best.worst, 0
    for step in count(1):
        guide.visit(selected)
        yield
        stalled = 0 if best.worst < worst else stalled + 1
        worst = best.worst
        is_selected = np.zeros(len(costs), bool)
        is_selected[selected] = True
        movable = frozen_until[candidates] < step
        leaving = candidates[movable & is_selected[candidates]]
        if len(leaving) > _LEAVING:
            leaving = indices(chance.sample(leaving.tolist(), _LEAVING))
        affordable = costs[candidates] <= problem.spare(selected) + costs[leaving, None]
        allowed = affordable & movable & ~is_selected[candidates]
        best.effort.spend(6e-5 + allowed.size * 6e-9)
        if stalled > patience or not allowed.any():
            selected, stalled = _shaken(problem, best.selected, chance), 0
            best.effort.spend(5e-4)
            continue
        scores = guide.scores(leaving, allowed)
        tied = (scores == scores.min()).ravel().nonzero()[0]
        row, column = divmod(int(chance.choice(tied.tolist())), len(candidates))
        old, new = leaving[row], candidates[column]
        frozen_until[old] = step + chance.randint(2, 7)
        frozen_until[new] = step + chance.randint(0, 2)
        selected = np.sort(np.where(selected == old, new, selected))
        if costs[new] < costs[old]:
            selected = fill(problem, selected, candidates)
            best.effort.spend(2e-4)


def _shaken(problem: Problem, selected: IntArray, chance: random.Random) -> IntArray:
    """The set with a few sensors forced in, whatever they cost, and others dropped to pay."""
    required = problem.required.tolist()
    kept = sorted(set(selected.tolist()) - set(required))
    outside = sorted(set(problem.candidates.tolist()) - set(kept))
    chance.shuffle(kept)
    kept = chance.sample(outside, min(len(outside), chance.randint(1, 4))) + kept
    while problem.spare(indices(required + kept)) < 0:
        kept.pop()
    return fill(problem, indices(required + kept), problem.candidates)


def stay_close(best: Incumbent) -> None:
    """Undo, one at a time, each change from the current set that brings no gain."""
    problem = best.problem
    active = problem.candidates[problem.is_current[problem.candidates]].tolist()
    before = None
    while before is not best.selected:
        before = best.selected
        selected = set(before.tolist())
        added = sorted(selected - problem.current - problem.require)
        dropped = [{sensor} for sensor in active if sensor not in selected]
        for out in [set(), *({sensor} for sensor in added)]:
            for back in [*dropped, set()]:
                trial = indices((selected - out) | back)
                if best.selected is before and (out or back) and problem.spare(trial) >= 0:
                    best.offer(trial)
