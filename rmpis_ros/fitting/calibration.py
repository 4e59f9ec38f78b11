"""Choosing the smoothing and the weights that make beliefs honest on held-out rows."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.fitting.tallies import Tally

DEFAULT_SPREAD = 0.2
_SPREADS = (0.0, 0.1, 0.2, 0.35)

_WEIGHT_RANGE = (0.02, 1.0)
_PULL = 0.01  # towards the mean weight, so that chance cannot set two like sensors far apart
_FEWEST_ROWS = 20
_MOST_ROWS = 8_000
_MOST_CELLS = 20_000_000  # sensors x classes x rows


class HeldOut:
    """A sample of the rows, each scored by likelihoods that its own fold had no part in."""

    def __init__(self, tallies: Sequence[Tally], labels: IntArray, folds: IntArray) -> None:
        self._tallies = tallies
        shape = tallies[0].counts.shape[:2]
        sizes = np.bincount(folds * shape[1] + labels, minlength=shape[0] * shape[1]).reshape(shape)
        # A row whose class is in no other fold can only be got wrong.
        rows = np.flatnonzero((sizes.sum(axis=0) > sizes)[folds, labels])
        most = min(_MOST_ROWS, _MOST_CELLS // (len(tallies) * shape[1]))
        if len(rows) > most:
            rows = np.sort(np.random.default_rng(0).choice(rows, most, replace=False))
        self._labels = labels[rows]
        self._places = [
            folds[rows] * (tally.counts.shape[2] + 1) + tally.symbols[rows] for tally in tallies
        ]

    @property
    def is_enough(self) -> bool:
        """Whether there are enough rows to learn from."""
        return len(self._labels) >= _FEWEST_ROWS

    def best_spread(self) -> float:
        """The smoothing with the least log loss, for all sensors at their best common weight."""

        def loss(spread: float) -> float:
            total = sum(self._evidence(index, spread) for index in range(len(self._tallies)))
            found = minimize_scalar(
                lambda weight: self._log_loss(weight * total)[0],
                bounds=_WEIGHT_RANGE,
                method="bounded",
                options={"xatol": 0.01},
            )
            return float(found.fun)

        return min(_SPREADS, key=loss)

    def best_weights(self, spread: float, sets: Sequence[Sequence[int]]) -> FloatArray:
        """The weights w that minimise, over the `sets` of sensors that may be active,

            mean over sets S and rows of  -log mu_S(true class)  +  pull * sum_i (w_i - mean w)^2

        where mu_S is proportional to the product over i in S of l_i^w_i. The problem is convex.
        """
        count = len(self._tallies)
        evidence = [self._evidence(index, spread) for index in range(count)]

        # Plain loops, as the threads behind a matrix product stall on a busy machine.
        def objective(weights: FloatArray) -> tuple[float, FloatArray]:
            total, gradient = 0.0, np.zeros(count)
            for sensors in sets:
                scores = np.asarray(sum(weights[i] * evidence[i] for i in sensors))
                loss, slope = self._log_loss(scores)
                total += loss / len(sets)
                for i in sensors:
                    gradient[i] += np.einsum("cr,cr", slope, evidence[i]) / len(sets)
            apart = weights - weights.mean()
            return total + _PULL * apart @ apart, gradient + 2 * _PULL * apart

        found = minimize(
            objective,
            np.full(count, 0.3),
            jac=True,
            method="L-BFGS-B",
            bounds=[_WEIGHT_RANGE] * count,
            options={"maxiter": 60, "ftol": 1e-5},
        )
        return np.asarray(found.x)

    def _evidence(self, sensor: int, spread: float) -> FloatArray:
        """A sensor's log likelihood by class and row; 0 where it has no reading."""
        logs = np.log(self._tallies[sensor].held_out_likelihoods(spread))
        by_class = np.pad(logs, ((0, 0), (0, 0), (0, 1))).transpose(1, 0, 2)
        return np.asarray(by_class.reshape(len(by_class), -1).take(self._places[sensor], axis=1))

    def _log_loss(self, scores: FloatArray) -> tuple[float, FloatArray]:
        """The mean of -log belief in the true class, and its gradient in `scores`."""
        truth = self._labels, np.arange(len(self._labels))
        shifted = scores - scores.max(axis=0)
        belief = np.exp(shifted)
        totals = belief.sum(axis=0)
        belief /= totals * len(totals)
        belief[truth] -= 1 / len(totals)
        return float(np.mean(np.log(totals) - shifted[truth])), belief
