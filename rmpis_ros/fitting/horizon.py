"""Choosing the weights and the horizon, and with them the set that selection will take.

The objective is a bound that is worked out from the likelihoods alone. It cannot know that a
sensor's readings will differ on another day. With modes, it also rewards a sensor for telling
modes apart where that does nothing for the class. So it may need steering to a set that did well
on held-out rows.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.fitting.cross_validation import FoldScorer
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.mixture import Mixture
from rmpis_ros.fitting.training_set import Sensors
from rmpis_ros.fitting.weights import WEIGHT_RANGE, best_weights
from rmpis_ros.selection.confusion import Confusion, mode_pairs, sensor_evidence
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

READINGS = (1.5, 0.6)
"""The values tried for `weight * rate * horizon` of a typical chosen sensor."""

_DISCOUNTS = (1.0, 0.7, 0.5, 0.3, 0.15)
# Times the chosen set's risk, which the search has flattered. With no modes the objective is a
# good guide, and a second opinion: it is overruled only by a wide margin.
_AS_GOOD, _AS_GOOD_WITH_NO_MODES = 1.03, 1.25
_WORK_LIMIT = 0.3
_SETS_AFTER_A_LOSS = 3
_SETS_WITH_SPARES = 12


class Horizon(NamedTuple):
    """Weights, a horizon in rows, and the set that selection then takes."""

    weights: FloatArray
    horizon: float
    selected: Sensors


class _Selector:
    """Selection on the fitted likelihoods."""

    def __init__(self, scorer: FoldScorer, mixture: Mixture, params: Hyperparameters) -> None:
        self._task, self._modes = scorer.task, mixture.modes
        pairs = mode_pairs(mixture.modes)
        self._evidence = np.array(
            [
                sensor_evidence(mixture.likelihood(index, params), pairs, column.presence)
                for index, column in enumerate(mixture.columns)
            ]
        )

    def problem(self, readings: FloatArray) -> Problem:
        """The task's problem, with this `weight * horizon` for each sensor."""
        task, evidence = self._task, self._evidence * readings[:, None]
        confusion = Confusion.of_arrays(
            evidence, task.penalties, True, np.ones(len(evidence)), task.platforms, self._modes
        )
        return Problem(
            confusion, task.budget, task.failures, "total", frozenset(range(len(evidence)))
        )


def best_horizon(
    scorer: FoldScorer, mixture: Mixture, params: Hyperparameters, chosen: Sensors
) -> Horizon:
    """Calibrate the weights; then lower the spares until a set as good as `chosen` wins."""
    selector, count = _Selector(scorer, mixture, params), len(mixture.columns)
    if mixture.modes.are_single:
        sets = _likely_sets(selector.problem(np.full(count, READINGS[0])))
        as_good = _AS_GOOD_WITH_NO_MODES
    else:
        sets, as_good = _sets_around(scorer, chosen), _AS_GOOD
    weights = best_weights(scorer, sets)
    tried = []
    # A horizon must give the slowest of the chosen sensors time for its readings.
    slowest = max(mixture.columns[i].period for i in chosen)
    horizons = dict.fromkeys(each * stretch for stretch in (slowest, 1) for each in READINGS)
    for discount, readings in product(_DISCOUNTS, horizons):
        lowered = np.maximum(weights * discount, WEIGHT_RANGE[0])
        lowered[list(chosen)] = weights[list(chosen)]
        # Weights temper the belief. The horizon grows to match, so that they do not also shorten
        # the view that selection takes.
        horizon = readings / float(lowered[list(sets[0])].mean())
        selected = solve(selector.problem(lowered * horizon), work_limit=_WORK_LIMIT).selected
        tried.append(Horizon(lowered, horizon, selected))
        if scorer.robust_risk(selected) <= scorer.robust_risk(chosen) * as_good:
            break
    return min(tried, key=lambda each: scorer.robust_risk(each.selected))


def _likely_sets(problem: Problem) -> list[Sensors]:
    """The solver's choice; that after its worst attack; that at half the budget; every sensor."""
    first = solve(problem, work_limit=_WORK_LIMIT)
    others = (
        replace(problem, usable=problem.usable - set(first.worst_attack)),
        replace(problem, budget=math.ceil(problem.budget / 2), failures=min(problem.failures, 1)),
    )
    sets = [first.selected, *(solve(other, work_limit=_WORK_LIMIT).selected for other in others)]
    return [*filter(None, sets), tuple(sorted(problem.usable))]


def _sets_around(scorer: FoldScorer, chosen: Sensors) -> list[Sensors]:
    """The chosen set; that after some losses; and half of it with each spare in turn."""
    after = [tuple(i for i in chosen if i not in loss) for loss in scorer.task.losses(chosen)]
    spares = [i for i in range(len(scorer.task.columns)) if i not in chosen]
    step = max(len(chosen) // 2, len(spares) // _SETS_WITH_SPARES, 1)
    relieved = [
        (*chosen[turn % 2 :: 2], *spares[start : start + step])
        for turn, start in enumerate(range(0, len(spares), step))
    ]
    return [chosen, *after[:: 1 + len(after) // _SETS_AFTER_A_LOSS], *relieved]
