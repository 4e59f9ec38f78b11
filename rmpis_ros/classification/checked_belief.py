"""A track's belief while its sensors are cross-checked."""

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.evidence import Factor


class CheckedBelief:
    """As `Belief`, with each sensor counted as far as the cross-check trusts it."""

    __slots__ = ("_bank", "_check", "readings", "updated")

    def __init__(self, check: CrossCheck, time: float) -> None:
        self._check, self._bank = check, check.new_bank()
        self.updated = time
        self.readings = 0

    @property
    def modes(self) -> FloatArray:
        """The belief in each mode, as of the last update."""
        return self._check.blended(self._bank)

    def assume(self, modes: FloatArray) -> None:
        """Take over a belief, for which no sensor is to blame."""
        self._check.assume(self._bank, modes)

    def at(self, time: float) -> list[float]:
        """The belief in each class, at a time since the last update."""
        transition = self._check.transition
        classes = np.add.reduceat(self.modes, transition.modes.starts).tolist()
        return transition.predict_classes(classes, time - self.updated)

    def update(self, time: float, evidence: Factor) -> list[float]:
        """Take in one reading, and return the new belief in each class."""
        seconds, self.updated = time - self.updated, time
        self.readings += 1
        self._bank = self._check.update(self._bank, time, seconds, evidence)
        return self.at(time)

    def carry(self, carry: FloatArray) -> None:
        """Follow a change of the set, given what `CrossCheck.set_active` returned."""
        self._bank = self._check.carried(self._bank, carry)
