"""Keeps the active set valid at every instant, and as good as the solver has had time for."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, cast

from rmpis_ros.arrays import FloatArray
from rmpis_ros.engine.planning.jobs import Answer, Job
from rmpis_ros.engine.settings import Settings
from rmpis_ros.model.types import Model
from rmpis_ros.selection.anchors import is_allowed
from rmpis_ros.selection.problem import Problem, Solution
from rmpis_ros.selection.solvers import assess, repair, solve

_FIRST_WORK = 0.02  # about 20 ms: enough to prove a small model, too little to stall a node
_PLAN_SHARE = 0.1  # of the time limit: there are many plans, and each is needed soon or never
_NEGLIGIBLE = 1e-9  # of the largest penalty: no gain this small is worth a change of sensors
_ROUNDING = 1 + 1e-12
_NOT_OURS = ("decision", "adapt", "cross_check", "unknown", "hold")  # they pose no new problem


class _Solved(NamedTuple):
    """A solution, or the solver's refusal, and the problem that it is for."""

    problem: Problem
    solution: Solution | None
    final: bool = True
    """False if more work might find a better set."""

    @property
    def usable(self) -> frozenset[int]:
        """The sensors that it had to choose from."""
        return self.problem.usable


class PlanState(NamedTuple):
    """The planner's part of a snapshot."""

    settings: Settings
    solution: Solution | None
    emphasis: FloatArray | None
    """The factors on the penalties that `solution` is for; None if there are none."""
    settled: bool
    planning: bool
    """Whether any solve is still to do."""
    plans_ready: int
    """How many of the foreseen losses have a plan that could be used now."""
    solves: int
    refusal: str
    failures: int
    survivable: int
    """How many of those would still leave a sensor active."""
    keeps_positions: bool
    """Whether tracks could still begin after any loss that is planned for."""


class Planner:
    """Chooses the active set without ever waiting for a long solve.

    A loss is met at once, by a plan made for it beforehand or else by a quick repair. The
    solving that remains is handed out by `next_job`, and comes back through `accept`.
    A `lazy` planner hands out no plans, but makes one on the spot when its loss comes: the
    same choices, for a caller that is in no hurry.
    """

    def __init__(self, model: Model, settings: Settings, lazy: bool) -> None:
        self._model = model
        self._lazy = lazy
        self._problem = Problem.of(model)
        self.confusion = self._problem.confusion
        """What every job's problem is about, but for its emphasis."""
        self.healthy = self._problem.usable
        self._plans: dict[frozenset[int], _Solved] = {}
        self._solved: _Solved | None = None
        self._provisional = True  # the set is a stopgap: any answer replaces it, gain or not
        self.epoch = 0
        self._solves = 0
        self._refusal = ""
        self.settings = settings
        self._choose_under(settings)

    @property
    def failures(self) -> int:
        """The losses to plan for now."""
        return self._problem.failures

    @property
    def usable(self) -> frozenset[int]:
        """The sensors that are healthy, and not excluded."""
        return self._problem.usable

    @property
    def active(self) -> frozenset[int]:
        """The active set."""
        return self._problem.current

    @property
    def solution(self) -> Solution | None:
        """How the active set fares; None until that has been worked out."""
        return self._solved.solution if self._solved else None

    @property
    def settled(self) -> bool:
        """Whether the solver has had its say on the sensors now usable."""
        return (
            self._is_solved
            and cast(_Solved, self._solved).problem.confusion is self._problem.confusion
        )

    @property
    def _is_solved(self) -> bool:
        """As `settled`, for whichever emphasis."""
        solved = self._solved
        return not self._provisional and solved is not None and solved.final and self._holds(solved)

    def state(self) -> PlanState:
        """What it knows now."""
        return PlanState(
            settings=self.settings,
            solution=self.solution,
            emphasis=self._solved.problem.confusion.emphasis if self._solved else None,
            settled=self.settled,
            planning=self.next_job() is not None,
            plans_ready=sum(self._is_valid(plan.solution) for plan in self._plans.values()),
            solves=self._solves,
            refusal=self._refusal,
            failures=self.failures,
            survivable=min(self.failures, max(self._platforms(self.active) - 1, 0)),
            keeps_positions=self._problem.keeps_positions(self.active),
        )

    def restart(self) -> None:
        """Choose as if nothing had been active, and nothing had failed."""
        self.healthy = frozenset(range(len(self._model.sensors)))
        self._problem = replace(self._problem, current=frozenset(), confusion=self.confusion)
        self._choose_under(self.settings)

    def configure(self, settings: Settings) -> None:
        """Take up new settings. If they are impossible, raise and change nothing."""
        before = replace(self.settings, **{key: getattr(settings, key) for key in _NOT_OURS})
        limit, min_gain = settings.solve_time_limit, settings.min_gain
        if replace(before, solve_time_limit=limit, min_gain=min_gain) != settings:
            self._choose_under(settings)
        elif before != settings:
            # The problem is the same, so the set stays unless a new solve finds a real gain.
            self._solved = self._solved and self._solved._replace(final=False)
            self.epoch += 1
        self.settings = settings
        if settings.adapt is None:
            self.emphasise(None)

    def _choose_under(self, settings: Settings) -> None:
        excluded = frozenset(map(self._model.index, settings.exclude))
        problem = replace(
            self._problem,
            budget=settings.budget,
            failures=settings.failures,
            objective=settings.objective,
            require=frozenset(map(self._model.index, settings.require)),
            usable=frozenset(range(len(self._model.sensors))) - excluded,
        )
        _ = problem.required  # raises if they could not all be afforded once healthy
        problem = self._with(problem, self.healthy - excluded, settings, excluded)
        first = solve(problem, settings.solver, work_limit=_FIRST_WORK)
        self.settings, self._excluded, self._problem = settings, excluded, problem
        self._adopt(first.selected, _Solved(problem, first), provisional=True)

    def _with(
        self, problem: Problem, usable: frozenset[int], settings: Settings, excluded: frozenset[int]
    ) -> Problem:
        """The problem if just these sensors are usable."""
        failures = settings.failures
        if settings.count_losses:
            everything = frozenset(range(len(self._model.sensors))) - excluded
            failures = max(failures - (self._platforms(everything) - self._platforms(usable)), 0)
        return replace(problem, usable=usable, failures=failures)

    def emphasise(self, emphasis: FloatArray | None) -> None:
        """Weigh the penalties by these factors from now on. The plans for losses stay ready."""
        confusion = (
            self.confusion if emphasis is None else replace(self.confusion, emphasis=emphasis)
        )
        self._problem = replace(self._problem, confusion=confusion)

    def reconsider(self) -> None:
        """Solve again, and take the answer however little it gains."""
        self._provisional = True

    def set_healthy(self, healthy: frozenset[int]) -> None:
        """Follow a change of health. No failed sensor is active when this returns."""
        before = self._problem
        usable = healthy - self._excluded
        lost = self.active - usable
        if lost and self._lazy:
            for loss in self._foreseen_losses():
                if loss & self.active == lost:
                    job = self._plan_job(loss)
                    self.accept(job, job.run())
        self.healthy = healthy
        self._problem = self._with(before, usable, self.settings, self._excluded)
        plan = self._plan_for(lost) if lost else None
        if plan is not None and plan.solution is not None:
            self._adopt(plan.solution.selected, plan, provisional=not self._holds(plan))
        elif lost or not self.active or not (before.require & usable) <= self.active:
            self._adopt(repair(self._problem), None, provisional=True)

    def next_job(self) -> Job | None:
        """The most urgent solve still to do. Asking changes nothing, so a lost job is no loss."""
        if not self._is_solved:
            return Job(self._problem, self.settings.solver, self._limit, self.epoch)
        if not self.settled:
            limit = self._limit * _PLAN_SHARE
            return Job(self._problem, self.settings.solver, limit, self.epoch, adapting=True)
        if self._lazy:
            return None
        outdated = None
        for loss in self._foreseen_losses():
            plan = self._plans.get(loss)
            if plan is None or plan.usable != self._problem.usable - loss:
                if plan is None or not self._is_valid(plan.solution):
                    return self._plan_job(loss)
                outdated = outdated or loss
        return self._plan_job(outdated) if outdated else None

    def overtaken(self, job: Job) -> bool:
        """Whether a job under way should be abandoned."""
        return job.epoch != self.epoch or ((bool(job.loss) or job.adapting) and not self._is_solved)

    def accept(self, job: Job, answer: Answer) -> None:
        """Use an answer, unless events have overtaken it."""
        best, held = answer.best, answer.held
        if job.epoch != self.epoch:
            return
        if job.loss:
            self._plans[job.loss] = _Solved(job.problem, best, bool(best and best.optimal))
            return
        if best is not None and not self._is_valid(best):
            return
        self._solves += 1
        self._refusal = answer.refusal
        if best is not None and held is not None and not self._should_change(job, held, best):
            as_good = held.attack_exact and held.worst_penalty <= best.worst_penalty * _ROUNDING
            best = replace(held, lower_bound=best.lower_bound, optimal=best.optimal and as_good)
        solved = _Solved(job.problem, best or held)
        if best is None or frozenset(best.selected) == self.active:
            self._solved, self._provisional = solved, False
        else:
            self._adopt(best.selected, solved, provisional=False)

    @property
    def _limit(self) -> float:
        return self.settings.solve_time_limit

    def _adopt(self, selected: tuple[int, ...], solved: _Solved | None, provisional: bool) -> None:
        self._problem = replace(self._problem, current=frozenset(selected))
        self._solved, self._provisional = solved, provisional
        self._plans = {}
        self.epoch += 1

    def _is_valid(self, solution: Solution | None) -> bool:
        usable = self._problem.usable
        return (
            solution is not None
            and usable.issuperset(solution.selected)
            and (self._problem.require & usable).issubset(solution.selected)
        )

    def _holds(self, solved: _Solved) -> bool:
        """Whether the sensors now usable offer nothing that this solve did not consider.

        Losing sensors that were passed over changes nothing, unless it lowers the number of
        failures that can be planned for. It cannot if the set itself spans more platforms.
        """
        usable, solution = self._problem.usable, solved.solution
        if solved.problem.failures != self.failures:
            return False
        if usable == solved.usable:
            return True
        if solution is None or not usable < solved.usable:
            return False
        return self._platforms(solution.selected) > solution.failures

    def _platforms(self, sensors: Iterable[int]) -> int:
        return len({self._model.platform_ids[index] for index in sensors})

    def _should_change(self, job: Job, held: Solution, best: Solution) -> bool:
        if self._provisional or not is_allowed(job.problem, held.selected):
            return True
        if job.adapting and not self._outweighs_warmup(job.problem, held, best):
            return False
        floor = _NEGLIGIBLE * float(self._model.penalties.max())
        keep = 1 - self.settings.min_gain
        if best.worst_penalty < held.worst_penalty * keep - floor:
            return True
        no_worse = best.worst_penalty <= held.worst_penalty * _ROUNDING
        return no_worse and best.nominal_penalty < held.nominal_penalty * keep - floor

    def _outweighs_warmup(self, problem: Problem, held: Solution, best: Solution) -> bool:
        """Whether the gain, for as long as the set is sure to stay, pays for the wait for it."""
        sensors = self._model.sensors
        cold = {i for i in best.selected if i not in self.active and sensors[i].health.warmup}
        if not cold:
            return True
        wait = max(sensors[i].health.warmup for i in cold)
        stay = max(self.settings.adapt or 0.0, self._model.horizon or 1.0)
        meanwhile = assess(problem, set(best.selected) - cold, work_limit=_FIRST_WORK)
        return wait * (meanwhile.worst_penalty - held.worst_penalty) < stay * (
            held.worst_penalty - best.worst_penalty
        )

    def _foreseen_losses(self) -> list[frozenset[int]]:
        """Each active sensor, each active platform, and the platforms of the worst attack."""
        platform_ids = self._model.platform_ids
        members: dict[int, set[int]] = {platform_ids[i]: set() for i in sorted(self.active)}
        for index, platform in enumerate(platform_ids):
            if platform in members:
                members[platform].add(index)
        attack = self.solution.worst_attack if self.solution else ()
        losses = [
            *({index} for index in sorted(self.active)),
            *members.values(),
            set(attack),
            {index for attacked in attack for index in members[platform_ids[attacked]]},
        ]
        return list(dict.fromkeys(frozenset(loss) for loss in losses if loss))

    def _plan_job(self, loss: frozenset[int]) -> Job:
        problem = self._with(
            self._problem, self._problem.usable - loss, self.settings, self._excluded
        )
        return Job(problem, self.settings.solver, self._limit * _PLAN_SHARE, self.epoch, loss)

    def _plan_for(self, lost: frozenset[int]) -> _Solved | None:
        """The valid plan for this loss, best of all one made for just the sensors now usable."""
        plans = [
            plan
            for loss, plan in self._plans.items()
            if lost <= loss and loss & self.active == lost and self._is_valid(plan.solution)
        ]
        exact = (plan for plan in plans if plan.usable == self._problem.usable)
        return next(exact, plans[0] if plans else None)
