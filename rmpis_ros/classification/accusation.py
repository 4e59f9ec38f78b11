"""What one track holds against sensors that are not charged. It may be a new kind of object."""

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.hypotheses import PRESUMPTION
from rmpis_ros.model.modes import Modes

_ACCUSED = 0.3  # below a half, as of two sensors that disagree either may be wrong
_MOST_ODDS = 6.0  # their log, so that an accusation ends soon after its cause
_SURE = 0.99
_PATIENCE = 8  # readings of each sensor, in which a second may turn out to be upset too


class Accusation:
    """The cross-check's scores by this track's readings alone."""

    __slots__ = (
        "_check",
        "_hypotheses",
        "_lasted",
        "_modes",
        "_scores",
        "_seen",
        "_witness",
        "accused",
        "chances",
    )

    def __init__(self, check: CrossCheck, modes: Modes) -> None:
        self._check, self._hypotheses, self._modes = check, check.hypotheses, modes
        self._scores = np.zeros(len(check.hypotheses))
        self._seen: FloatArray | None = None  # the others' belief, as of when it became sure
        self._witness = object()
        self._lasted = 0  # readings for which it has accused the same sensors
        self.accused: list[int] = []
        self.chances = check.chances
        """Of each hypothesis, while any sensor is accused."""

    def note(self, steps: FloatArray, bank: FloatArray) -> None:
        """Take in what a reading told, and bear witness if that leaves no doubt."""
        scores, before = self._scores, self.accused
        self._hypotheses.add(scores, steps)
        if not self._review():
            return
        self._lasted = self._lasted + 1 if self.accused == before else 0
        best = int(self.chances.argmax())
        excess = scores[best] + self._hypotheses.log_priors[best] - _MOST_ODDS
        np.maximum(scores - max(excess, 0.0), 0.0, out=scores)
        classes = np.add.reduceat(bank[best], self._modes.starts)
        if self._seen is not None and self._seen.dot(classes) < 1 - _SURE:
            # The object has changed, and as a new witness it has yet to accuse anyone.
            scores[:], self._witness = 0.0, object()
            self._review()
        elif self.chances[0] < 1 - _SURE:
            self._seen = classes if self._seen is None else self._seen
            if self._lasted >= _PATIENCE * len(self._hypotheses.active):
                for sensor in self.accused:
                    self._check.hear(sensor, self._witness, 1 / len(self.accused))

    def follow_set(self) -> None:
        """Keep what was held against the sensors that are still active."""
        old, self._hypotheses = self._hypotheses, self._check.hypotheses
        self._scores = self._hypotheses.scores(old.record(old.weigh(self._scores)))
        self._review()

    def _review(self) -> bool:
        """Bring `accused` up to date, and say whether all may not be honest."""
        if self._scores[self._scores.argmax()] > PRESUMPTION / 2:
            self.chances = self._hypotheses.weigh(self._scores)
            if self.chances[0] < 0.5:
                suspicion, is_charged = (
                    self._hypotheses.suspicion(self.chances),
                    self._check.is_charged,
                )
                self.accused = [
                    i for i, x in suspicion.items() if x > _ACCUSED and not is_charged(i)
                ]
                return True
        self.accused, self._seen = [], None
        return False
