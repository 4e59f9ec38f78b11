"""A fit as the keys of a model file, with a comment on each."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.fitting.wiring import wire
from rmpis_ros.model.advice import ratio_for
from rmpis_ros.model.keys import PLAUSIBLE_RATIO
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import Draft, DraftSensor, Entry

DEFAULT_BUDGET = 8
UNKNOWN = 0.02

_HEADINGS = "Fitted by `rmpis fit`", "Modes, bins, smoothing, weights and rates were chosen"
_FITTED = {
    "horizon": "seconds of readings by which a set is judged",
    "switch_rate": "how fast belief in a class fades, per second",
    "mode_rate": "and belief in a mode of it",
    "unknown_margin": "more is less doubt",
    "hold": "what a change of label costs",
    "adapt": "least seconds between changes of set",
    "cross_check": "whether to fail a contradicted sensor",
    "cross_check_weight": "lower is more lenient",
}
_ESTIMATED = "weight", "selection_weight", "symbols", "bins"


def outline(dataset: Dataset[Feature], config: FitConfig) -> Draft:
    """All that is not estimated: the classes, costs and wiring. Its likelihoods say nothing."""
    classes, sensors = len(dataset.classes), dict(config.sensors)
    for name, keys in wire(dataset.columns, config).items():
        feature = dataset.columns[name]
        # Selection is to expect less of a sensor that often has no reading.
        often = feature.presence * dataset.timing.repeats.get(name, 1.0)
        keys = {"name": name} | {key: x for key, x in keys.items() if key not in _ESTIMATED}
        keys.setdefault("rate", config.rate if often == 1 else _rounded(config.rate * often))
        keys |= {"symbols": feature.names} if feature.names else {"bins": (0,)}
        size = len(feature.names or "01")
        comments = sensors[name].comments if name in sensors else {}
        sensors[name] = DraftSensor(keys, np.full((classes, size), 1 / size), comments)
    penalties = 1 - np.eye(classes) if config.penalties is None else config.penalties
    settings = {} if config.like else _usual_settings(sensors, penalties, config)
    parts = "blocks of time" if dataset.groups is None else "groups"
    return Draft(
        heading=(f"{_HEADINGS[0]} to {len(dataset):,} rows, and tried on held-out {parts}.",),
        classes=dataset.classes,
        penalties=penalties,
        settings=settings | dict(config.settings),
        sensors=tuple(sensors.values()),
        modes=Modes.single(classes),
        format=config.format,
    )


def filled(draft: Draft, model: Model, dataset: Dataset[Feature], before: Model) -> Draft:
    """With what has been estimated: all in which `model` differs from that `before`.

    A setting that the draft has stays. The model is by row, and the file by reading.
    """
    settings = dict(draft.settings)
    for key, comment in _FITTED.items():
        if (value := getattr(model, key)) != getattr(before, key):
            settings.setdefault(key, (value if value is True else _rounded(value), comment))
    sensors = []
    for each, sensor in zip(draft.sensors, model.sensors, strict=True):
        if sensor.name not in dataset.columns:
            sensors.append(each)
            continue
        emission, repeats = sensor.emission, dataset.timing.repeats.get(sensor.name, 1.0)
        keys = {key: x for key, x in each.keys.items() if key not in _ESTIMATED}
        keys["weight"] = _rounded(emission.weight / repeats)
        if emission.selection_weight:
            keys["selection_weight"] = _rounded(emission.selection_weight / repeats)
        keys |= {"bins": emission.bins} if emission.bins else {"symbols": emission.symbols}
        sensors.append(replace(each, keys=keys, likelihood=emission.mode_likelihood))
    return replace(draft, settings=settings, sensors=tuple(sensors), modes=model.modes)


def is_heading(comment: str) -> bool:
    """Whether a comment is what a fit, of this or an earlier release, says of itself."""
    return comment.removeprefix("# ").startswith(_HEADINGS)


def _usual_settings(
    sensors: Mapping[str, DraftSensor], penalties: FloatArray, config: FitConfig
) -> dict[str, tuple[Entry, str]]:
    budget = config.budget or min(DEFAULT_BUDGET, len(sensors))
    platforms = {each.keys.get("platform") or (name,) for name, each in sensors.items()}
    failures = int(budget >= 2 and len(platforms) >= 2)
    settings: dict[str, tuple[Entry, str]] = {
        "budget": (budget, "sensors active at once; after a change, fit again"),
        "failures": (
            failures if config.failures is None else config.failures,
            "platforms that they must be able to lose",
        ),
        "objective": ("total", "counts every confusion, which suits fitted likelihoods"),
        "unknown": (UNKNOWN, "the share of objects that are none of the classes"),
    }
    if np.ptp(penalties[~np.eye(len(penalties), dtype=bool)]):
        ratio = min(ratio_for(penalties), PLAUSIBLE_RATIO)
        settings["decision"] = "expected", "the least mean penalty; `minimax` is more cautious"
        settings["plausible_ratio"] = ratio, "of the highest belief; a class below is ruled out"
    return settings


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
