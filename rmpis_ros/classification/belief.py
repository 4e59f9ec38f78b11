"""Bayesian belief over the classes, exact however long the run and however certain the readings."""

import math
from operator import mul

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.classification.transition import Transition

LEAST = np.finfo(float).tiny
"""What a belief of 0 is raised to, so that it has a log."""

_SAFE = 1e-200  # a product known to be above this has lost no digits


class Belief:
    """The paper's Eq. 1, over the modes a of the classes, for a truth that may change.

    A reading o of sensor i gives   mu(a) <- mu(a) l_i(o|a)^weight / (its sum over a),
    and between readings mu follows the `Transition`.

    Updates are made in the log domain, where no belief can underflow to zero. Whenever a bound
    shows that none would, the plain product gives the same result in a third of the time.
    """

    __slots__ = ("_classes", "_least", "_logs", "_modes", "_transition", "readings", "updated")

    accused = ()
    """No sensor ever is, without the cross-check."""

    def __init__(self, transition: Transition, time: float) -> None:
        self._transition, self.updated, self.readings = transition, time, 0
        self._become(transition.prior)

    def _become(self, belief: Factor) -> None:
        modes = self._transition.modes
        self._logs: FloatArray | None = belief.logs  # None while the products are exact
        self._least = belief.least  # no mode's belief is below this
        self._modes = None if modes.are_single else belief.array
        self._classes: list[float] = np.add.reduceat(belief.array, modes.starts).tolist()

    @property
    def modes(self) -> FloatArray:
        """The belief in each mode, as of the last update."""
        return np.divide(self._classes if self._modes is None else self._modes, sum(self._classes))

    def assume(self, modes: FloatArray) -> None:
        """Take over a belief in each mode."""
        self._become(Factor.of_logs(np.log(np.maximum(modes, LEAST))))

    def at(self, time: float) -> list[float]:
        """The belief in each class, at a time since the last update."""
        return self._transition.predict_classes(self._classes, time - self.updated)

    def update(self, time: float, evidence: Factor) -> tuple[list[float], float]:
        """Take in one reading.

        Returns weights in proportion to the new belief in each class, and how well the old belief
        foresaw the reading: its mean of the evidence's values.
        """
        transition, seconds, self.updated = self._transition, time - self.updated, time
        self.readings += 1
        self._least = transition.floor(self._least, seconds) * evidence.least
        if self._least <= _SAFE:
            logs = self._logs
            if logs is None:
                logs = np.log(self.modes)
            posterior = Factor.of_logs(transition.predict_logs(logs, seconds) + evidence.logs)
            self._become(posterior)
            return self._classes, math.exp(posterior.log_sum)
        if self._modes is None:
            predicted = transition.predict_classes(self._classes, seconds)
            self._classes, self._logs = list(map(mul, predicted, evidence.values)), None
        else:
            self._modes, self._logs = transition.predict(self.modes, seconds) * evidence.array, None
            self._classes = np.add.reduceat(self._modes, transition.modes.starts).tolist()
        return self._classes, sum(self._classes)
