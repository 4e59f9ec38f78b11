"""Choosing how beliefs are carried through time, on held-out rows in their order.

A sensor's mistake often lasts for many rows, and a belief that remembers them all counts it many
times. So the best rates are not those at which classes and modes really change, but higher.
"""

from functools import cache
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.transition import Transition
from rmpis_ros.fitting.cross_validation import HeldOut, Sensors

MODE_RATE = 0.3
"""For each row, if the rows are in no order to learn it from."""

_RATES = 0.03, 0.2, 1.0  # for each row; a faster belief would be gone long before the next
_SCALES = 1.0, 0.5, 0.25


class Rates(NamedTuple):
    """For each row."""

    switch_rate: float
    mode_rate: float
    scale: float
    """What the weights are multiplied by."""


class Filter:
    """A set's beliefs on the folds' stretches, which run side by side."""

    def __init__(self, held_out: HeldOut, sensors: Sensors) -> None:
        self._models, self._logs = held_out.models, []
        for fold, grid in enumerate(held_out.split.in_order):
            logs = np.zeros((len(self._models[fold].modes), *grid.shape), "f")
            for i in sensors:
                logs += float(held_out.weights[i]) * held_out.logs(fold, i, grid, is_held=False)
            self._logs.append(np.ascontiguousarray((logs - logs.max(axis=0)).T))

    def beliefs(self, rates: Rates) -> FloatArray:
        """By class and row."""
        found = []
        for model, logs in zip(self._models, self._logs, strict=True):
            # At a rate of 0, a class whose belief underflows would be lost for good.
            switch_rate = max(rates.switch_rate, 1e-9)
            transition = Transition(model.modes, model.prior, switch_rate, rates.mode_rate)
            beliefs = transition.filter(np.exp(np.maximum(rates.scale * logs, -30.0)))
            found.append(beliefs.transpose(2, 1, 0).reshape(len(model.classes), -1))
        return np.hstack(found)


def best_rates(held_out: HeldOut, sensors: Sensors, switches: float, is_given: bool) -> Rates:
    """Those of least loss, with a `switch_rate` of at least `switches`, or just that if given.

    The loss is that in time, and that of single rows, which is what a new track gets.
    """
    split, in_time = held_out.split, Filter(held_out, sensors)
    brier, folds = split.brier(split.in_order), range(len(held_out.models))

    @cache
    def alone(scale: float) -> float:
        each = (held_out.in_modes(fold, sensors, scale * held_out.weights) for fold in folds)
        return held_out.brier.mean(held_out.in_classes(each))

    def loss(rates: Rates) -> float:
        return brier.mean(in_time.beliefs(rates)) + alone(rates.scale)

    switch_rates = switches, *(each for each in _RATES if each > switches and not is_given)
    mode_rates = _RATES if held_out.modes > 1 else (0.0,)
    return min(starmap(Rates, product(switch_rates, mode_rates, _SCALES)), key=loss)
