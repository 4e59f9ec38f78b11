"""Trying every set, with no bound or cut: slow, and simple enough to check the others by."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, combinations, islice

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.errors import InputError
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.incumbent import Incumbent, above
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.repair import fill, repair

MOST_SETS = 20_000_000
"""Without a time or work limit, brute force refuses a problem with more sets than this."""


def brute_force(problem: Problem, effort: Effort) -> Incumbent:
    """The best set, proven unless a limit ends the search."""
    # A set with room for any sensor is no better than with it, unless changes count.
    sizes = range(problem.slots, -1 if problem.current else problem.sure_slots - 1, -1)
    counts = (math.comb(len(problem.candidates), size) for size in sizes)
    if not effort.limited and any(sets > MOST_SETS for sets in accumulate(counts)):
        raise InputError(
            f"brute force would have to try more than {MOST_SETS:,} sets; use the `exact` "
            "solver, which proves the same answer far sooner, or give a time limit"
        )
    best = Incumbent(problem, effort, indices(repair(problem)))
    complete = True
    with suppress(ExhaustedError):
        for size in sizes:
            for sets in _batches(problem, size, effort):
                for selected in _not_plainly_worse(best, sets):
                    if not problem.current:
                        selected = fill(problem, selected, problem.candidates)
                    attack = best.offer(selected)
                    complete &= attack.exact or attack.penalty >= above(best.worst)
        if complete:
            best.bound = best.worst
    return best


def _batches(problem: Problem, size: int, effort: Effort) -> Iterator[IntArray]:
    """The affordable sets with so many candidates, as rows."""
    every = combinations(problem.candidates.tolist(), size)
    numbers = (size + len(problem.required) + 1) * len(problem.penalty.weights)
    while batch := list(islice(every, max(1, min(1000, 400_000 // numbers)))):
        effort.spend(5e-5 + len(batch) * (size + 2) * 8e-8)
        chosen = np.array(batch, np.intp).reshape(len(batch), size)
        chosen = chosen[
            problem.confusion.costs[chosen].sum(axis=1) <= problem.spare(problem.required)
        ]
        yield np.sort(np.hstack([np.tile(problem.required, (len(chosen), 1)), chosen]), axis=1)


def _not_plainly_worse(best: Incumbent, sets: IntArray) -> IntArray:
    """The sets that no quickly tried attack shows to be worse than the best."""
    problem = best.problem
    confusion, size = problem.confusion, sets.shape[1]
    chance, fruitless = random.Random(0), 0
    while len(sets) > 2 and fruitless < 3 + 3 * problem.survivable:
        best.effort.spend(
            5e-5 + problem.penalty.work(len(sets)) + sets.size * len(problem.penalty.weights) * 2e-9
        )
        platforms = confusion.platforms[sets]
        struck = platforms[:, chance.sample(range(size), min(size, problem.survivable))]
        alive = (platforms[:, :, None] != struck[:, None, :]).all(axis=2)
        evidence = np.einsum("sk,skp->sp", alive.astype(float), confusion.evidence[sets])
        hopeful = problem.penalty(evidence) < above(best.worst)
        sets, fruitless = sets[hopeful], fruitless + 1 if hopeful.all() else 0
    return sets
