"""Bayesian belief over the modes of the classes."""

import math

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.belief import SAFE, Factor, relaxed
from rmpis_ros.model.types import Model


class Drift:
    """How a model's modes change with time. All its tracks share one."""

    def __init__(self, model: Model) -> None:
        self.modes = model.modes
        self.switch_rate, self.mode_rate = model.switch_rate, model.mode_rate
        self.prior = Factor.of_logs(model.log_prior)
        self.class_prior: list[float] = model.prior.tolist()
        self.log_weights = np.log(self.modes.weights)


class ModeBelief:
    """As `Belief`, over modes a, each of a class p in which it has the weight w_a.

    A reading o of sensor i gives   mu(a) <- mu(a) l_i(o|a)^weight / (its sum over a).
    Over t seconds,                 mu(a) <- k (m mu(a) + (1 - m) w_a mu(p)) + (1 - k) prior(p) w_a

    with k = exp(-switch_rate t) and m = exp(-mode_rate t), and mu(p) the sum over p's modes. This
    is exact if the class, and the mode within it, are drawn afresh at those rates.
    """

    __slots__ = ("_classes", "_drift", "_least", "_logs", "_values", "readings", "updated")

    def __init__(self, drift: Drift, time: float) -> None:
        self._drift = drift
        self._values, self._least = drift.prior.array, drift.prior.least  # no belief is below it
        self._logs: FloatArray | None = drift.prior.logs  # None while `_values` are exact
        self._classes: list[float] = drift.class_prior
        self.updated = time
        self.readings = 0

    @property
    def modes(self) -> FloatArray:
        """The belief in each mode, as of the last update."""
        return self._values / sum(self._classes)

    def assume(self, modes: FloatArray) -> None:
        """Take over a belief, none of which is 0."""
        self._logs, _, self._values, self._least, _ = Factor.of_logs(np.log(modes))
        self._classes = np.add.reduceat(self._values, self._drift.modes.starts).tolist()

    def at(self, time: float) -> list[float]:
        """Weights proportional to the belief in each class, at a time since the last update."""
        return relaxed(
            self._classes, self._drift.class_prior, self._drift.switch_rate * (time - self.updated)
        )

    def update(self, time: float, evidence: Factor) -> list[float]:
        """Take in one reading, and return weights proportional to the new belief in each class."""
        drift, seconds = self._drift, time - self.updated
        switches, changes = drift.switch_rate * seconds, drift.mode_rate * seconds
        kept, redrawn = math.exp(-switches - changes), -math.expm1(-switches)
        self.updated = time
        self.readings += 1
        self._least = (kept * self._least + redrawn * drift.prior.least) * evidence.least
        if self._least <= SAFE:
            logs = self._drifted_logs(switches, changes) + evidence.logs
            self._logs, _, self._values, self._least, _ = Factor.of_logs(logs)
        else:
            total = sum(self._classes)
            values = self._values * (kept / total)
            if seconds:
                moved = math.exp(-switches) * -math.expm1(-changes) / total
                pairs = zip(self._classes, drift.class_prior)  # noqa: B905 (speed)
                fresh = np.array([moved * mass + redrawn * prior for mass, prior in pairs])
                values += fresh.repeat(drift.modes.counts) * drift.modes.weights
            values *= evidence.array
            self._values, self._logs = values, None
        masses: list[float] = np.add.reduceat(self._values, drift.modes.starts).tolist()
        self._classes = masses
        return self._classes

    def _drifted_logs(self, switches: float, changes: float) -> FloatArray:
        drift, logs = self._drift, self._logs
        if logs is None:
            logs = np.log(self._values) - math.log(sum(self._classes))
        if changes:
            within = drift.modes.class_logs(logs)[drift.modes.classes] + drift.log_weights
            logs = np.logaddexp(logs - changes, within + math.log(-math.expm1(-changes)))
        if switches:
            logs = np.logaddexp(
                logs - switches, drift.prior.logs + math.log(-math.expm1(-switches))
            )
        return np.asarray(logs)
