"""From a labelled table to a calibrated model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.fitting.calibration import DEFAULT_SPREAD, HeldOut
from rmpis_ros.fitting.folds import FOLDS, group_folds, time_folds
from rmpis_ros.fitting.switching import switches_per_row
from rmpis_ros.fitting.tallies import Tally
from rmpis_ros.fitting.wiring import Wiring
from rmpis_ros.logs.labelled import Labelled
from rmpis_ros.model.advice import ratio_for
from rmpis_ros.model.keys import PLAUSIBLE_RATIO
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import Draft, DraftSensor, Entry, Scalar, model_text
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

DEFAULT_BUDGET = 8

SELECTION_READINGS = 1.5
"""`weight * rate * horizon` for a typical selected sensor: the best on held-out folds."""

_WORK_LIMIT = 0.1
_RARE_ROWS = 10


@dataclass(frozen=True)
class Options:
    """What the table cannot say. None leaves the choice to `fit`."""

    penalties: FloatArray | None = None
    budget: float | None = None
    failures: int | None = None
    rate: float = 1.0
    switch_rate: float | None = None
    wiring: Wiring = field(default_factory=Wiring)


@dataclass(frozen=True)
class Fit:
    """A model file's text, and the model that it reads as."""

    text: str
    model: Model


def fit(
    table: Labelled, options: Options, notify: Notify, progress: Callable[[float], None]
) -> Fit:
    """Estimate the likelihoods, and calibrate them for the sets that the node is likely to run."""
    labels = table.labels.indices
    folds = _folds(table)
    shape = FOLDS, len(table.labels.names)
    cells = folds * shape[1] + labels
    tallies: list[Tally] = []
    for name, column in table.columns.items():
        tallies.append(Tally.of(name, column, cells, shape))
        _check_size(table, tallies)
        progress(0.5 * len(tallies) / len(table.columns))
    _mention_weak_data(table, tallies, notify)
    held_out = HeldOut(tallies, labels, folds)
    spread = held_out.best_spread() if held_out.is_enough else DEFAULT_SPREAD
    drafter = _Drafter(table, tallies, options, spread, notify)
    progress(0.7)
    uncalibrated = drafter.fit(np.ones(len(tallies)), typical_weight=1.0)
    if not held_out.is_enough:
        notify(f"{table.path}: too few rows to calibrate on; beliefs may be overconfident")
        return uncalibrated
    sets = _likely_sets(uncalibrated.model)
    progress(0.85)
    weights = held_out.best_weights(spread, sets)
    # Weights temper the belief. The horizon grows to match, so that they do not also shorten
    # the view that selection takes.
    return drafter.fit(weights, typical_weight=float(weights[list(sets[0])].mean()))


def _folds(table: Labelled) -> IntArray:
    if table.groups is None:
        return time_folds(table.labels.indices)
    if table.groups.min() == table.groups.max():
        raise InputError(f"{table.path}: --group needs a column with two or more values")
    return group_folds(table.labels.indices, table.groups)


def _check_size(table: Labelled, tallies: Sequence[Tally]) -> None:
    if sum(tally.counts[0].size for tally in tallies) > limits.YAML_VALUES:
        raise InputError(
            f"{table.path}: the model would be over the limit of {limits.YAML_VALUES:,} values; "
            "leave some columns out with --ignore"
        )


def _likely_sets(model: Model) -> list[tuple[int, ...]]:
    """The model's choice; that after its worst attack; that at half the budget; every sensor."""
    problem = Problem.of(model)
    chosen = solve(problem, work_limit=_WORK_LIMIT)
    others = (
        replace(problem, usable=problem.usable - set(chosen.worst_attack)),
        replace(problem, budget=math.ceil(model.budget / 2), failures=min(model.failures, 1)),
    )
    sets = [chosen.selected, *(solve(other, work_limit=_WORK_LIMIT).selected for other in others)]
    return [*filter(None, sets), tuple(range(len(model.sensors)))]


def _mention_weak_data(table: Labelled, tallies: Sequence[Tally], notify: Notify) -> None:
    def mention(names: Sequence[str], text: str) -> None:
        if names:
            notify(f"{table.path}: {text}: {listed(names)}")

    classes, labels = np.array(table.labels.names), table.labels.indices
    rare = classes[np.bincount(labels) < _RARE_ROWS].tolist()
    mention(rare, f"these classes have under {_RARE_ROWS} rows, so little is known of them")
    if table.groups is not None:
        pairs = np.unique(table.groups * len(classes) + labels)
        alone = classes[np.bincount(pairs % len(classes)) < 2].tolist()
        mention(alone, "these classes are in one group only, so they cannot be held out")
    mention([tally.name for tally in tallies if tally.is_constant], "these columns never change")
    counters = [
        name
        for name, column in table.columns.items()
        if isinstance(column, np.ndarray) and len(column) > 20 and (column[1:] > column[:-1]).all()
    ]
    mention(counters, "these columns only rise, as a clock does; --ignore them if they are clocks")


class _Drafter:
    """Writes the model for given weights."""

    def __init__(
        self,
        table: Labelled,
        tallies: Sequence[Tally],
        options: Options,
        spread: float,
        notify: Notify,
    ) -> None:
        self._table = table
        self._tallies = tallies
        self._options = options
        self._spread = spread
        self._wiring = options.wiring.keys(tallies)
        self._switching = self._switch_rate(notify)

    def fit(self, weights: FloatArray, typical_weight: float) -> Fit:
        table, options = self._table, self._options
        classes = table.labels.names
        budget = options.budget or min(DEFAULT_BUDGET, len(self._tallies))
        platforms = {keys.get("platform", index) for index, keys in enumerate(self._wiring)}
        spare = int(budget >= 2 and len(platforms) >= 2)
        horizon = SELECTION_READINGS / (typical_weight * options.rate)
        settings: dict[str, tuple[Scalar, str]] = {
            "budget": (budget, "sensors active at once; after a large change, fit again"),
            "failures": (
                spare if options.failures is None else options.failures,
                "platforms that they must be able to lose",
            ),
            "objective": ("total", "counts every confusion, which suits fitted likelihoods"),
            "horizon": (_rounded(horizon), "seconds of readings by which selection judges a set"),
        }
        if options.penalties is not None:
            ratio = min(ratio_for(options.penalties), PLAUSIBLE_RATIO)
            settings["decision"] = "expected", "the least mean penalty; `minimax` is more cautious"
            settings["plausible_ratio"] = ratio, "of the highest belief; a class below is ruled out"
        held_out = "blocks of time" if table.groups is None else "groups"
        draft = Draft(
            heading=(
                f"Fitted by `rmpis fit` to {len(table.labels.indices):,} labelled rows.",
                f"Smoothing and weights were chosen on held-out {held_out}.",
            ),
            classes=classes,
            penalties=1 - np.eye(len(classes)) if options.penalties is None else options.penalties,
            settings=settings | self._switching,
            sensors=tuple(map(self._sensor, self._tallies, self._wiring, weights)),
        )
        text = model_text(draft)
        return Fit(text, parse_model(text, Path(f"the model fitted to {table.path}")))

    def _sensor(self, tally: Tally, wiring: dict[str, str], weight: float) -> DraftSensor:
        keys: dict[str, Entry] = {"name": tally.name, **wiring}
        keys["rate"] = self._options.rate
        if tally.presence < 1:  # so that selection expects less of it
            keys["rate"] = _rounded(self._options.rate * tally.presence)
        keys["weight"] = _rounded(weight)
        if tally.names is not None:
            keys["symbols"] = tally.names
        if tally.bins is not None:
            keys["bins"] = tally.bins.edges
        return DraftSensor(keys, tally.likelihood(self._spread))

    def _switch_rate(self, notify: Notify) -> dict[str, tuple[Scalar, str]]:
        comment = "how often a second the class is drawn afresh"
        if self._options.switch_rate is not None:
            return {"switch_rate": (self._options.switch_rate, comment)}
        switches = switches_per_row(self._table.labels.indices, self._table.groups)
        if switches is None:
            notify(
                f"{self._table.path}: the rows seem to be in no time order, so `switch_rate` "
                "keeps its default; give --switch-rate, the changes of class a second"
            )
            return {}
        rate = _rounded(switches * self._options.rate)
        return {"switch_rate": (rate, f"{comment}, from the labels' order")}


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
