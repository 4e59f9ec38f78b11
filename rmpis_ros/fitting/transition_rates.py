"""Choosing how beliefs are carried through time, on held-out rows in their order.

A sensor's mistake often lasts for many rows, and a belief that remembers them all counts it many
times. So the best rates are not those at which classes and modes really change, but higher.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.classification.transition import Transition
from rmpis_ros.evaluation.metrics import Reliability, class_shares, losses
from rmpis_ros.fitting.cross_validation import FoldModel, FoldScorer, Grid
from rmpis_ros.fitting.folds import stretches
from rmpis_ros.fitting.training_set import Sensors, TrainingSet
from rmpis_ros.selection.matmul import dot

_STRETCH = 250  # rows that are run in order; stretches run side by side
_MOST_STRETCHES = 12  # of a fold
_SWITCH_RATES = (0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1.2, 2.0)
_MODE_RATES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.2, 2.0)
_SCALES = (1.0, 0.8, 0.6, 0.45, 0.3, 0.2)
_FADING = 0.005  # for each unit of rate: real sensors do not all speak at one instant, as in a row
_WORSE_THAN_ALONE = 3.0
_CALIBRATION_ALONE = 0.15


class TransitionRates(NamedTuple):
    """Rates are for each row."""

    switch_rate: float
    mode_rate: float
    scale: float
    """What the weights are multiplied by."""


def best_rates(
    scorer: FoldScorer,
    sensors: Sensors,
    weights: FloatArray,
    order: IntArray,
    start: TransitionRates,
    is_rate_fixed: bool,
) -> TransitionRates:
    """The rates that do best, with a `switch_rate` no lower than at the `start`.

    `order` is that of the rows. The loss is the Brier score and the calibration error in time,
    and the penalty on single rows, which is what a track's first readings get.
    """
    folds = [
        _Stretches(scorer, fold, order[scorer.task.folds[order] == number], sensors, weights)
        for number, fold in scorer.folds.items()
    ]

    @cache
    def quality(rates: TransitionRates) -> _Quality:
        beliefs, labels = zip(*(fold.beliefs(rates) for fold in folds), strict=True)
        kept = 1.0 if math.isinf(rates.switch_rate) else math.exp(-rates.switch_rate / 2)
        return _Quality.of(np.concatenate(beliefs), np.concatenate(labels), scorer.task, kept)

    def loss(rates: TransitionRates) -> float:
        in_time, alone = quality(rates), quality(TransitionRates(math.inf, 0.0, rates.scale))
        return (
            in_time.brier
            + in_time.calibration_error
            + _WORSE_THAN_ALONE * max(in_time.penalty - alone.penalty, 0.0)
            + 2 * alone.penalty
            + _CALIBRATION_ALONE * alone.calibration_error
            + _FADING * (rates.switch_rate + rates.mode_rate)
        )

    higher = [] if is_rate_fixed else [rate for rate in _SWITCH_RATES if rate > start.switch_rate]
    tried, best = [start.switch_rate, *higher], start
    for _ in range(1 if all(fold.modes.are_single for fold in scorer.folds.values()) else 2):
        best = min(
            (TransitionRates(rate, best.mode_rate, scale) for scale in _SCALES for rate in tried),
            key=loss,
        )
        best = min((best._replace(mode_rate=rate) for rate in _MODE_RATES), key=loss)
    return best


class _Quality(NamedTuple):
    """In the first two, each class counts alike."""

    penalty: float
    """In units of the mean cost of a mistake."""
    brier: float
    calibration_error: float

    @classmethod
    def of(
        cls, beliefs: FloatArray, labels: IntArray, task: TrainingSet, kept: float
    ) -> "_Quality":
        """Labels are taken halfway to the next row, when a share `kept` of the belief is left."""
        penalties = task.penalties
        faded = kept * beliefs + (1 - kept) / len(penalties)
        shares = class_shares(labels)
        _, penalty = losses(dot(faded, penalties).argmin(axis=1), labels, shares, penalties)
        squares = (beliefs**2).sum(axis=1) - 2 * beliefs[np.arange(len(labels)), labels] + 1
        return cls(
            penalty / task.mean_cost,
            float((shares * squares).sum()),
            Reliability.of(np.log(beliefs + 1e-30), labels).calibration_error,
        )


class _Stretches:
    """A fold's rows in their order, many stretches at a time."""

    def __init__(
        self,
        scorer: FoldScorer,
        fold: FoldModel,
        rows: IntArray,
        sensors: Sensors,
        weights: FloatArray,
    ) -> None:
        task, self._modes = scorer.task, fold.modes
        length = min(_STRETCH, len(rows))
        count = min(-(-len(rows) // length), _MOST_STRETCHES)
        grid = stretches(rows, length, count)
        self._labels = task.labels[grid].ravel()
        logs = np.zeros((*grid.shape, len(fold.modes)), np.float32)
        for i in sensors:
            logs += float(weights[i]) * fold.table(i).T[task.columns[i].fresh[grid]]
        self._logs = logs - logs.max(axis=2, keepdims=True)
        self._likelihoods = lru_cache(maxsize=1)(self._scaled)

    def _scaled(self, scale: float) -> Grid:
        return np.asarray(np.exp(np.maximum(scale * self._logs, -30.0)))

    def beliefs(self, rates: TransitionRates) -> tuple[FloatArray, IntArray]:
        """The belief in each class after each row, and the true classes."""
        modes, classes = self._modes, len(self._modes.counts)
        # At a rate of 0, a class whose belief underflows would be lost for good.
        switch_rate = max(rates.switch_rate, 1e-9)
        transition = Transition(modes, np.full(classes, 1 / classes), switch_rate, rates.mode_rate)
        beliefs = transition.filter(self._likelihoods(rates.scale))
        return beliefs.reshape(-1, classes), self._labels
