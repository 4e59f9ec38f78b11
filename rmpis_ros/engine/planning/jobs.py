"""One solve that the planner wants done, here or in another process."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from rmpis_ros.errors import InputError
from rmpis_ros.selection.problem import Problem, Solution
from rmpis_ros.selection.solvers import assess, solve


@dataclass(frozen=True)
class Answer:
    """What came of a job."""

    best: Solution | None
    """None if the solver refused the problem."""
    held: Solution | None = None
    """How the set now active fares, where it could be kept."""
    refusal: str = ""


@dataclass(frozen=True)
class Job:
    """A problem and how to solve it."""

    problem: Problem
    solver: str
    limit: float
    epoch: int
    """Counts changes of the set or the settings, any of which makes the answer worthless."""
    loss: frozenset[int] = frozenset()
    """For a plan, the sensors whose loss it prepares for."""
    adapting: bool = False
    """Whether nothing but the beliefs has changed since the last solve."""

    def run(self, timed: bool = False, interrupted: Callable[[], bool] | None = None) -> Answer:
        """Solve within `limit` units of work, and if `timed`, as many seconds too.

        Work is counted, not timed. So a node whose computer keeps pace with that count
        chooses just what a replay does.
        """
        best, refusal = None, ""
        try:
            best = solve(
                self.problem,
                self.solver,
                work_limit=self.limit,
                time_limit=self.limit if timed else None,
                interrupted=interrupted,
            )
        except InputError as error:
            refusal = str(error)
        active = self.problem.current
        if self.loss or (best is not None and active == frozenset(best.selected)):
            return Answer(best, None if self.loss else best, refusal)
        return Answer(best, assess(self.problem, active, interrupted=interrupted), refusal)
