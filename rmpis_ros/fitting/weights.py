"""Choosing the weights that make beliefs honest on held-out rows."""

import numpy as np
from scipy.optimize import minimize

from rmpis_ros.arrays import FloatArray
from rmpis_ros.fitting.cross_validation import HeldOut, Sensors

_RANGE = 0.02, 1.0
_PULL = 0.003  # towards the mean weight, so that chance cannot set two like sensors far apart
_STEPS = 15


def best_weights(held_out: HeldOut, sensors: Sensors) -> FloatArray:
    """Those of least loss, for whichever sensors may be active.

    Half of the rows are read by this set, and each of the others by as many sensors drawn at
    random. So sensors that repeat each other come to share a weight.
    """
    count, chance = len(held_out.weights), np.random.default_rng(held_out.split.seed)
    everyone, is_own = range(count), np.isin(np.arange(count), sensors)[:, None]
    sizes = [len(rows) for rows in held_out.split.scored.values()]
    drawn = (chance.random((count, size)) < len(sensors) / count for size in sizes)
    masks = [np.where(np.arange(each.shape[1]) % 2, each, is_own) for each in drawn]

    def objective(weights: FloatArray) -> tuple[float, FloatArray]:
        modes = [held_out.in_modes(n, everyone, weights[:, None] * x) for n, x in enumerate(masks)]
        beliefs, apart = held_out.in_classes(modes), weights - weights.mean()
        slopes = held_out.brier.slopes(beliefs)
        slopes = (slopes - (slopes * beliefs).sum(axis=0)).astype("f")  # as beliefs sum to 1
        gradient = 2 * _PULL * apart
        for fold, part in enumerate(np.split(slopes, np.cumsum(sizes)[:-1], axis=1)):
            pull = modes[fold] * part[held_out.models[fold].modes.classes]
            for i in everyone:
                rows = np.einsum("mr,mr->r", pull, held_out.evidence(i)[fold])
                gradient[i] += rows[masks[fold][i]].sum()
        return held_out.brier.mean(beliefs) + _PULL * float(apart @ apart), gradient

    options = {"maxfun": _STEPS}
    found = minimize(
        objective, held_out.weights, jac=True, bounds=[_RANGE] * count, options=options
    )
    return np.asarray(found.x)
