"""Choosing the smoothing and the weights that make beliefs honest on held-out rows."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.model.tallies import Smoothing, Tally

DEFAULT_SMOOTHING = Smoothing(spread=0.1, pseudo_rows=2.0)
_SPREADS = (0.0, 0.1, 0.2, 0.35, 0.5)
_PSEUDO_ROWS = (2.0, 20.0, 200.0)

_WEIGHT_RANGE = (0.02, 1.0)
_PULL = 0.02  # towards the mean weight, so that chance cannot set two like sensors far apart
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

    def best_smoothing(self) -> Smoothing:
        """The smoothing with the least log loss, for all sensors at their best common weight."""
        losses: dict[Smoothing, float] = {}

        def loss(smoothing: Smoothing) -> float:
            if smoothing not in losses:
                total = sum(self._evidence(i, smoothing) for i in range(len(self._tallies)))
                losses[smoothing] = minimize_scalar(
                    lambda weight: self._log_loss(weight * total)[0],
                    bounds=_WEIGHT_RANGE,
                    method="bounded",
                    options={"xatol": 0.01},
                ).fun
            return losses[smoothing]

        best = min((DEFAULT_SMOOTHING._replace(spread=spread) for spread in _SPREADS), key=loss)
        return min((best._replace(pseudo_rows=rows) for rows in _PSEUDO_ROWS), key=loss)

    def best_weights(self, smoothing: Smoothing, sets: Sequence[Sequence[int]]) -> FloatArray:
        """The weights w that minimise, over the `sets` of sensors that may be active,

            mean over sets S and rows of  -log mu_S(true class)  +  pull * sum_i (w_i - mean w)^2

        where mu_S is proportional to the product over i in S of l_i^w_i. The problem is convex.
        """
        count = len(self._tallies)
        evidence = np.stack([self._evidence(index, smoothing) for index in range(count)])
        flat = evidence.reshape(count, -1)
        members = np.array([np.isin(np.arange(count), sensors) for sensors in sets], float)

        def objective(weights: FloatArray) -> tuple[float, FloatArray]:
            scores = ((members * weights) @ flat).reshape(len(sets), *evidence.shape[1:])
            losses, slopes = zip(*map(self._log_loss, scores), strict=True)
            gradient = (members * (np.reshape(slopes, (len(sets), -1)) @ flat.T)).mean(axis=0)
            apart = weights - weights.mean()
            return np.mean(losses) + _PULL * apart @ apart, gradient + 2 * _PULL * apart

        found = minimize(
            objective,
            np.full(count, 0.3),
            jac=True,
            method="L-BFGS-B",
            bounds=[_WEIGHT_RANGE] * count,
            options={"maxiter": 60, "ftol": 1e-6},
        )
        return np.asarray(found.x)

    def _evidence(self, sensor: int, smoothing: Smoothing) -> FloatArray:
        """A sensor's log likelihood by class and row; 0 where it has no reading."""
        logs = np.log(self._tallies[sensor].held_out_likelihoods(smoothing))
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
