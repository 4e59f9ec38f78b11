"""How confused a set of sensors leaves each pair of classes, and the penalty of that.

A set S leaves classes p and q confused to the degree

    c_pq(S) = product over i in S of rho_i(p, q) ** (weight_i * rate_i * horizon)

where rho is the Bhattacharyya coefficient, and a `selection_weight` stands in for the weight. With
modes, that holds for each mode a of p and b of q, and c_pq is the sum over them of w_a w_b c_ab.

The solvers work with *evidence*, -log c_ab, because it adds up over sensors. A *pair* is two modes
of different classes; with one mode to a class, it is two classes. None is left out. Without a
horizon a sensor's evidence is 1 if it separates the pair and 0 if not, and c is 1 only where the
sum is 0: the paper's observational equivalence.

With views there is a block of pairs for each zone, on which only the sensors that see the zone give
evidence, and whose penalties count by its weight. To the solvers, those are just more classes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.types import Model, Objective
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.penalty import Blend, Penalty

_CONCLUSIVE = 800.0  # exp(-800) is 0 as a float, and a larger sum would only lose precision
_SAME_ROW = 1e-28  # the squared Hellinger distance that rounding leaves between equal rows


@dataclass(frozen=True, eq=False)
class Confusion:
    """Everything that selection needs from a model, computed once."""

    evidence: FloatArray
    """-log c: a row for each sensor, and a column for each pair."""
    pairs: IntArray
    """Each pair of classes, in one zone."""
    graded: bool
    """Whether the model has a horizon."""
    xi: FloatArray
    """The model's penalty matrix."""
    costs: FloatArray
    platforms: IntArray
    blend: Blend | None
    informative: BoolArray
    """Whether each sensor separates any pair at all."""
    zones: FloatArray
    """The weight of each."""
    emphasis: FloatArray | None = None
    """A factor on each penalty in each zone, if some are to weigh more than others."""

    @classmethod
    def of(cls, model: Model) -> "Confusion":
        """The confusion of a model's sensors."""
        pairs = mode_pairs(model.modes)
        evidence = np.empty((len(model.sensors), len(pairs[0])))
        for row, sensor in zip(evidence, model.sensors, strict=True):
            weight = sensor.emission.selection_weight or sensor.emission.weight
            readings = model.horizon and min(weight * sensor.source.rate * model.horizon, 1e100)
            row[:] = sensor_evidence(sensor.emission.mode_likelihood, pairs, readings)
        costs = np.array([sensor.cost for sensor in model.sensors], float)
        platforms = np.array(model.platform_ids, np.intp)
        zones, graded = model.zones, model.horizon is not None
        if model.has_views:
            evidence = (zones.seen.T[:, :, None] * evidence[:, None]).reshape(len(evidence), -1)
        return cls.of_arrays(
            evidence, model.penalties, graded, costs, platforms, model.modes, zones.weights
        )

    @classmethod
    def of_arrays(
        cls,
        evidence: FloatArray,
        xi: FloatArray,
        graded: bool,
        costs: FloatArray,
        platforms: IntArray,
        modes: Modes | None = None,
        zones: FloatArray | None = None,
    ) -> "Confusion":
        """The same from its fields; the pairs are in the order of `mode_pairs`."""
        pairs = np.column_stack(np.triu_indices(len(xi), 1))
        blend, zones = None, np.ones(1) if zones is None else zones
        if modes is not None and not modes.are_single:
            a, b = mode_pairs(modes)
            numbers = _pair_numbers(len(xi))[modes.classes[a], modes.classes[b]]
            numbers = (len(pairs) * np.arange(len(zones))[:, None] + numbers).ravel()
            blend = Blend(numbers, np.tile(modes.weights[a] * modes.weights[b], len(zones)))
        informative = np.asarray(evidence.any(axis=1))
        return cls(evidence, pairs, graded, xi, costs, platforms, blend, informative, zones)

    @cached_property
    def penalty(self) -> dict[Objective, Penalty]:
        """Each objective."""
        xi, blend, (first, second) = self.zones[:, None, None] * self.xi, self.blend, self.pairs.T
        xi = xi if self.emphasis is None else xi * self.emphasis
        zone, true, reported = mistakes = xi.nonzero()
        weights = (xi[:, first, second] + xi[:, second, first]).ravel()
        if blend is not None:
            weights = weights[blend.class_pair] * blend.shares
        pair = zone * len(self.pairs) + _pair_numbers(len(self.xi))[true, reported]
        true_class = zone * len(self.xi) + true
        return {
            objective: Penalty(
                objective, self.graded, weights, true_class, pair, xi[mistakes], blend
            )
            for objective in get_args(Objective)
        }

    def alone(self, objective: Objective) -> FloatArray:
        """The penalty of each sensor on its own."""
        if objective not in self._alone:
            parts = 1 + min(self.evidence.size // 30_000, len(self.evidence) - 1)
            blocks = np.array_split(self.evidence, parts)
            self._alone[objective] = np.concatenate([self.penalty[objective](b) for b in blocks])
        return self._alone[objective]

    @cached_property
    def _alone(self) -> dict[Objective, FloatArray]:
        return {}

    def by_platform(self, sensors: IntArray) -> tuple[IntArray, FloatArray]:
        """The platforms of these sensors, and the evidence that each one's sensors give."""
        platforms = self.platforms[sensors]
        if len(set(platforms.tolist())) == len(sensors):
            return platforms, self.evidence[sensors]
        order = platforms.argsort(kind="stable")
        present, starts = np.unique(platforms[order], return_index=True)
        combine = np.add if self.graded else np.maximum
        return present, combine.reduceat(self.evidence[sensors[order]], starts, axis=0)


def _pair_numbers(classes: int) -> IntArray:
    first, second = np.triu_indices(classes, 1)
    numbers = np.zeros((classes, classes), np.intp)
    numbers[first, second] = numbers[second, first] = np.arange(len(first))
    return numbers


def mode_pairs(modes: Modes) -> tuple[IntArray, IntArray]:
    """The two modes of each pair, by their classes in the order of `numpy.triu_indices`."""
    first, second = np.nonzero(modes.classes[:, None] < modes.classes)
    order = np.lexsort((modes.classes[second], modes.classes[first]))
    return first[order], second[order]


def sensor_evidence(
    likelihood: FloatArray, pairs: tuple[IntArray, IntArray], readings: float | None
) -> FloatArray:
    """One sensor's evidence on each pair, after so many `readings`; None is without end."""
    roots = np.sqrt(likelihood)
    rho = dot(roots, roots.T)[pairs]
    distance = -np.log(np.maximum(rho, np.finfo(float).tiny))
    # Near 1 the coefficient has lost its digits, which the Hellinger distance still has.
    close = (rho > 0.999).nonzero()[0]
    for block in np.array_split(close, 1 + len(close) * roots.shape[1] // 1_000_000):
        hellinger = ((roots[pairs[0][block]] - roots[pairs[1][block]]) ** 2).sum(axis=1) / 2
        distance[block] = np.where(hellinger > _SAME_ROW, -np.log1p(-hellinger), 0.0)
    if readings is None:
        return np.asarray(distance > 0, float)
    return np.asarray(np.minimum(distance * readings, _CONCLUSIVE))
