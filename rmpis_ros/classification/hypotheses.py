"""Which of the active sensors may be at fault, and how likely each answer is, given its score."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray
from rmpis_ros.selection.matmul import dot

PRESUMPTION = 6.0
"""-log of the prior odds that a sensor is at fault."""

MEMORY = 100
"""The readings of each sensor over which a score fades."""

NEGLIGIBLE = 1e-200

_MOST_WITH_PAIRS = 10  # active sensors; with more, two liars do not hide each other


class Hypotheses:
    """That all are honest, which comes first; that any one is not; and that any two are not.

    A track's *bank* has a row of belief over the modes for each hypothesis, which leaves out the
    sensors that it names, and then one for each active sensor alone.
    """

    def __init__(self, active: tuple[int, ...]) -> None:
        most = 2 if 3 < len(active) <= _MOST_WITH_PAIRS else 1
        self.active = active
        self._named = [h for size in range(most + 1) for h in combinations(active, size)]
        count, places = len(self._named), {sensor: n for n, sensor in enumerate(active)}
        self.names: BoolArray = np.zeros((len(active), count), bool)
        """By active sensor and hypothesis."""
        for number, hypothesis in enumerate(self._named):
            self.names[[places[sensor] for sensor in hypothesis], number] = True
        hears = np.hstack([~self.names, np.eye(len(active), dtype=bool)])
        self.hearers = {sensor: hears[place].nonzero()[0] for sensor, place in places.items()}
        """The rows of a bank that take in a sensor's readings."""
        self.predictors = {
            sensor: np.where(self.names[place], count + place, np.arange(count))
            for sensor, place in places.items()
        }
        """For each hypothesis, the row that says what a sensor will read."""
        pairs = [[1 + places[sensor] for sensor in h] for h in self._named[1 + len(active) :]]
        self._halves = np.array(pairs, np.intp).reshape(-1, 2).T
        self.log_priors = -PRESUMPTION * self.names.sum(axis=0)

    def __len__(self) -> int:
        return len(self._named)

    def add(self, scores: FloatArray, steps: FloatArray) -> None:
        """Let the scores fade for one reading, and add what it told. None falls below 0."""
        scores *= 1 - 1 / (MEMORY * len(self.active))
        scores += steps
        np.maximum(scores, 0.0, out=scores)

    def weigh(self, scores: FloatArray) -> FloatArray:
        """The probability of each hypothesis. Scores that imply others raise them first."""
        if len(self.active) <= 2:  # it takes a third to tell which is wrong
            scores[1:] = scores.max() * (len(self.active) - 1)
        # A second fault may begin at any time after the first.
        pairs = scores[1 + len(self.active) :]
        np.maximum(pairs, np.maximum(*scores[self._halves]), out=pairs)
        logs = scores + self.log_priors
        odds = np.exp(logs - logs.max())
        return np.asarray(odds / odds.sum())

    def suspicion(self, chances: FloatArray) -> dict[int, float]:
        """For each active sensor, the probability that it is at fault."""
        return dict(zip(self.active, dot(self.names, chances).tolist(), strict=True))

    def record(self, chances: FloatArray) -> dict[int, float]:
        """A score for each sensor, which can outlast these hypotheses."""
        suspicion = self.suspicion(chances).items()
        return {sensor: max(_log_odds(chance) + PRESUMPTION, 0.0) for sensor, chance in suspicion}

    def scores(self, record: Mapping[int, float]) -> FloatArray:
        """The score of each hypothesis, from those of the sensors."""
        return np.array([sum(record.get(sensor, 0.0) for sensor in h) for h in self._named], float)

    def carry(self, old: Hypotheses, chances: FloatArray) -> FloatArray:
        """The matrix that gives a bank's rows from those of an old bank, and then the prior.

        What a sensor that leaves has said stays in the beliefs as far as it was trusted.
        """
        carry = np.zeros((len(self) + len(self.active), len(old) + len(old.active) + 1))
        staying = set(old.active).intersection(self.active)
        remnants = [tuple(i for i in hypothesis if i in staying) for hypothesis in old._named]
        for row, hypothesis in enumerate(self._named):
            wanted = tuple(i for i in hypothesis if i in staying)
            wanted = wanted if wanted in remnants else wanted[:1]
            carry[row, : len(old)] = (chances + NEGLIGIBLE) * [each == wanted for each in remnants]
        for row, sensor in enumerate(self.active, len(self)):
            carry[row, len(old) + old.active.index(sensor) if sensor in staying else -1] = 1
        return np.asarray(carry / carry.sum(axis=1, keepdims=True))


def _log_odds(chance: float) -> float:
    return math.log(max(chance, NEGLIGIBLE) / max(1 - chance, NEGLIGIBLE))
