"""The solvers by name."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from rmpis_ros.files.scalars import Choice
from rmpis_ros.selection.anchors import anchored, repair
from rmpis_ros.selection.effort import Effort, ExhaustedError
from rmpis_ros.selection.incumbent import Incumbent
from rmpis_ros.selection.paper import greedy
from rmpis_ros.selection.problem import Problem, Solution, indices
from rmpis_ros.selection.search.brute_force import brute_force
from rmpis_ros.selection.search.lower_bound import lower_bound
from rmpis_ros.selection.search.strategy import AUTO, EXACT, search

__all__ = ["SOLVER", "SOLVERS", "assess", "repair", "solve"]

_RULES = {
    "surrogate-greedy": greedy.surrogate_greedy,
    "greedy": greedy.plain_greedy,
    "oblivious": greedy.oblivious,
    "pro": greedy.partitioned,
}
SOLVERS = ("auto", "exact", "robust-greedy", *_RULES, "brute-force")
SOLVER = Choice(SOLVERS, "solver")


def solve(
    problem: Problem,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    beta: float = greedy.DEFAULT_BETA,
    interrupted: Callable[[], bool] | None = None,
) -> Solution:
    """Solve `problem` with the named solver.

    `time_limit` is in seconds. `work_limit` is its reproducible stand-in, of which 1 is about a
    second of one core. `interrupted` is polled every few milliseconds. Each only cuts short a
    path that is always the same; with none of them, `auto` and `exact` run until they have a proof.
    """
    solver = SOLVER(solver)

    def within(varied: Problem, share: float) -> Solution:
        effort = Effort(
            time_limit and time_limit * share, work_limit and work_limit * share, interrupted
        )
        return _solve(varied, solver, effort, beta)

    return anchored(problem, within)


def _solve(problem: Problem, solver: str, effort: Effort, beta: float) -> Solution:
    if solver in ("auto", "exact"):
        return _solution(search(problem, effort, AUTO if solver == "auto" else EXACT, beta))
    if solver == "brute-force":
        return _solution(brute_force(problem, effort))
    rule = partial(greedy.robust_greedy, beta=beta) if solver == "robust-greedy" else _RULES[solver]
    best = Incumbent(problem, effort, rule(problem, effort))
    with suppress(ExhaustedError):
        best.bound = lower_bound(problem, problem.survivable, effort)
    return _solution(best)


def assess(
    problem: Problem,
    selected: Iterable[int],
    *,
    work_limit: float | None = 10.0,
    interrupted: Callable[[], bool] | None = None,
) -> Solution:
    """Score a given set by its worst attack, with the losses that `solve` would plan for."""
    effort = Effort(work_limit=work_limit, interrupted=interrupted)
    solution = _solution(Incumbent(problem, effort, indices(set(selected))))
    # The set need not be an allowed one, so it proves nothing of the problem.
    return replace(solution, lower_bound=0.0, optimal=False)


def _solution(best: Incumbent) -> Solution:
    worst = best.attack.penalty
    return Solution(
        selected=tuple(best.selected.tolist()),
        worst_attack=tuple(best.attack.lost.tolist()),
        worst_penalty=worst,
        nominal_penalty=best.problem.nominal_penalty(best.selected),
        lower_bound=worst if best.proven else min(worst, best.bound),
        optimal=best.proven,
        failures=best.problem.survivable,
        attack_exact=best.attack.exact,
        seconds=best.effort.seconds,
    )
