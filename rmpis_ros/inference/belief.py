"""Bayesian belief over the classes, kept as logarithms so that no run is too long for it."""

import math

import numpy as np

from rmpis_ros.arrays import FloatArray


class Belief:
    """The paper's Eq. 1, for a truth that may change.

    A reading o of sensor i gives   mu(p) <- mu(p) l_i(o|p)^weight / (its sum over p).
    Over t seconds,                 mu    <- k mu + (1 - k) prior,   k = exp(-switch_rate t),

    which is exact if the class is drawn afresh from the prior `switch_rate` times a second.
    """

    __slots__ = ("_log", "_log_prior", "_switch_rate", "updated")

    def __init__(self, log_prior: FloatArray, switch_rate: float, time: float) -> None:
        self._log = self._log_prior = log_prior
        self._switch_rate = switch_rate
        self.updated = time

    def at(self, time: float) -> FloatArray:
        """The log belief at a time since the last update. Looking changes nothing."""
        switches = self._switch_rate * (time - self.updated)
        if switches <= 0:
            return self._log
        redrawn = math.log(-math.expm1(-switches))
        relaxed: FloatArray = np.logaddexp(self._log - switches, self._log_prior + redrawn)
        return relaxed

    def update(self, time: float, evidence: FloatArray) -> FloatArray:
        """Take in one reading's weighted log likelihood, and return the new log belief."""
        log = self.at(time) + evidence
        log -= np.logaddexp.reduce(log)
        self._log, self.updated = log, time
        return log
