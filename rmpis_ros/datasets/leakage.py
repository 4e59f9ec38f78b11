"""Columns that predict the class in a log, and would not on the robot."""

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.features import Feature

_BLOCKS, _FEWEST_BLOCKS = 24, 4  # of the log, and of one stretch of it
_FEWEST_STEPS = 12
_ONE_WAY, _NET = 0.7, 0.8  # of the steps between blocks: by their number, and by their size
_PURE = 0.98
_READINGS_TO_A_VISIT = 5


def counts_of(symbols: IntArray, size: int, labels: IntArray) -> FloatArray:
    """The rows of each label with each symbol, and last with no reading."""
    cells = (int(labels.max()) + 1) * (size + 1)
    counts = np.bincount(labels.astype(np.intp) * (size + 1) + symbols, minlength=cells)
    return counts.reshape(-1, size + 1).astype(float)


def drifts(column: Feature, labels: IntArray, groups: IntArray | None) -> bool:
    """Whether it creeps one way through each group's rows, as a battery's voltage does."""
    if column.edges is None:
        return False
    parts = np.zeros(len(labels), np.intp) if groups is None else groups
    # Where no class returns, a sound sensor may rise from each to the next; so look within each.
    by_class = parts * (labels.max() + 1) + labels
    if np.count_nonzero(np.diff(by_class)) < len(np.unique(by_class)):
        parts = by_class
    rows = np.flatnonzero(column.fresh < column.size)
    rows = rows[parts[rows].argsort(kind="stable")]
    stretches = np.split(column.fresh[rows], np.flatnonzero(np.diff(parts[rows])) + 1)
    steps: list[float] = []
    for symbols in stretches[:_BLOCKS]:
        blocks = max(_BLOCKS * len(symbols) // max(len(rows), 1), _FEWEST_BLOCKS)
        if len(symbols) >= 2 * blocks:
            means = [block.mean() for block in np.array_split(symbols, blocks)]
            steps += filter(None, np.diff(means).tolist())
    rising = sum(step > 0 for step in steps)
    is_one_way = max(rising, len(steps) - rising) >= max(_ONE_WAY * len(steps), _FEWEST_STEPS)
    return is_one_way and abs(sum(steps)) >= _NET * sum(map(abs, steps))


def echoes_labels(column: Feature, labels: IntArray, runs: IntArray | None) -> bool:
    """Whether it changes only when the class does, as a note or a command would.

    `runs` changes wherever time breaks.
    """
    if column.is_constant or (column.edges is not None and column.edges.continuous):
        return False
    rows = np.flatnonzero(column.fresh < column.size)
    begins = np.diff(labels, prepend=labels[0]) != 0
    visits = (begins if runs is None else begins | (np.diff(runs, prepend=0) != 0)).cumsum()
    # With few readings to a visit, compare by class; a note may come just before its class.
    is_often = len(rows) >= _READINGS_TO_A_VISIT * (visits[-1] + 1)
    for stretches in [visits] if is_often else [labels, np.roll(labels, -1)]:
        counts = counts_of(column.fresh[rows].astype(np.intp), column.size, stretches[rows])
        counts = counts[counts.any(axis=1)]
        is_pure = counts.max(axis=1).sum() >= _PURE * len(rows)
        if is_pure and len(rows) >= 2 * len(counts) and np.ptp(counts.argmax(axis=1)):
            return True
    return False
