"""Choosing how beliefs are carried through time, on held-out rows in their order.

A sensor's mistake often lasts for many rows, and a belief that remembers them all counts it many
times. So the best `switch_rate` may be higher than that at which classes really change.
"""

from functools import cache
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.transition import Transition
from rmpis_ros.fitting.cross_validation import HeldOut, Sensors

MODE_RATE = 1.0
"""For each row. Modes are there for sensors that err together; to let them last longer made
beliefs overconfident on the reference tables, and a faster one would not outlast a row."""

_SWITCH_RATES = 0.03, 0.2, 1.0  # for each row; a faster belief would be gone before the next
_SCALES = 1.0, 0.5, 0.25
_ALONE = 0.25  # the share of the loss that is of single rows, which is what a new track gets


class Rates(NamedTuple):
    """How fast a belief fades, and how fast it grows."""

    switch_rate: float
    """For each row."""
    scale: float = 1.0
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
            transition = Transition(model.modes, model.prior, switch_rate, MODE_RATE)
            beliefs = transition.filter(np.exp(np.maximum(rates.scale * logs, -30.0)))
            found.append(beliefs.transpose(2, 1, 0).reshape(len(model.classes), -1))
        return np.hstack(found)


def best_rates(held_out: HeldOut, sensors: Sensors, switches: float, is_given: bool) -> Rates:
    """Those of least loss, with a `switch_rate` of at least `switches`, or just that if given."""
    split, in_time = held_out.split, Filter(held_out, sensors)
    brier, folds = split.brier(split.in_order), range(len(held_out.models))

    @cache
    def alone(scale: float) -> float:
        each = (held_out.in_modes(fold, sensors, scale * held_out.weights) for fold in folds)
        return held_out.brier.mean(held_out.in_classes(each))

    def loss(rates: Rates) -> float:
        return (1 - _ALONE) * brier.mean(in_time.beliefs(rates)) + _ALONE * alone(rates.scale)

    switch_rates = switches, *(each for each in _SWITCH_RATES if each > switches and not is_given)
    return min(starmap(Rates, product(switch_rates, _SCALES)), key=loss)
