"""Choosing the edges that turn numbers into symbols."""

from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray

BINS = 64
"""The most bins that a column gets. Fitting may merge them."""

_MOST_CODES = 16
_SAMPLE = 20_000  # rows that are enough to place the edges


class Edges(NamedTuple):
    """Those of one column's bins."""

    values: tuple[float, ...]
    continuous: bool
    """False if there are only a few values, which may be codes or flags."""


def choose_edges(values: FloatArray) -> Edges:
    """Up to `BINS` bins that hold equal shares of the values. There is at least one edge."""
    finite = values[np.isfinite(values)]
    if len(finite) > _SAMPLE:
        # Drawn at random, as a stride could fall in step with a cycle in the rows.
        drawn = np.random.default_rng(0).integers(len(finite), size=_SAMPLE)
        finite = np.append(finite[drawn], [finite.min(), finite.max()])
    distinct, counts = np.unique(finite, return_counts=True)
    if len(distinct) < 2:
        return Edges((float(distinct[0]) if len(distinct) else 0.0,), continuous=False)
    gaps = even_gaps(counts, BINS)
    pairs = zip(distinct[gaps].tolist(), distinct[gaps + 1].tolist(), strict=True)
    return Edges(tuple(_between(low, high) for low, high in pairs), len(distinct) > _MOST_CODES)


def even_gaps(counts: IntArray, parts: int) -> IntArray:
    """After which of these counts to cut, to get up to so many parts of about equal sums."""
    if len(counts) <= parts:
        return np.arange(len(counts) - 1)
    below = counts.cumsum()[:-1]
    shares = np.arange(1, parts) * counts.sum() / parts
    return np.unique(np.searchsorted((below[:-1] + below[1:]) / 2, shares))  # the nearest


def _between(low: float, high: float) -> float:
    """A short decimal well inside the gap, so that a float32 reading stays on its own side."""
    middle, slack = low / 2 + high / 2, high / 4 - low / 4
    for digits in range(1, 18):
        edge = float(f"{middle:.{digits}g}")
        if abs(edge - middle) <= slack and low < edge <= high:
            return edge
    return high
