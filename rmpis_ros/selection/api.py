"""Selection by sensor names, with every argument checked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeVar, cast
from weakref import WeakKeyDictionary

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.scalars import COUNT, POSITIVE, named
from rmpis_ros.model.keys import OBJECTIVE
from rmpis_ros.model.types import Model, Objective
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.paper.greedy import DEFAULT_BETA, best_beta
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import SOLVER, solve

T = TypeVar("T")

AUTO_SECONDS = 2.0
"""The time limit of `auto` when no limit is given."""

OTHER_SECONDS = 60.0
"""That of every other solver but brute force, which refuses a problem that is too large."""

_PROBLEMS: WeakKeyDictionary[Model, Problem] = WeakKeyDictionary()


@dataclass(frozen=True)
class Selection:
    """The chosen sensors, the worst attack on them, and what is proven."""

    selected: tuple[str, ...]
    worst_attack: tuple[str, ...]
    """The selected sensors on the platforms whose loss hurts most."""
    worst_penalty: float
    """The penalty after that loss."""
    nominal_penalty: float
    """The penalty with nothing lost."""
    lower_bound: float
    """No allowed set has a worst penalty below this."""
    optimal: bool
    """Whether `worst_penalty` is proven to be the least, to nine digits."""
    failures: int
    """The losses planned for."""
    degraded: bool
    """Whether that is fewer than asked, because no affordable set spans enough platforms."""
    attack_exact: bool
    """If false, a limit cut the attack search short, and the true worst penalty may be higher."""
    beta: float
    """The beta that Algorithm 1 ran with, if the solver used it."""
    seconds: float
    """The time spent solving, without reading and preparing the model."""
    keeps_positions: bool = True
    """False if a loss can leave only bearings, which begin no track."""
    uncovered: float = 0.0
    """The weight of the watch that no selected sensor with a class reading sees."""
    uncovered_after_attack: float = 0.0


def select(
    model: Model,
    *,
    budget: float | None = None,
    failures: int | None = None,
    objective: Objective | None = None,
    solver: str = "auto",
    exclude: Iterable[str] = (),
    require: Iterable[str] = (),
    time_limit: float | None = None,
    work_limit: float | None = None,
    beta: float | Literal["auto"] = DEFAULT_BETA,
) -> Selection:
    """Choose the sensors within `budget` that best survive the loss of `failures` platforms.

    `budget`, `failures` and `objective` default to the model's. `time_limit` is in seconds.
    `work_limit` stands in for it when the answer must be reproducible: 1 is about a second.
    With neither, `auto` takes at most 2 s and `exact` 60 s. `beta` is Algorithm 1's, and "auto"
    tries every value. Bad input raises `InputError`.
    """
    problem = pose(model, budget, failures, objective, exclude, require)
    solver = SOLVER(solver)
    time_limit = _checked("time_limit", POSITIVE, time_limit, None)
    work_limit = _checked("work_limit", POSITIVE, work_limit, None)
    if time_limit is None and work_limit is None and solver != "brute-force":
        time_limit = AUTO_SECONDS if solver == "auto" else OTHER_SECONDS
    tuning = Effort(time_limit and time_limit / 2, work_limit and work_limit / 2)
    beta = _checked("beta", beta_value, beta, DEFAULT_BETA)
    chosen_beta = best_beta(problem, tuning) if beta == "auto" else beta
    tuned = tuning.seconds
    solution = solve(
        problem,
        solver,
        time_limit=time_limit and time_limit - tuned,
        work_limit=work_limit and work_limit - tuning.work,
        beta=chosen_beta,
    )
    return Selection(
        selected=model.names(solution.selected),
        worst_attack=model.names(solution.worst_attack),
        worst_penalty=solution.worst_penalty,
        nominal_penalty=solution.nominal_penalty,
        lower_bound=solution.lower_bound,
        optimal=solution.optimal,
        failures=solution.failures,
        degraded=solution.failures < problem.failures,
        attack_exact=solution.attack_exact,
        beta=chosen_beta,
        seconds=tuned + solution.seconds,
        keeps_positions=problem.keeps_positions(solution.selected),
        uncovered=model.uncovered(solution.selected),
        uncovered_after_attack=model.uncovered(solution.survivors),
    )


def pose(
    model: Model,
    budget: float | None = None,
    failures: int | None = None,
    objective: Objective | None = None,
    exclude: Iterable[str] = (),
    require: Iterable[str] = (),
) -> Problem:
    """The model's problem with these changes, checked."""
    if not isinstance(model, Model):
        raise InputError(f"expected a model, not {quoted(model)}; read the file with load_model")
    excluded, required = _sensors(model, exclude), _sensors(model, require)
    if both := model.names(excluded & required):
        raise InputError(f"sensor {quoted(both[0])} is both required and excluded; choose one")
    if model not in _PROBLEMS:
        _PROBLEMS[model] = Problem.of(model)
    whole = _PROBLEMS[model]
    return replace(
        whole,
        budget=_checked("budget", POSITIVE, budget, model.budget),
        failures=_checked("failures", COUNT, failures, model.failures),
        objective=_checked("objective", OBJECTIVE, objective, model.objective),
        usable=whole.usable - excluded,
        require=required,
    )


def beta_value(value: object) -> float | Literal["auto"]:
    """Check a value for `beta`."""
    return "auto" if value == "auto" else float(POSITIVE(value))


def _sensors(model: Model, names: Iterable[str]) -> frozenset[int]:
    # A lone name is a string, and so an iterable of letters.
    return frozenset(
        model.index(str(name)) for name in ([names] if isinstance(names, str) else names)
    )


def _checked(name: str, kind: Callable[[object], object], value: T | None, default: T) -> T:
    return default if value is None else cast(T, named(name, kind, value))
