"""The one loss by which a fit chooses, and the one rule."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.evaluation.metrics import class_shares
from rmpis_ros.fitting.folds import FOLDS

# Three folds may agree by chance, so the standard error is at least this share of the loss; and
# where hardly a row is wrong, at least this much.
_LEAST_SHARE, _LEAST_ERROR = 0.02, 0.002


class Loss(NamedTuple):
    """A mean over held-out rows."""

    mean: float
    cells: FloatArray
    """The mean for each class in each fold; NaN where it has no rows."""

    def error(self, other: "Loss") -> float:
        """The standard error of their difference.

        Neighbouring rows are near copies, so it is by how each class's folds differ.
        """
        cells = np.ma.masked_invalid(self.cells - other.cells)
        variances = (cells.var(axis=1, ddof=1) / cells.count(axis=1)).filled(0.0)
        error = math.sqrt(variances.sum()) / np.count_nonzero(cells.count(axis=1))
        return max(float(error), _LEAST_SHARE * other.mean, _LEAST_ERROR)


def simplest(losses: Sequence[Loss]) -> int:
    """Of candidates from the simplest up, the first within one standard error of the best."""
    best = min(losses, key=lambda each: each.mean)
    return next(i for i, each in enumerate(losses) if each.mean <= best.mean + each.error(best))


class Brier:
    """The Brier score, in which each term counts by what that mistake costs.

        sum over the classes q of  xi(p, q) (mu(q) - [q is p])^2,  for a row of the class p

    The costs are scaled to a mean of 1, and xi(p, p) is the mean of p's. Each class counts alike.
    """

    def __init__(self, labels: IntArray, folds: IntArray, penalties: FloatArray) -> None:
        stakes = penalties.sum(axis=1) / (len(penalties) - 1)
        costs = (penalties + np.diag(stakes)) / (stakes.mean() or 1.0)
        self.labels, self.shares = labels, class_shares(labels)
        self._truth = np.arange(len(penalties))[:, None] == labels
        self._costs = np.ascontiguousarray(costs[labels].T, np.float32)
        self._cells = labels * FOLDS + folds
        self._sizes = np.bincount(self._cells, minlength=len(costs) * FOLDS).reshape(-1, FOLDS)

    def rows(self, beliefs: FloatArray) -> FloatArray:
        """Each row's score. Beliefs are by class and row."""
        return np.asarray((self._costs * (beliefs - self._truth) ** 2).sum(axis=0))

    def mean(self, beliefs: FloatArray) -> float:
        """Over the rows."""
        return float((self.shares * self.rows(beliefs)).sum())

    def slopes(self, beliefs: FloatArray) -> FloatArray:
        """The gradient of the mean score in each belief."""
        return np.asarray(2 * self.shares * self._costs * (beliefs - self._truth))

    def loss(self, rows: FloatArray) -> Loss:
        """Of these rows' scores."""
        sums = np.bincount(self._cells, rows, self._sizes.size).reshape(-1, FOLDS)
        cells = sums / np.where(self._sizes, self._sizes, np.nan)
        return Loss(float((self.shares * rows).sum()), cells)
