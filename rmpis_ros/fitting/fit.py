"""From a labelled log to a model. Every choice is made on held-out rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.joining import Timing
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify
from rmpis_ros.fitting.config import Given, Wiring
from rmpis_ros.fitting.cross_validation import HeldOut
from rmpis_ros.fitting.drafting import Choices, draft
from rmpis_ros.fitting.folds import group_folds, time_folds
from rmpis_ros.fitting.guards import Rehearsal
from rmpis_ros.fitting.horizon import READINGS, best_outlook
from rmpis_ros.fitting.hyperparameters import Recipe
from rmpis_ros.fitting.log import Log
from rmpis_ros.fitting.mixture import fit_mixture
from rmpis_ros.fitting.switching import switches_per_row
from rmpis_ros.fitting.task import Sensors, Task
from rmpis_ros.fitting.transition_rates import Pace, best_pace
from rmpis_ros.fitting.tuning import tune
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import Entry, model_text

DEFAULT_BUDGET = 8

_FIRST_MODE_RATE = 0.3  # for each row; it stays if the rows are in no order to learn from
_TUNING_SHARE, _CHOOSING_SHARE = 0.35, 0.5  # of the time


@dataclass(frozen=True)
class Options:
    """What the table cannot say. None leaves the choice to `fit`."""

    penalties: FloatArray | None = None
    budget: float | None = None
    failures: int | None = None
    rate: float = 1.0
    switch_rate: float | None = None
    modes: int | None = None
    wiring: Wiring = field(default_factory=Wiring)
    given: Given = field(default_factory=Given)

    def like(self, model: Model) -> "Options":
        """With an earlier model's settings where these have none. A fit counts no costs."""
        cost = float(np.mean([sensor.cost for sensor in model.sensors])) or 1.0
        is_set = self.switch_rate is None and "switch_rate" in self.given.settings
        return replace(
            self,
            penalties=model.penalties if self.penalties is None else self.penalties,
            budget=max((self.budget or model.budget) / cost, 1),
            failures=model.failures if self.failures is None else self.failures,
            switch_rate=model.switch_rate if is_set else self.switch_rate,
        )


@dataclass(frozen=True)
class Fit:
    """A model file's text, and the model that it reads as."""

    text: str
    model: Model


def fit(table: Log, options: Options, notify: Notify, progress: Callable[[float], None]) -> Fit:
    """Estimate the likelihoods, and calibrate them for what the node will do with them."""
    columns = table.columns
    wiring = options.wiring.keys(columns, options.given)
    task = _task(table, wiring, options)
    _check_size(table.path, task, options.modes or 1)
    if task.survivable < task.failures:
        notify(
            f"no set within the budget outlasts the loss of {task.failures}; "
            f"the model is fitted for the loss of {task.survivable}"
        )
    switches = _switches(table, options, notify)
    held_out = HeldOut(task)

    def write(choices: Choices, is_rehearsal: bool = False) -> Fit:
        if is_rehearsal:  # rows and nothing more, at one a second
            bare = [{"topic": f"s{i}", "platform": str(x)} for i, x in enumerate(task.platforms)]
            drafted = draft(replace(table, timing=Timing()), task, choices, bare, 1, Given())
        else:
            drafted = draft(table, task, choices, wiring, options.rate, options.given)
        text = model_text(drafted)
        return Fit(text, parse_model(text, Path(f"the model fitted to {table.path}")))

    if not held_out.is_enough:
        notify(f"{table.path}: too few rows to calibrate on; beliefs may be overconfident")
        recipe, weights = Recipe(options.modes or 1), np.ones(len(columns))
        mixture = fit_mixture(columns, task.class_rows, recipe)
        choices = Choices(recipe, mixture, weights, READINGS[0], switches, _FIRST_MODE_RATE)
        return write(choices)
    groups = table.groups
    order = np.arange(len(task.labels)) if groups is None else groups.argsort(kind="stable")
    choices, selected = _choose(held_out, options, switches, order, progress)
    # An earlier model has settled whether to adapt and to cross-check.
    if switches is not None and options.given.like is None:
        rehearsal = Rehearsal(
            held_out.judge(choices.recipe), write(choices, True).model, choices, order
        )
        choices = rehearsal.with_adapt(choices, selected, switches)
        progress((1 + _CHOOSING_SHARE) / 2)
        choices = rehearsal.with_cross_check(choices)
    return write(choices)


def _choose(
    held_out: HeldOut,
    options: Options,
    switches: float | None,
    order: IntArray,
    progress: Callable[[float], None],
) -> tuple[Choices, Sensors]:
    """The choices for a set that stays, and that set."""
    task = held_out.task
    recipe, chosen = tune(held_out, options.modes, lambda done: progress(_TUNING_SHARE * done))
    judge = held_out.judge(recipe)
    mixture = fit_mixture(task.columns, task.class_rows, recipe)
    chosen = chosen or tuple(range(len(task.columns)))
    weights, horizon, selected = best_outlook(judge, mixture, recipe, chosen)
    pace = Pace(switches or 0.0, _FIRST_MODE_RATE, 1.0)
    if switches is not None:
        pace = best_pace(judge, selected, weights, order, pace, options.switch_rate is not None)
        switches = pace.switch_rate
    progress(_CHOOSING_SHARE)
    weights, horizon = weights * pace.scale, horizon / pace.scale
    return Choices(recipe, mixture, weights, horizon, switches, pace.mode_rate), selected


def _task(table: Log, wiring: Sequence[dict[str, Entry]], options: Options) -> Task:
    columns = table.columns
    numbers: dict[object, int] = {}
    platforms = [
        numbers.setdefault(keys.get("platform", i), len(numbers)) for i, keys in enumerate(wiring)
    ]
    budget = options.budget or min(
        DEFAULT_BUDGET, len({*options.given.sensors, *(x.name for x in columns)})
    )
    spare = int(budget >= 2 and len(numbers) >= 2)
    equal = 1 - np.eye(len(table.labels.names))
    return Task(
        columns=columns,
        labels=table.labels.indices,
        folds=_folds(table),
        penalties=equal if options.penalties is None else options.penalties,
        platforms=np.array(platforms, np.intp),
        budget=budget,
        failures=spare if options.failures is None else options.failures,
    )


def _folds(table: Log) -> IntArray:
    if table.groups is None:
        return time_folds(table.labels.indices)
    if table.groups.min() == table.groups.max():
        raise InputError(f"{table.path}: --group needs a column with two or more values")
    return group_folds(table.labels.indices, table.groups)


def _switches(table: Log, options: Options, notify: Notify) -> float | None:
    """How often in a row the class is drawn afresh, if that is known."""
    if options.switch_rate is not None:
        return options.switch_rate / options.rate
    switches = switches_per_row(table.labels.indices, table.groups)
    if switches is None:
        notify(
            f"{table.path}: the rows seem to be in no time order, so `switch_rate` "
            "keeps its default; give --switch-rate, the changes of class a second"
        )
    return switches


def _check_size(path: Path, task: Task, modes: int) -> None:
    """Refuse before the long work what could not be loaded after it."""
    total = modes * len(task.penalties)
    if total > limits.MODES:
        raise InputError(
            f"--modes {modes} for {len(task.penalties)} classes is over the limit of "
            f"{limits.MODES} modes in all; give at most {limits.MODES // len(task.penalties)}"
        )
    symbols = sum(len(column.gaps(Recipe().bins)) + 2 for column in task.columns)
    if symbols * total > limits.YAML_VALUES or len(task.columns) * total**2 > limits.SENSOR_PAIRS:
        raise InputError(
            f"{path}: the model would be over the limit of {limits.YAML_VALUES:,} values, or of "
            f"{limits.SENSOR_PAIRS:,} sensors times modes squared; "
            "leave some columns out with --ignore"
        )
