"""The objective: a penalty as a function of the evidence on each pair of modes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.model.types import Objective
from rmpis_ros.selection.matmul import dot


@dataclass(frozen=True, eq=False)
class Blend:
    """How pairs of modes make up pairs of classes:  c_pq = sum of w_a w_b c_ab."""

    class_pair: IntArray
    """For each pair of modes, the number of its pair of classes: rising, with none skipped."""
    shares: FloatArray
    """w_a w_b"""

    def __call__(self, confusion: FloatArray) -> FloatArray:
        """The confusion of the classes, from that of the modes."""
        return np.asarray(np.add.reduceat(confusion * self.shares, self._starts, axis=-1))

    @cached_property
    def _starts(self) -> IntArray:
        return _first_of_each(self.class_pair)


@dataclass(frozen=True, eq=False)
class Penalty:
    """One objective as a function of the evidence on some pairs; other pairs cost nothing.

    max:   sum_p max_q xi_pq c_pq  (R-MPIS; the paper's Lambda is m minus this)
    total: sum_p sum_q xi_pq c_pq  (M-RMPIS; the paper's Gamma is m minus this)
    """

    objective: Objective
    graded: bool
    """Whether there is a horizon, so that confusion fades instead of vanishing."""
    weights: FloatArray
    """(xi_pq + xi_qp) w_a w_b for each pair."""
    true_class: IntArray
    """p, for each mistake that has a penalty, in rising order."""
    pair: IntArray
    """The pair of classes of each such mistake."""
    xi: FloatArray
    """The penalty of each such mistake."""
    blend: Blend | None = None
    """None if each class has one mode."""

    def __call__(self, evidence: FloatArray) -> FloatArray:
        """The penalty for each row of `evidence`, whose last axis runs over the pairs."""
        return self.of_confusion(self.confusion(evidence))

    def confusion(self, evidence: FloatArray) -> FloatArray:
        """c, given -log c."""
        if not self.graded:
            return (evidence <= 0).astype(float)
        exponent = np.negative(evidence)
        return np.exp(exponent, out=exponent)

    def between_classes(self, confusion: FloatArray) -> FloatArray:
        """c_pq, given the confusion of each pair."""
        return confusion if self.blend is None else self.blend(confusion)

    def of_confusion(self, confusion: FloatArray) -> FloatArray:
        """The penalty for each row of `confusion`."""
        if self.objective == "total" or not len(self.xi):
            return dot(confusion, self.weights)
        mistakes = self.between_classes(confusion).take(self.pair, axis=-1)
        mistakes *= self.xi
        return np.asarray(np.maximum.reduceat(mistakes, self._starts, axis=-1).sum(axis=-1))

    def counted(self, evidence: FloatArray) -> FloatArray:
        """The weight with which each pair's confusion enters the penalty at this evidence.

        At any other evidence the same weights give at most the penalty.
        """
        if self.objective == "total" or not len(self.xi):
            return self.weights
        confusion = self.between_classes(self.confusion(evidence))
        mistakes = confusion[self.pair] * self.xi
        worst = np.lexsort((-mistakes, self.true_class))[self._starts]
        weights = np.asarray(np.bincount(self.pair[worst], self.xi[worst], len(confusion)), float)
        return weights if self.blend is None else weights[self.blend.class_pair] * self.blend.shares

    def on(self, pairs: BoolArray) -> "Penalty":
        """The same objective over these pairs alone."""
        present, blend = pairs, self.blend
        if blend is not None:
            present = np.bincount(blend.class_pair, pairs) > 0
            blend = Blend((present.cumsum() - 1)[blend.class_pair[pairs]], blend.shares[pairs])
        kept = present[self.pair]
        renumbered = (present.cumsum() - 1)[self.pair[kept]]
        return Penalty(
            self.objective,
            self.graded,
            self.weights[pairs],
            self.true_class[kept],
            renumbered,
            self.xi[kept],
            blend,
        )

    def work(self, rows: int) -> float:
        """Roughly the seconds that a call on so many rows takes."""
        per_row = len(self.weights) * (8e-9 if self.graded else 3e-9)
        return 1e-5 + rows * (per_row + (len(self.xi) * 7e-9 if self.objective == "max" else 0))

    @cached_property
    def _starts(self) -> IntArray:
        return _first_of_each(self.true_class)


def _first_of_each(rising: IntArray) -> IntArray:
    first = np.ones(len(rising), bool)
    first[1:] = rising[1:] != rising[:-1]
    return first.nonzero()[0]
