"""The solvers by name."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations

import numpy as np

from rmpis_ros.errors import InputError, unknown
from rmpis_ros.selection import greedy
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.incumbent import Incumbent
from rmpis_ros.selection.problem import Problem, Solution, indices
from rmpis_ros.selection.repair import repair

__all__ = ["SOLVERS", "assess", "repair", "solve"]

SOLVERS = (
    "auto",
    "exact",
    "robust-greedy",
    "surrogate-greedy",
    "greedy",
    "oblivious",
    "pro",
    "brute-force",
)


def solve(
    problem: Problem,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    beta: float = greedy.DEFAULT_BETA,
    interrupted: Callable[[], bool] | None = None,
) -> Solution:
    """Solve `problem` with the named solver."""
    if solver not in SOLVERS:
        raise InputError(unknown("solver", solver, SOLVERS))
    effort = Effort(time_limit, work_limit, interrupted)
    if solver == "robust-greedy":
        return _solution(Incumbent(problem, effort, greedy.robust_greedy(problem, effort, beta)))
    rules = {
        "surrogate-greedy": greedy.surrogate_greedy,
        "greedy": greedy.plain_greedy,
        "oblivious": greedy.oblivious,
        "pro": greedy.partitioned,
    }
    if solver in rules:
        return _solution(Incumbent(problem, effort, rules[solver](problem, effort)))
    best = Incumbent(problem, effort, indices(repair(problem)))
    with suppress(ExhaustedError):
        best.offer(greedy.robust_greedy(problem, effort))
        best.offer(greedy.surrogate_greedy(problem, effort))
        for size in range(problem.slots, -1, -1):
            for chosen in combinations(problem.candidates.tolist(), size):
                selected = np.union1d(problem.required, indices(chosen))
                effort.spend(2e-5)
                if problem.spare(selected) >= 0:
                    best.offer(selected)
        return _solution(best, proven=True)
    return _solution(best)


def assess(problem: Problem, selected: Iterable[int]) -> Solution:
    """Score a given set by its worst attack."""
    return _solution(Incumbent(problem, Effort(), indices(selected)))


def _solution(best: Incumbent, proven: bool = False) -> Solution:
    return Solution(
        selected=tuple(best.selected.tolist()),
        worst_attack=tuple(best.attack.lost.tolist()),
        worst_penalty=best.attack.penalty,
        nominal_penalty=best.problem.nominal_penalty(best.selected),
        lower_bound=best.attack.penalty if proven else 0.0,
        optimal=proven,
        failures=best.problem.survivable,
        attack_exact=best.attack.exact,
        seconds=best.effort.seconds,
    )
