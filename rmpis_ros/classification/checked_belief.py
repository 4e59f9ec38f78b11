"""A track's belief while its sensors are cross-checked."""

from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.accusation import Accusation
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.classification.hypotheses import NEGLIGIBLE
from rmpis_ros.classification.transition import Transition
from rmpis_ros.selection.matmul import dot


class CheckedBelief:
    """As `Belief`, with each sensor counted as far as the cross-check trusts it.

    It keeps a bank of beliefs, whose rows `Hypotheses` describes.
    """

    __slots__ = ("_accusation", "_bank", "_check", "_transition", "readings", "updated")

    def __init__(self, check: CrossCheck, transition: Transition, time: float) -> None:
        self._check, self._transition, self.updated, self.readings = check, transition, time, 0
        rows = len(check.hypotheses) + len(check.hypotheses.active)
        self._bank = np.tile(transition.prior.array, (rows, 1))
        self._accusation = Accusation(check, transition.modes) if check.needs_witnesses else None

    @property
    def accused(self) -> Sequence[int]:
        """The sensors that this track alone contradicts."""
        return self._accusation.accused if self._accusation else ()

    @property
    def modes(self) -> FloatArray:
        """The belief in each mode, as of the last update."""
        own = self._accusation
        chances = own.chances if own and own.accused else self._check.chances
        return dot(chances, self._bank[: len(chances)])

    def assume(self, modes: FloatArray) -> None:
        """Take over a belief, for which no sensor is to blame."""
        self._bank[: len(self._check.hypotheses)] = np.maximum(modes, NEGLIGIBLE)

    def at(self, time: float) -> list[float]:
        """The belief in each class, at a time since the last update."""
        return self._classes(self.modes, time)

    def dissent(self, time: float) -> list[list[float]]:
        """The belief in each class by all the sensors, and by each that is accused."""
        hypotheses = self._check.hypotheses
        rows = [len(hypotheses) + hypotheses.active.index(each) for each in self.accused]
        return [self._classes(self._bank[row], time) for row in (0, *rows)]

    def update(self, time: float, evidence: Factor) -> tuple[list[float], float]:
        """As `Belief.update`."""
        check, hypotheses = self._check, self._check.hypotheses
        bank = self._bank = self._transition.predict(self._bank, time - self.updated)
        self.updated, self.readings = time, self.readings + 1
        likelihood = np.maximum(evidence.array, 1e-100)
        predicted = dot(bank, likelihood)
        rows = hypotheses.hearers.get(evidence.sensor)
        is_active = rows is not None  # or else it waited for its track, and the set changed
        if rows is None:
            rows = predictors = np.arange(len(hypotheses))
        else:
            predictors = hypotheses.predictors[evidence.sensor]
        bank[rows] = np.maximum(bank[rows] * likelihood / predicted[rows, None], NEGLIGIBLE)
        predicted = predicted[predictors]
        chance = float(check.chances.dot(predicted))
        if is_active:
            steps = check.score(time, predicted)
            if self._accusation:
                self._accusation.note(steps, bank)
        return self.at(time), chance

    def carry(self, carry: FloatArray) -> None:
        """Follow a change of the set, given what `CrossCheck.set_active` returned."""
        self._bank = dot(carry, np.vstack([self._bank, self._transition.prior.array]))
        if self._accusation:
            self._accusation.follow_set()

    def _classes(self, modes: FloatArray, time: float) -> list[float]:
        classes = np.add.reduceat(modes, self._transition.modes.starts).tolist()
        return self._transition.predict_classes(classes, time - self.updated)
