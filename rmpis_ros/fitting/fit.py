"""From a dataset to a model. Every choice is made by one loss, on held-out rows."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.errors import InputError
from rmpis_ros.evaluation.rows import by_row
from rmpis_ros.files.notices import Notify
from rmpis_ros.fitting.assessment import Assessment, assess
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.fitting.cross_validation import Split
from rmpis_ros.fitting.drafting import filled, is_heading, outline
from rmpis_ros.fitting.folds import group_folds, time_folds
from rmpis_ros.fitting.guards import Guards
from rmpis_ros.fitting.mixture import with_estimate
from rmpis_ros.fitting.rates import MODE_RATE, Rates, best_rates
from rmpis_ros.fitting.search import choose_modes, steered
from rmpis_ros.fitting.switching import switches_per_row
from rmpis_ros.fitting.weak_data import check_data
from rmpis_ros.fitting.weights import best_weights
from rmpis_ros.model.comments import with_comments
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import model_text

READINGS = 3.0
"""`weight * rate * horizon` of a usual sensor."""

_CAUTIOUS_MARGIN = 1.0  # above what any of the reference tables needs
_FEWEST_ROWS = 20
_MOST_ROWS = 100_000  # for the last estimate


class Fit(NamedTuple):
    """A model file's text, and the model that it reads as."""

    text: str
    model: Model
    assessment: Assessment | None
    """None if there were too few rows to hold any out."""


def fit(
    dataset: Dataset[Feature], config: FitConfig, notify: Notify, progress: Callable[[float], None]
) -> Fit:
    """Estimate the likelihoods, and calibrate them for what the node will do with them."""
    check_data(dataset, notify)
    dataset = replace(dataset, timing=replace(dataset.timing, rate=config.rate))
    path, draft = Path(f"the model fitted to {dataset.path}"), outline(dataset, config)
    first = by_row(parse_model(model_text(draft), path), dataset.timing.repeats)
    _check_size(dataset, first, config.modes or 1)
    split = Split(dataset, _folds(dataset), first, config.seed)
    if split.problem.survivable < first.failures:
        notify(
            f"no set within the budget outlasts the loss of {first.failures}; "
            f"the model is fitted for the loss of {split.problem.survivable}"
        )
    model, assessment = _estimate(split, first, config, notify, progress)
    text = model_text(filled(draft, model, dataset, first))
    if config.like_text:
        text = with_comments(text, config.like_text, is_heading)
    return Fit(text, parse_model(text, path), assessment)


def _estimate(
    split: Split, first: Model, config: FitConfig, notify: Notify, progress: Callable[[float], None]
) -> tuple[Model, Assessment | None]:
    """The modes, the weights, the rates, the set and the guards, in that order."""
    dataset, count = split.dataset, len(first.sensors)
    switches, rows = _switches(dataset, config, notify), _MOST_ROWS // len(first.classes)
    rates = Rates(first.switch_rate / config.rate if switches is None else switches)

    def estimated(modes: int, weights: FloatArray, rates: Rates) -> Model:
        model = with_estimate(
            first, dataset.columns, [x[:rows] for x in split.by_class], modes, config.seed
        )
        return _calibrated(model, dataset, weights, rates, config)

    if split.size < _FEWEST_ROWS:
        notify(f"{dataset.path}: too few rows to calibrate on; beliefs may be overconfident")
        return estimated(config.modes or 1, np.ones(count), rates), None
    plain = _calibrated(first, dataset, np.ones(count), rates, config)
    held_out, favourite = choose_modes(split, plain, config.modes, lambda x: progress(x / 2))
    held_out.weigh(best_weights(held_out, favourite))
    if switches is not None:
        rates = best_rates(held_out, favourite, switches, config.switch_rate is not None)
        held_out.weigh(rates.scale * held_out.weights)
    model, sensors = steered(
        estimated(held_out.modes, held_out.weights, rates), held_out, favourite
    )
    progress(2 / 3)
    if switches is not None and model.unknown:
        guards = Guards(model, held_out, sensors, config.rate)
        keys = guards.doubt_and_hold()
        if config.like is None:
            model = replace(model, **keys, **guards.adapt(), **guards.cross_check())
        else:  # an earlier model has settled whether to adapt, to check and to hold
            model = replace(model, unknown_margin=keys["unknown_margin"])
    return model, assess(model, held_out, sensors)


def _calibrated(
    model: Model, dataset: Dataset[Feature], weights: FloatArray, rates: Rates, config: FitConfig
) -> Model:
    """With these, and with a horizon that grows as the weights shrink.

    Weights temper the belief, and are not also to shorten the view that selection takes. The
    horizon also gives the slowest sensor time for a reading.
    """
    features = dataset.columns
    sensors = tuple(
        x.with_emission(weight=weight) if x.name in features else x
        for x, weight in zip(model.sensors, weights.tolist(), strict=True)
    )
    usual = np.mean([x.emission.weight for x in sensors if x.name in features])
    rows = max(READINGS, *(each.period for each in features.values()))
    return replace(
        model,
        sensors=sensors,
        horizon=model.horizon or float(rows / usual / config.rate),
        switch_rate=rates.switch_rate * config.rate,
        mode_rate=model.mode_rate or MODE_RATE * config.rate * (not model.modes.are_single),
        unknown_margin=model.unknown_margin or (model.unknown and _CAUTIOUS_MARGIN),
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


def _check_size(dataset: Dataset[Feature], model: Model, modes: int) -> None:
    """Refuse before the long work what could not be loaded after it."""
    classes = len(model.classes)
    if (total := modes * classes) > limits.MODES:
        raise InputError(
            f"--modes {modes} for {classes} classes is over the limit of "
            f"{limits.MODES} modes in all; give at most {limits.MODES // classes}"
        )
    symbols = sum(len(each.gaps(16)) + 2 for each in dataset.columns.values())
    pairs = len(model.sensors) * len(model.zones) * total**2
    if symbols * total > limits.YAML_VALUES or pairs > limits.SENSOR_PAIRS:
        raise InputError(
            f"{dataset.path}: the model would be over the limit of {limits.YAML_VALUES:,} values, "
            f"or of {limits.SENSOR_PAIRS:,} sensors times zones times modes squared; "
            "leave some columns out with --ignore"
        )
