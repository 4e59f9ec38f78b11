"""What a fit works on: the dataset in folds, and what the user asks of the model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.features import Feature

Sensors = tuple[int, ...]
"""A set of sensors, as rising positions in the list of columns."""

_MOST_LOSSES = 30


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Each array with one entry for a row is in the order of the dataset."""

    columns: Sequence[Feature]
    labels: IntArray
    folds: IntArray
    penalties: FloatArray
    platforms: IntArray
    """A number for each sensor, shared by those that fail together."""
    budget: float
    failures: int

    @cached_property
    def class_rows(self) -> list[IntArray]:
        """The rows of each class."""
        order = np.argsort(self.labels.astype(np.uint16), kind="stable")
        return np.split(order, np.bincount(self.labels).cumsum()[:-1])

    @property
    def mean_cost(self) -> float:
        """Of a mistake; 1 if all are free."""
        return float(self.penalties.sum()) / (self.penalties.size - len(self.penalties)) or 1.0

    @property
    def survivable(self) -> int:
        """The losses that a set can be planned for."""
        return max(0, min(self.failures, int(self.budget) - 1, len(set(self.platforms)) - 1))

    def losses(self, sensors: Sensors) -> list[Sensors]:
        """The sensors that each loss of platforms takes: all such losses, or a fixed sample."""
        platforms = sorted(set(self.platforms[list(sensors)].tolist()))
        size = min(self.survivable, len(platforms))
        if math.comb(len(platforms), size) <= _MOST_LOSSES:
            losses = list(combinations(platforms, size))
        else:
            chance = np.random.RandomState(0)
            losses = [tuple(chance.permutation(platforms)[:size]) for _ in range(_MOST_LOSSES)]
        return [tuple(i for i in sensors if self.platforms[i] in loss) for loss in losses]
