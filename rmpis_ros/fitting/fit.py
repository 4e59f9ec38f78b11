"""From a dataset to a model. Every choice is made on held-out rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.timing import Timing
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.fitting.cross_validation import CrossValidation
from rmpis_ros.fitting.drafting import Choices, draft
from rmpis_ros.fitting.folds import group_folds, time_folds
from rmpis_ros.fitting.guards import GuardSearch
from rmpis_ros.fitting.horizon import READINGS, best_horizon
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.mixture import fit_mixture
from rmpis_ros.fitting.switching import switches_per_row
from rmpis_ros.fitting.training_set import Sensors, TrainingSet
from rmpis_ros.fitting.transition_rates import TransitionRates, best_rates
from rmpis_ros.fitting.tuning import tune
from rmpis_ros.fitting.weak_data import check_data
from rmpis_ros.fitting.wiring import wire
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import Entry, model_text

DEFAULT_BUDGET = 8

_FIRST_MODE_RATE = 0.3  # for each row; it stays if the rows are in no order to learn from
_TUNING_SHARE, _CHOOSING_SHARE = 0.35, 0.5  # of the time


@dataclass(frozen=True)
class Fit:
    """A model file's text, and the model that it reads as."""

    text: str
    model: Model


def fit(
    dataset: Dataset[Feature], config: FitConfig, notify: Notify, progress: Callable[[float], None]
) -> Fit:
    """Estimate the likelihoods, and calibrate them for what the node will do with them."""
    check_data(dataset, notify)
    columns, wiring = list(dataset.columns.values()), wire(dataset.columns, config)
    task = _task(dataset, wiring, config)
    _check_size(dataset.path, task, config.modes or 1)
    if task.survivable < task.failures:
        notify(
            f"no set within the budget outlasts the loss of {task.failures}; "
            f"the model is fitted for the loss of {task.survivable}"
        )
    switches = _switches(dataset, config, notify)
    validation = CrossValidation(task)

    def write(choices: Choices, is_bare: bool = False) -> Fit:
        if is_bare:  # rows and nothing more, at one a second
            bare = {
                name: {"topic": f"s{i}", "platform": str(task.platforms[i])}
                for i, name in enumerate(wiring)
            }
            drafted = draft(replace(dataset, timing=Timing()), task, choices, bare, FitConfig())
        else:
            drafted = draft(dataset, task, choices, wiring, config)
        text = model_text(drafted)
        return Fit(text, parse_model(text, Path(f"the model fitted to {dataset.path}")))

    if not validation.is_enough:
        notify(f"{dataset.path}: too few rows to calibrate on; beliefs may be overconfident")
        params, weights = Hyperparameters(config.modes or 1), np.ones(len(columns))
        mixture = fit_mixture(columns, task.class_rows, params)
        choices = Choices(params, mixture, weights, READINGS[0], switches, _FIRST_MODE_RATE)
        return write(choices)
    groups = dataset.groups
    order = np.arange(len(task.labels)) if groups is None else groups.argsort(kind="stable")
    choices, selected = _choose(validation, config, switches, order, progress)
    if switches is None or not (config.like is None or config.like.unknown):
        return write(choices)
    guards = GuardSearch(
        validation.scorer(choices.params), write(choices, True).model, choices, order
    )
    if config.like is None:  # an earlier model has settled whether to adapt and to cross-check
        choices = guards.with_adapt(choices, selected, switches)
        progress((1 + _CHOOSING_SHARE) / 2)
        choices = guards.with_cross_check(choices)
    return write(guards.with_doubt_and_hold(choices, selected))


def _choose(
    validation: CrossValidation,
    config: FitConfig,
    switches: float | None,
    order: IntArray,
    progress: Callable[[float], None],
) -> tuple[Choices, Sensors]:
    """The choices for a set that stays, and that set."""
    task = validation.task
    params, chosen = tune(validation, config.modes, lambda done: progress(_TUNING_SHARE * done))
    scorer = validation.scorer(params)
    mixture = fit_mixture(task.columns, task.class_rows, params)
    chosen = chosen or tuple(range(len(task.columns)))
    weights, horizon, selected = best_horizon(scorer, mixture, params, chosen)
    rates_ = TransitionRates(switches or 0.0, _FIRST_MODE_RATE, 1.0)
    if switches is not None:
        rates_ = best_rates(
            scorer, selected, weights, order, rates_, config.switch_rate is not None
        )
        switches = rates_.switch_rate
    progress(_CHOOSING_SHARE)
    weights, horizon = weights * rates_.scale, horizon / rates_.scale
    return Choices(params, mixture, weights, horizon, switches, rates_.mode_rate), selected


def _task(
    dataset: Dataset[Feature], wiring: Mapping[str, Mapping[str, Entry]], config: FitConfig
) -> TrainingSet:
    numbers: dict[object, int] = {}
    platforms = [
        numbers.setdefault(keys.get("platform", i), len(numbers))
        for i, keys in enumerate(wiring.values())
    ]
    budget = config.budget or min(DEFAULT_BUDGET, len({*config.sensors, *wiring}))
    spare = int(budget >= 2 and len(numbers) >= 2)
    equal = 1 - np.eye(len(dataset.classes))
    return TrainingSet(
        columns=list(dataset.columns.values()),
        labels=dataset.labels,
        folds=_folds(dataset),
        penalties=equal if config.penalties is None else config.penalties,
        platforms=np.array(platforms, np.intp),
        budget=budget,
        failures=spare if config.failures is None else config.failures,
    )


def _folds(dataset: Dataset[Feature]) -> IntArray:
    if dataset.groups is None:
        return time_folds(dataset.labels)
    if dataset.groups.min() == dataset.groups.max():
        raise InputError(f"{dataset.path}: --group needs a column with two or more values")
    return group_folds(dataset.labels, dataset.groups)


def _switches(dataset: Dataset[Feature], config: FitConfig, notify: Notify) -> float | None:
    """How often in a row the class is drawn afresh, if that is known."""
    if config.switch_rate is not None:
        return config.switch_rate / config.rate
    switches = switches_per_row(dataset.labels, dataset.groups)
    if switches is None:
        notify(
            f"{dataset.path}: the rows seem to be in no time order, so `switch_rate` "
            "keeps its default; give --switch-rate, the changes of class a second"
        )
    return switches


def _check_size(path: Path, task: TrainingSet, modes: int) -> None:
    """Refuse before the long work what could not be loaded after it."""
    total = modes * len(task.penalties)
    if total > limits.MODES:
        raise InputError(
            f"--modes {modes} for {len(task.penalties)} classes is over the limit of "
            f"{limits.MODES} modes in all; give at most {limits.MODES // len(task.penalties)}"
        )
    symbols = sum(len(column.gaps(Hyperparameters().bins)) + 2 for column in task.columns)
    if symbols * total > limits.YAML_VALUES or len(task.columns) * total**2 > limits.SENSOR_PAIRS:
        raise InputError(
            f"{path}: the model would be over the limit of {limits.YAML_VALUES:,} values, or of "
            f"{limits.SENSOR_PAIRS:,} sensors times modes squared; "
            "leave some columns out with --ignore"
        )
