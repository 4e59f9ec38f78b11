"""A sensor's likelihood, from counts of its symbols."""

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.binning import BINS
from rmpis_ros.datasets.features import Feature
from rmpis_ros.model.modes import Modes
from rmpis_ros.selection.matmul import dot

# Each is the rows that a prior counts for.
_POOLED_ROWS = 2.0
_SHAPE_ROWS = 100.0  # on the reference tables, both 15 and 10,000 did worse

_STRAYS = 0.001  # the least chance of a bin, so that one wild reading does not decide


def ranks(feature: Feature) -> FloatArray:
    """For each bin, the share of the readings that lie below its middle."""
    shares = _shares(feature.totals)
    return np.asarray(shares.cumsum() - shares / 2)


def likelihood(feature: Feature, counts: FloatArray, modes: Modes, bins: int) -> FloatArray:
    """l(o | mode), from the counts n by mode and symbol; merged into so many bins.

    Each row is the mean of a Dirichlet posterior,  (n(o) + a m(o)) / (n + a).  For a class, the
    prior m is the share over all classes, and for a mode that of its class. For amounts it is a
    smooth shape through the mode's own readings.
    """
    by_class = np.add.reduceat(counts, modes.starts)
    rows = _shares(by_class + _POOLED_ROWS * _shares(by_class.sum(axis=0) + 1))[modes.classes]
    is_amount = feature.edges is not None and feature.edges.continuous
    if is_amount:
        smoothed = _shares(counts + _SHAPE_ROWS * _shapes(feature, counts, modes))
        rows = np.where(counts.any(axis=1, keepdims=True), smoothed, rows)
    else:
        is_single = (modes.counts == 1)[modes.classes, None]
        rows = np.where(is_single, rows, _shares(counts + _POOLED_ROWS * rows))
    rows = np.add.reduceat(rows, np.append(0, feature.gaps(bins) + 1), axis=1)
    if feature.is_constant:
        return _shares(np.ones(rows.shape))
    return _shares(np.maximum(rows, _STRAYS)) if is_amount else rows


def _shapes(feature: Feature, counts: FloatArray, modes: Modes) -> FloatArray:
    """For each mode, a Student's t over the ranks, as the chance of each bin.

    A mode's variance is drawn towards that of its class's other modes, and grows by the doubt
    about its mean.
    """
    rows = np.maximum(counts.sum(axis=1), 1.0)
    centres = dot(counts, ranks(feature)) / rows
    squares = np.maximum(dot(counts, ranks(feature) ** 2) - rows * centres**2, 0.0)
    pooled = np.add.reduceat(squares, modes.starts) / np.add.reduceat(rows, modes.starts)
    variances = (squares + _POOLED_ROWS * pooled[modes.classes]) / (rows - 1 + _POOLED_ROWS)
    widths = np.sqrt(variances * (1 + 1 / rows) + 1 / (12 * BINS**2))
    t = (_shares(feature.totals).cumsum()[:-1] - centres[:, None]) / widths[:, None]
    sines = t / np.sqrt(4 + t * t)  # with 4 degrees of freedom the distribution has a closed form
    return np.asarray(np.diff(0.5 + sines * (3 - sines * sines) / 4, prepend=0, append=1))


def _shares(counts: FloatArray | IntArray) -> FloatArray:
    return np.asarray(counts / counts.sum(axis=-1, keepdims=True))
