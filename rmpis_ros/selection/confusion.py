"""How confused a set of sensors leaves each pair of classes, and the penalty of that.

A set S leaves classes p and q confused to the degree

    c_pq(S) = product over i in S of rho_i(p, q) ** (weight_i * rate_i * horizon)

where rho is the Bhattacharyya coefficient. The solvers work with *evidence*, -log c, because it
adds up over sensors. Without a horizon a sensor's evidence is 1 if it separates the pair and 0 if
not, and c is 1 only where the sum is 0: the paper's observational equivalence.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.model.types import Model, Objective, Sensor
from rmpis_ros.selection.matmul import dot

_CONCLUSIVE = 800.0  # exp(-800) is 0 as a float, and a larger sum would only lose precision
_SAME_ROW = 1e-28  # the squared Hellinger distance that rounding leaves between equal rows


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
    """xi_pq + xi_qp for each pair."""
    true_class: IntArray
    """p, for each mistake that has a penalty, in rising order."""
    pair: IntArray
    """The pair of each such mistake."""
    xi: FloatArray
    """The penalty of each such mistake."""

    def __call__(self, evidence: FloatArray) -> FloatArray:
        """The penalty for each row of `evidence`, whose last axis runs over the pairs."""
        return self.of_confusion(self.confusion(evidence))

    def confusion(self, evidence: FloatArray) -> FloatArray:
        """c, given -log c."""
        if not self.graded:
            return (evidence <= 0).astype(float)
        exponent = np.negative(evidence)
        return np.exp(exponent, out=exponent)

    def of_confusion(self, confusion: FloatArray) -> FloatArray:
        """The penalty for each row of `confusion`."""
        if self.objective == "total" or not len(self.xi):
            return dot(confusion, self.weights)
        mistakes = confusion.take(self.pair, axis=-1)
        mistakes *= self.xi
        return np.asarray(np.maximum.reduceat(mistakes, self._starts, axis=-1).sum(axis=-1))

    def counted(self, evidence: FloatArray) -> FloatArray:
        """The weight with which each pair's confusion enters the penalty at this evidence.

        At any other evidence the same weights give at most the penalty.
        """
        if self.objective == "total" or not len(self.xi):
            return self.weights
        mistakes = self.confusion(evidence)[self.pair] * self.xi
        worst = np.lexsort((-mistakes, self.true_class))[self._starts]
        return np.asarray(np.bincount(self.pair[worst], self.xi[worst], len(self.weights)), float)

    def on(self, pairs: BoolArray) -> "Penalty":
        """The same objective over these pairs alone."""
        kept = pairs[self.pair]
        renumbered = (pairs.cumsum() - 1)[self.pair[kept]]
        return Penalty(
            self.objective,
            self.graded,
            self.weights[pairs],
            self.true_class[kept],
            renumbered,
            self.xi[kept],
        )

    def work(self, rows: int) -> float:
        """Roughly the seconds that a call on so many rows takes."""
        per_row = len(self.weights) * (8e-9 if self.graded else 3e-9)
        return 1e-5 + rows * (per_row + (len(self.xi) * 7e-9 if self.objective == "max" else 0))

    @cached_property
    def _starts(self) -> IntArray:
        first = np.ones(len(self.true_class), bool)
        first[1:] = self.true_class[1:] != self.true_class[:-1]
        return first.nonzero()[0]


@dataclass(frozen=True, eq=False)
class Confusion:
    """Everything that selection needs from a model, computed once."""

    evidence: FloatArray
    """-log c: a row for each sensor, and a column for each pair of classes in `pairs`."""
    pairs: IntArray
    """The two classes of each pair."""
    graded: bool
    """Whether the model has a horizon."""
    xi: FloatArray
    """The model's penalty matrix."""
    costs: FloatArray
    platforms: IntArray
    informative: BoolArray
    """Whether each sensor separates any pair at all."""
    penalty: dict[Objective, Penalty]
    alone: dict[Objective, FloatArray]
    """The penalty of each sensor on its own."""

    @classmethod
    def of(cls, model: Model) -> "Confusion":
        """The confusion of a model's sensors."""
        pairs = np.triu_indices(len(model.classes), 1)
        evidence = np.empty((len(model.sensors), len(pairs[0])))
        for row, sensor in zip(evidence, model.sensors, strict=True):
            row[:] = _evidence(sensor, pairs, model.horizon)
        costs = np.array([sensor.cost for sensor in model.sensors], float)
        platforms = np.array(model.platform_ids, np.intp)
        return cls.of_arrays(evidence, model.penalties, model.horizon is not None, costs, platforms)

    @classmethod
    def of_arrays(
        cls,
        evidence: FloatArray,
        xi: FloatArray,
        graded: bool,
        costs: FloatArray,
        platforms: IntArray,
    ) -> "Confusion":
        """The same from its fields; the pairs are in the order of `numpy.triu_indices`."""
        first, second = np.triu_indices(len(xi), 1)
        pair = np.zeros(xi.shape, np.intp)
        pair[first, second] = pair[second, first] = np.arange(len(first))
        mistakes = xi.nonzero()
        weights = (xi + xi.T)[first, second]
        penalty = {
            objective: Penalty(
                objective, graded, weights, mistakes[0], pair[mistakes], xi[mistakes]
            )
            for objective in get_args(Objective)
        }
        blocks = np.array_split(evidence, 1 + evidence.size // 30_000)
        alone = {
            objective: np.concatenate([score(block) for block in blocks])
            for objective, score in penalty.items()
        }
        pairs = np.column_stack([first, second])
        informative = np.asarray(evidence.any(axis=1))
        return cls(evidence, pairs, graded, xi, costs, platforms, informative, penalty, alone)

    def by_platform(self, sensors: IntArray) -> tuple[IntArray, FloatArray]:
        """The platforms of these sensors, and the evidence that each one's sensors give."""
        platforms = self.platforms[sensors]
        if len(set(platforms.tolist())) == len(sensors):
            return platforms, self.evidence[sensors]
        order = platforms.argsort(kind="stable")
        present, starts = np.unique(platforms[order], return_index=True)
        combine = np.add if self.graded else np.maximum
        return present, combine.reduceat(self.evidence[sensors[order]], starts, axis=0)


def _evidence(
    sensor: Sensor, pairs: tuple[IntArray, IntArray], horizon: float | None
) -> FloatArray:
    roots = np.sqrt(sensor.likelihood)
    rho = dot(roots, roots.T)[pairs]
    distance = -np.log(np.maximum(rho, np.finfo(float).tiny))
    # Near 1 the coefficient has lost its digits, which the Hellinger distance still has.
    close = (rho > 0.999).nonzero()[0]
    for block in np.array_split(close, 1 + len(close) * roots.shape[1] // 1_000_000):
        hellinger = ((roots[pairs[0][block]] - roots[pairs[1][block]]) ** 2).sum(axis=1) / 2
        distance[block] = np.where(hellinger > _SAME_ROW, -np.log1p(-hellinger), 0.0)
    if horizon is None:
        return np.asarray(distance > 0, float)
    readings = min(sensor.weight * sensor.rate * horizon, 1e100)
    return np.asarray(np.minimum(distance * readings, _CONCLUSIVE))
