"""Making the model's objective prefer the set that did best on held-out rows.

The objective is a bound that is worked out from the likelihoods alone. It cannot know that a
sensor's readings will differ on another day, or that its help repeats another's.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.fitting.held_out import Judge
from rmpis_ros.fitting.mixture import Mixture
from rmpis_ros.fitting.recipe import Recipe
from rmpis_ros.fitting.task import Sensors
from rmpis_ros.fitting.weights import WEIGHT_RANGE
from rmpis_ros.selection.confusion import Confusion, mode_pairs, sensor_evidence
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

READINGS = (1.5, 0.6)
"""The values tried for `weight * rate * horizon` of a typical chosen sensor."""

_DISCOUNTS = (1.0, 0.7, 0.5, 0.3, 0.15)
_AS_GOOD = 1.03  # times the chosen set's risk, which its choice has flattered
_WORK_LIMIT = 0.3


class Outlook(NamedTuple):
    """Weights and readings to a horizon, and the set that selection then takes."""

    weights: FloatArray
    readings: float
    selected: Sensors


def best_outlook(
    judge: Judge,
    mixture: Mixture,
    recipe: Recipe,
    chosen: Sensors,
    weights: FloatArray,
    readings: Sequence[float],
) -> Outlook:
    """Lower the other sensors' weights just enough to select a set as good as `chosen`."""
    task, pairs = judge.task, mode_pairs(mixture.modes)
    sensors = range(len(task.columns))
    once = np.array(
        [
            sensor_evidence(mixture.likelihood(i, recipe), pairs, task.columns[i].presence)
            for i in sensors
        ]
    )
    outlooks = []
    for discount, count in product(_DISCOUNTS, readings):
        lowered = np.maximum(weights * discount, WEIGHT_RANGE[0])
        lowered[list(chosen)] = weights[list(chosen)]
        evidence = once * (lowered * count / weights[list(chosen)].mean())[:, None]
        confusion = Confusion.of_arrays(
            evidence, task.penalties, True, np.ones(len(sensors)), task.platforms, mixture.modes
        )
        problem = Problem(confusion, task.budget, task.failures, "total", frozenset(sensors))
        outlooks.append(Outlook(lowered, count, solve(problem, work_limit=_WORK_LIMIT).selected))
        if judge.robust_risk(outlooks[-1].selected) <= judge.robust_risk(chosen) * _AS_GOOD:
            break
    return min(outlooks, key=lambda outlook: judge.robust_risk(outlook.selected))
