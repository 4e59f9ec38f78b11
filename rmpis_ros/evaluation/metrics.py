"""How good labels and beliefs are. `evaluate` and `fit` measure by these alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray

BANDS = 10


def class_shares(truth: IntArray) -> FloatArray:
    """How much each row counts in a mean, so that each class that has rows counts alike."""
    sizes = np.bincount(truth)
    return np.asarray(1 / (sizes[truth] * np.count_nonzero(sizes)))


def losses(
    labels: IntArray, truth: IntArray, shares: FloatArray, penalties: FloatArray
) -> tuple[float, float]:
    """The error and the penalty of these labels, with each row counted by its share."""
    return float(shares[labels != truth].sum()), float((shares * penalties[truth, labels]).sum())


@dataclass(frozen=True)
class Reliability:
    """Whether a belief is right as often as it says.

    Rows are sorted into equal bands by their highest belief. Each field has a sum for each band.
    """

    rows: FloatArray
    belief: FloatArray
    right: FloatArray
    """The rows whose most likely class was the true one."""

    @classmethod
    def of(cls, log_beliefs: FloatArray, labels: IntArray) -> Reliability:
        """Sort rows of log beliefs, which need not be normalised."""
        top = 1 / np.exp(log_beliefs - log_beliefs.max(axis=1, keepdims=True)).sum(axis=1)
        bands = np.minimum((top * BANDS).astype(np.intp), BANDS - 1)
        right = log_beliefs.argmax(axis=1) == labels
        sums = (np.bincount(bands, each, BANDS) for each in (np.ones(len(top)), top, right))
        return cls(*(each.astype(float) for each in sums))

    def __add__(self, other: Reliability) -> Reliability:
        return Reliability(
            self.rows + other.rows, self.belief + other.belief, self.right + other.right
        )

    @property
    def calibration_error(self) -> float:
        """The expected calibration error: the mean gap between belief and accuracy in a band."""
        return float(np.abs(self.belief - self.right).sum() / self.rows.sum())
