"""A fit's choices as the keys of a model file, with a comment on each."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.mixture import Mixture
from rmpis_ros.fitting.training_set import TrainingSet
from rmpis_ros.model.advice import ratio_for
from rmpis_ros.model.keys import PLAUSIBLE_RATIO
from rmpis_ros.model.writer import Draft, DraftSensor, Entry

UNKNOWN = 0.02

_ALWAYS_FITTED = ("horizon", "switch_rate", "mode_rate", "cross_check_weight", "unknown_margin")
"""Unless an earlier model gives them. Its other settings stand even where it is silent."""


class Choices(NamedTuple):
    """All that a fit has chosen. Time is counted in rows."""

    params: Hyperparameters
    mixture: Mixture
    weights: FloatArray
    horizon: float
    switch_rate: float | None
    """None leaves the model's default."""
    mode_rate: float
    adapt: float | None = None
    cross_check: bool = False
    cross_check_weight: float | None = None
    """None if the cross-check was not tried."""
    unknown_margin: float = 1.0
    """The default is above what any of the reference tables needs."""
    hold: float | None = None


def draft(
    dataset: Dataset[Feature],
    task: TrainingSet,
    choices: Choices,
    wiring: Mapping[str, Mapping[str, Entry]],
    config: FitConfig,
) -> Draft:
    """The model."""
    held_out = "blocks of time" if dataset.groups is None else "groups"
    sensors, rate = dict(config.sensors), config.rate
    for index, (name, keys) in enumerate(wiring.items()):
        repeats = dataset.timing.repeats.get(name, 1.0)
        drafted = _sensor(index, {"name": name, **keys}, choices, rate, repeats)
        sensors[name] = (
            replace(drafted, comments=sensors[name].comments) if name in sensors else drafted
        )
    fitted = _settings(task, choices, rate)
    settings = {
        key: fitted[key]
        for key in fitted
        if config.like is None or key in _ALWAYS_FITTED or key in config.settings
    }
    for key, (value, comment) in config.settings.items():
        settings[key] = value, comment or fitted.get(key, (0, ""))[1]
    return Draft(
        heading=(
            f"Fitted by `rmpis fit` to {len(task.labels):,} labelled rows.",
            f"Modes, bins, smoothing, weights and rates were chosen on held-out {held_out}.",
        ),
        classes=dataset.classes,
        penalties=task.penalties if config.written_penalties is None else config.written_penalties,
        settings=settings,
        sensors=tuple(sensors.values()),
        modes=choices.mixture.modes,
        format=config.format,
    )


def _settings(task: TrainingSet, choices: Choices, rate: float) -> dict[str, tuple[Entry, str]]:
    settings: dict[str, tuple[Entry, str]] = {
        "budget": (task.budget, "sensors active at once; after a change, fit again"),
        "failures": (task.failures, "platforms that they must be able to lose"),
        "objective": ("total", "counts every confusion, which suits fitted likelihoods"),
        "horizon": (
            _rounded(choices.horizon / rate),
            "seconds of readings by which a set is judged",
        ),
    }
    if np.ptp(task.penalties[~np.eye(len(task.penalties), dtype=bool)]):
        ratio = min(ratio_for(task.penalties), PLAUSIBLE_RATIO)
        settings["decision"] = "expected", "the least mean penalty; `minimax` is more cautious"
        settings["plausible_ratio"] = ratio, "of the highest belief; a class below is ruled out"
    if choices.switch_rate is not None:
        switches = _rounded(choices.switch_rate * rate)
        settings["switch_rate"] = switches, "how fast belief in a class fades, per second"
    if not choices.mixture.modes.are_single:
        settings["mode_rate"] = _rounded(choices.mode_rate * rate), "and belief in a mode of it"
    settings["unknown"] = UNKNOWN, "the share of objects that are none of the classes"
    settings["unknown_margin"] = _rounded(choices.unknown_margin), "more is less doubt"
    if choices.hold is not None:
        settings["hold"] = _rounded(choices.hold / rate), "what a change of label costs"
    if choices.adapt is not None:
        settings["adapt"] = _rounded(choices.adapt / rate), "least seconds between changes of set"
    if choices.cross_check_weight is not None:
        settings["cross_check"] = choices.cross_check, "whether to fail a contradicted sensor"
        settings["cross_check_weight"] = choices.cross_check_weight, "lower is more lenient"
    return settings


def _sensor(
    index: int, wiring: Mapping[str, Entry], choices: Choices, rate: float, repeats: float
) -> DraftSensor:
    column = choices.mixture.columns[index]
    keys: dict[str, Entry] = dict(wiring)
    # Selection is to expect less of a sensor that often has no reading.
    often = column.presence * repeats
    keys.setdefault("rate", rate if often == 1 else _rounded(rate * often))
    keys["weight"] = _rounded(choices.weights[index] / repeats)
    if column.names is not None:
        keys["symbols"] = column.names
    if column.edges is not None:
        keys["bins"] = tuple(column.edges.values[gap] for gap in column.gaps(choices.params.bins))
    return DraftSensor(keys, choices.mixture.likelihood(index, choices.params))


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
