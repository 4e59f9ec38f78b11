"""Choosing the weights that make beliefs honest on held-out rows."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from rmpis_ros.arrays import FloatArray
from rmpis_ros.fitting.cross_validation import FoldScorer
from rmpis_ros.fitting.training_set import Sensors

WEIGHT_RANGE = (0.02, 1.0)

_PULL = 0.01  # towards the mean weight, so that chance cannot set two like sensors far apart
_OUTLIERS = 0.003  # added to the belief in the truth, so that a few wild rows do not decide


def best_weights(scorer: FoldScorer, sets: Sequence[Sensors]) -> FloatArray:
    """The weights w that minimise, over sets S of sensors that may be active,

        mean over S and rows of  -log mu_S(true class)  +  pull * sum_i (w_i - mean w)^2

    where mu_S comes from the product over i in S of l_i^w_i. Sensors that repeat each other come
    to share a weight.
    """
    count = len(scorer.task.columns)

    def objective(weights: FloatArray) -> tuple[float, FloatArray]:
        apart = weights - weights.mean()
        loss, slope = _log_loss(scorer, sets, weights)
        return loss + _PULL * float(apart @ apart), slope + 2 * _PULL * apart

    found = minimize(
        objective,
        np.full(count, 0.5),
        jac=True,
        method="L-BFGS-B",
        bounds=[WEIGHT_RANGE] * count,
        options={"maxfun": 40, "ftol": 1e-5},
    )
    return np.asarray(found.x)


def _log_loss(
    scorer: FoldScorer, sets: Sequence[Sensors], weights: FloatArray
) -> tuple[float, FloatArray]:
    """The mean of -log belief in the true class, and its gradient in the weights."""
    total, slope = 0.0, np.zeros(len(weights))
    for fold in scorer.folds.values():
        is_true = fold.modes.classes[:, None] == fold.labels
        for sensors in sets:
            modes, classes = fold.beliefs(fold.logs(sensors, weights))
            sums = classes.sum(axis=0)
            true = classes[fold.labels, np.arange(len(sums))] / sums
            total -= float((fold.shares * np.log(true + _OUTLIERS)).sum())
            pull = modes * (true - is_true) * (fold.shares / (true + _OUTLIERS) / sums).astype("f")
            for i in sensors:
                slope[i] += np.einsum("mr,mr", pull, fold.evidence(i))
    return total / len(sets), slope / len(sets)
