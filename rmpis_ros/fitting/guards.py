"""Running held-out rows through the node's engine, to set the keys that only it can judge."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.evaluation.in_time import InTime, first_set, run_in_time
from rmpis_ros.evaluation.tampering import spoofed, stuck
from rmpis_ros.fitting.cross_validation import FoldScorer
from rmpis_ros.fitting.drafting import UNKNOWN, Choices
from rmpis_ros.fitting.folds import stretches
from rmpis_ros.fitting.training_set import Sensors
from rmpis_ros.model.types import Model

_STRETCH = 50  # rows in their order
_MOST_ROWS = 800  # of a fold
_MOST_READINGS = 4000  # of a fold
_FEWEST_ROWS = 300  # in all; with fewer, chance would decide
_SOLVE_LIMIT = 0.03  # enough to find a good set; there are hundreds of solves, and none needs proof

_ADAPT = 3.0  # rows between changes of set
_LARGEST_TO_ADAPT = 8_000_000  # sensors times modes squared
_EVENED = 0.8  # times the weights, once they are halfway to that of the set
_MEMORY_GAIN = 8.0  # changing sensors make new mistakes, so their readings may count for longer
_LEAST_GAIN = 0.01  # in this file, penalties are in units of the mean cost of a mistake
_LEAST_SHARE = 0.1
_MOST_OVERCONFIDENCE = 0.1

_CHECK_WEIGHTS = (1.0, 0.5, 0.25)
_MOST_CLEAN_COST = 0.01
_ROWS_TO_A_SLANDER = 400  # at least, for each honest sensor that is failed
_LEAST_TAKEN_BACK = 1 / 3

_FALSE_DOUBT = 0.025  # of the rows
_GIVEN_UP = 0.1  # of the penalty, for fewer changes of label
_ALWAYS_GIVEN_UP = 0.001  # where there is next to none
_NO_HOLD = 1e-9  # and not none, so that every run looks at the same moments
_MARGINS = 0.1, 1.7
_HOLDS = 0.01, 20.0  # rows, at the mean cost of a mistake
_BISECTIONS = 6

_run_quickly = partial(run_in_time, solve_time_limit=_SOLVE_LIMIT)


class _Outcome(NamedTuple):
    penalty: float
    expected_penalty: float
    calibration_error: float
    suspects: int
    unknown: float


class GuardSearch:
    """Each fold's rows, and the model that the other folds give."""

    def __init__(self, scorer: FoldScorer, model: Model, choices: Choices, order: IntArray) -> None:
        """`model` is what the `choices` give, at one row a second. `order` is that of the rows."""
        task = self._task = scorer.task
        self._active = int(min(task.budget, len(task.columns)))
        self._folds: list[tuple[Model, Dataset[Feature]]] = []
        most = min(_MOST_ROWS, _MOST_READINGS // max(self._active, 1))
        for number, fold in scorer.folds.items():
            rows = order[task.folds[order] == number]
            if len(rows) > most:
                rows = stretches(rows, _STRETCH, max(most // _STRETCH, 1)).T.ravel()
            features = {
                x.name: Feature(
                    len(x.symbols), column.merged(choices.params.bins)[column.fresh[rows]]
                )
                for x, column in zip(model.sensors, task.columns, strict=True)
            }
            tables = [
                fold.mixture.likelihood(index, choices.params) for index in range(len(features))
            ]
            sensors = tuple(
                sensor.with_emission(mode_likelihood=table, likelihood=fold.modes.mixed(table))
                for sensor, table in zip(model.sensors, tables, strict=True)
            )
            own = replace(model, sensors=sensors, modes=fold.modes)
            self._folds.append((own, Dataset(Path(), model.classes, task.labels[rows], features)))
        self._rows = sum(len(dataset) for _, dataset in self._folds)
        self._size = len(model.sensors) * len(model.modes) ** 2

    def with_adapt(self, choices: Choices, selected: Sensors, slowest: float) -> Choices:
        """Choices that adapt, if that beats the `selected` set. `slowest` is a `switch_rate`."""
        too_large = self._size > _LARGEST_TO_ADAPT
        if self._rows < _FEWEST_ROWS or too_large or not 0 < self._active < len(choices.weights):
            return choices
        weights, rate = choices.weights, choices.switch_rate or 0.0
        if not self._task.survivable:
            # Weights that favour one set hold adapting back; but they make that set a robust one.
            weights = _EVENED * np.sqrt(weights * weights[list(selected)].mean())
        adapting = choices._replace(
            adapt=_ADAPT, weights=weights, switch_rate=max(rate / _MEMORY_GAIN, slowest)
        )
        fixed, moving = self._run(choices, selected), self._run(adapting)
        # That set was chosen on these very rows, which flatters it. A fold's own had no such help.
        to_beat = (fixed.penalty + self._run(choices._replace(weights=weights)).penalty) / 2
        pays = moving.penalty < to_beat - max(_LEAST_GAIN, _LEAST_SHARE * to_beat)
        is_honest = moving.calibration_error < fixed.calibration_error + _MOST_OVERCONFIDENCE
        return adapting if pays and is_honest else choices

    def with_cross_check(self, choices: Choices) -> Choices:
        """Choices that cross-check, if that leaves honest sensors alone and catches others."""
        if self._rows < _FEWEST_ROWS or self._active < 3:
            return choices
        clean = self._run(choices).penalty
        for weight in _CHECK_WEIGHTS:
            checked = choices._replace(cross_check=True, cross_check_weight=weight)
            outcome = self._run(checked)
            is_fair = outcome.suspects * _ROWS_TO_A_SLANDER <= self._rows
            if is_fair and outcome.penalty <= clean + _MOST_CLEAN_COST:
                added, left = (self._with_faults(each) - clean for each in (choices, checked))
                pays = added > _LEAST_GAIN and left < added * (1 - _LEAST_TAKEN_BACK)
                return checked._replace(cross_check=pays)
        return choices._replace(cross_check_weight=min(_CHECK_WEIGHTS))

    def with_doubt_and_hold(self, choices: Choices, selected: Sensors) -> Choices:
        """Choices with the least `unknown_margin` and the most `hold` that do little harm.

        Neither affects the other, so the same runs bisect both.
        """
        fixed = choices._replace(adapt=None, cross_check=False)  # far quicker, and much the same
        bare = self._run(fixed._replace(hold=_NO_HOLD), selected, UNKNOWN)
        allowed = max(_GIVEN_UP * bare.penalty, _ALWAYS_GIVEN_UP)
        margins, log_holds = list(_MARGINS), list(np.log(_HOLDS) + np.log(self._task.mean_cost))
        for _ in range(_BISECTIONS):
            margin, log_hold = fmean(margins), fmean(log_holds)
            trial = fixed._replace(unknown_margin=margin, hold=np.exp(log_hold))
            outcome = self._run(trial, selected, UNKNOWN)
            margins[outcome.unknown <= _FALSE_DOUBT] = margin
            # Neither is to be trusted alone: one rests on few mistakes, the other on the model.
            lost = outcome.penalty - bare.penalty, outcome.expected_penalty - bare.expected_penalty
            log_holds[max(lost) > allowed] = log_hold
        return choices._replace(unknown_margin=margins[1], hold=np.exp(fmean(log_holds)))

    def _with_faults(self, choices: Choices) -> float:
        faults = stuck, spoofed
        runs = []
        for turn, (model, dataset) in enumerate(self._under(choices)):
            active = model.names(first_set(model, _SOLVE_LIMIT))
            for number, fault in enumerate(faults, len(faults) * turn):
                runs.append(_run_quickly(model, fault(dataset, active[number % len(active)])))
        return self._outcome(runs).penalty

    def _run(
        self, choices: Choices, pinned: Sensors | None = None, unknown: float | None = None
    ) -> _Outcome:
        folds = self._under(choices, unknown)
        return self._outcome([_run_quickly(*each, pinned) for each in folds])

    def _under(
        self, choices: Choices, unknown: float | None = None
    ) -> Iterator[tuple[Model, Dataset[Feature]]]:
        for model, dataset in self._folds:
            weighted = zip(model.sensors, choices.weights.tolist(), strict=True)
            changed = replace(
                model,
                sensors=tuple(sensor.with_emission(weight=weight) for sensor, weight in weighted),
                switch_rate=choices.switch_rate or 0.0,
                adapt=choices.adapt,
                cross_check=choices.cross_check,
                cross_check_weight=choices.cross_check_weight or 1.0,
                unknown=unknown,
                unknown_margin=choices.unknown_margin,
                hold=choices.hold,
            )
            yield changed, dataset

    def _outcome(self, runs: list[InTime]) -> _Outcome:
        return _Outcome(
            fmean(run.penalty for run in runs) / self._task.mean_cost,
            fmean(run.expected_penalty for run in runs) / self._task.mean_cost,
            fmean(run.reliability.calibration_error for run in runs),
            sum(sum(run.suspects.values()) for run in runs),
            fmean(run.unknown for run in runs),
        )
