"""Bayesian belief over the classes, exact however long the run and however certain the readings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray

SAFE = 1e-200
"""A product known to be above this has lost no digits."""


class Factor(NamedTuple):
    """A positive number for each class or mode: the prior, or one reading's weighted likelihood."""

    logs: FloatArray
    values: list[float]
    """The same numbers, scaled to sum to 1."""
    array: FloatArray
    """Those again. A list is quicker for a few numbers, and an array for many."""
    least: float
    sensor: int = -1
    """Whose reading it is, if it is one."""

    @classmethod
    def of_logs(cls, logs: FloatArray) -> Factor:
        """The factor that is proportional to exp(logs)."""
        logs = logs - logs[logs.argmax()]  # first, or huge logs would swallow the small correction
        logs -= np.logaddexp.reduce(logs)
        array = np.exp(logs)
        values = array.tolist()
        return cls(logs, values, array, min(values))


def relaxed(weights: list[float], prior: list[float], switches: float) -> list[float]:
    """The belief that is proportional to `weights`, after so many switches are expected."""
    scale, redrawn = math.exp(-switches) / sum(weights), -math.expm1(-switches)
    return [scale * old + redrawn * new for old, new in zip(weights, prior, strict=True)]


class Belief:
    """The paper's Eq. 1, for a truth that may change.

    A reading o of sensor i gives   mu(p) <- mu(p) l_i(o|p)^weight / (its sum over p).
    Over t seconds,                 mu    <- k mu + (1 - k) prior,   k = exp(-switch_rate t),

    which is exact if the class is drawn afresh from the prior `switch_rate` times a second.

    Updates are made in the log domain, where no belief can underflow to zero. Whenever a bound
    shows that none would, the plain product gives the same result in a third of the time.
    """

    __slots__ = (
        "_least",
        "_logs",
        "_prior",
        "_switch_rate",
        "_total",
        "_weights",
        "readings",
        "updated",
    )

    def __init__(self, prior: Factor, switch_rate: float, time: float) -> None:
        self._prior, self._switch_rate = prior, switch_rate
        self._logs: FloatArray | None = prior.logs  # None while `_weights` are exact
        self._weights, self._total = prior.values, 1.0
        self._least = prior.least  # no belief is below this
        self.updated = time
        self.readings = 0

    @property
    def modes(self) -> FloatArray:
        """The belief as of the last update. Each class has one mode."""
        return np.divide(self._weights, self._total)

    def assume(self, modes: FloatArray) -> None:
        """Take over a belief, none of which is 0."""
        self._logs, self._weights, _, self._least, _ = Factor.of_logs(np.log(modes))
        self._total = 1.0

    def at(self, time: float) -> list[float]:
        """Weights proportional to the belief, at a time since the last update."""
        return relaxed(self._weights, self._prior.values, self._switch_rate * (time - self.updated))

    def update(self, time: float, evidence: Factor) -> list[float]:
        """Take in one reading, and return weights proportional to the new belief."""
        switches = self._switch_rate * (time - self.updated)
        kept, redrawn = math.exp(-switches), -math.expm1(-switches)
        self.updated = time
        self.readings += 1
        self._least = (kept * self._least + redrawn * self._prior.least) * evidence.least
        if self._least > SAFE:
            scale = kept / self._total
            terms = zip(self._weights, self._prior.values, evidence.values)  # noqa: B905 (speed)
            self._weights = [(scale * old + redrawn * prior) * new for old, prior, new in terms]
            self._logs, self._total = None, sum(self._weights)
            return self._weights
        logs = np.log(self._weights) - math.log(self._total) if self._logs is None else self._logs
        if redrawn:
            logs = np.logaddexp(logs - switches, self._prior.logs + math.log(redrawn))
        self._logs, self._weights, _, self._least, _ = Factor.of_logs(logs + evidence.logs)
        self._total = 1.0
        return self._weights
