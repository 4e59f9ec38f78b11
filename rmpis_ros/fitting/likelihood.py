"""A sensor's likelihood, from counts of its symbols."""

from functools import lru_cache

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.features import Feature
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.model.modes import Modes
from rmpis_ros.selection.matmul import dot

_PSEUDO_ROWS = 2.0
_NAMES_PLACED = 8  # the commonest, which get an axis each when rows are clustered
_NAME_DISTANCE = 0.4  # about the spread of a rank


def places(feature: Feature) -> FloatArray:
    """A point for each symbol, and last for no reading, such that like readings lie near."""
    shares = feature.totals / feature.totals.sum()
    if feature.edges is not None:
        points = (shares.cumsum() - shares / 2)[:, None]  # the rank
    else:
        commonest = np.argsort(-shares, kind="stable")[:_NAMES_PLACED]
        points = _NAME_DISTANCE * (np.arange(feature.size)[:, None] == commonest)
    return np.vstack([points, shares @ points])


def likelihood(
    feature: Feature, counts: FloatArray, modes: Modes, params: Hyperparameters
) -> FloatArray:
    """l(o | mode), from the counts n by mode and symbol.

        l(o | class) = (n(o, class) + a m(o)) / (n(class) + a)
        l(o | mode)  = (n(o, mode) + b l(o | class)) / (n(mode) + b)

    Here m is the share over all classes, a is two rows, and b is the hyperparameters' `pooling`.
    First each count is spread over nearby bins, and the bins are merged.
    """
    if feature.edges is not None and feature.edges.continuous:
        counts = _spread(counts, params)
    counts = np.add.reduceat(counts, np.append(0, feature.gaps(params.bins) + 1), axis=1)
    if feature.is_constant:
        return np.full(counts.shape, 1 / counts.shape[1])
    by_class = np.add.reduceat(counts, modes.starts)
    by_class = _shares(by_class + _PSEUDO_ROWS * _shares(by_class.sum(axis=0) + 1))[modes.classes]
    is_single = (modes.counts == 1)[modes.classes, None]
    return np.where(is_single, by_class, _shares(counts + params.pooling * by_class))


def evidence(feature: Feature, likelihood: FloatArray, bins: int) -> FloatArray:
    """The log of a likelihood, by symbol and mode, with a last row of 0 for no reading."""
    return np.asarray(np.pad(np.log(likelihood).T, ((0, 1), (0, 0)))[feature.merged(bins)])


def _spread(counts: FloatArray, params: Hyperparameters) -> FloatArray:
    """Each mode's counts shared with nearby bins: further if it is wide, or has few rows."""
    size, rows = counts.shape[1], np.maximum(counts.sum(axis=1), 1e-9)
    places = np.arange(size) / size
    variances = dot(counts, places**2) / rows - (dot(counts, places) / rows) ** 2
    own = params.widening * np.sqrt(np.maximum(variances, 0)) * rows**-0.2  # Silverman's rule
    steps = np.rint(2 * np.log2(np.hypot(params.spread, own)))  # so that few kernels are needed
    spread = np.empty(counts.shape)
    for step in set(steps.tolist()):
        spread[steps == step] = dot(counts[steps == step], _kernel(size, 2 ** (step / 2)))
    return spread


@lru_cache(maxsize=256)
def _kernel(size: int, spread: float) -> FloatArray:
    distances = np.abs(np.arange(size)[:, None] - np.arange(size)) / size
    return _shares(
        (1 + (distances / spread) ** 2 / 3) ** -2
    )  # Student's t: strays are not ruled out


def _shares(counts: FloatArray) -> FloatArray:
    return np.asarray(counts / counts.sum(axis=-1, keepdims=True))
