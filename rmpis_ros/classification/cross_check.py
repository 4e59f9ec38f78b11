"""Finding the sensors that their peers contradict.

A *hypothesis* h names up to two sensors whose readings are unrelated to the others'. Beside its
belief from all sensors, each track keeps one without each hypothesis's sensors, and one from each
sensor alone. A reading o of sensor i then adds to the score of h

    log p(o | h) - log p(o | all are honest),   where   p(o | h) = sum over a of mu(a) l_i(o|a)

and mu is the belief from i alone if h names i, and else the belief without h's sensors. Scores
fade, and never fall below 0, so a fault is noticed however long all was well. A target that changes
class surprises every one of these beliefs alike, and so is no fault.

Where objects may be of no class, one that is looks much like a fault. There a sensor has no score
until it is *charged*, which takes two witnesses: two tracks, or one before and after a change of
class. Until then it is a matter for each track's own `Accusation`.
"""

import math
from collections.abc import Collection, Hashable

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.hypotheses import MEMORY, PRESUMPTION, Hypotheses
from rmpis_ros.classification.probation import Probation
from rmpis_ros.model.types import Model

_SURE = 1 - math.exp(-6.0)
_DISCOUNTED = 0.5
_LARGEST_STEP = 3.0  # so that no one reading convicts
_MOST_KEPT = 20.0  # log odds of a fault, over a change of the set
_STILL_DOUBTED = 2.0  # and those of a sensor that gets another chance
_WITNESSES = 2
_CLEARED = 1.0  # a score below which a charge is dropped


class CrossCheck:
    """The scores of the hypotheses about the active sensors, which all tracks share."""

    def __init__(self, model: Model, needs_witnesses: bool = False) -> None:
        self._model, self.needs_witnesses = model, needs_witnesses
        self._record: dict[int, float] = {}  # the scores of sensors that are out
        self._probations: dict[int, Probation] = {}
        self._readings = 0
        self._testimony: dict[int, dict[Hashable, tuple[float, int]]] = {}  # its worth, and when
        self.has_charged = False
        """Set when a sensor is charged, for the engine to clear."""
        self.hypotheses, self._scores = Hypotheses(()), np.zeros(1)
        self._weigh()

    def _weigh(self) -> None:
        self.chances = self.hypotheses.weigh(self._scores)
        """Of each hypothesis."""

    @property
    def is_calm(self) -> bool:
        """Whether all are most likely honest, so that none is discounted or disputed."""
        return bool(self.chances[0] > 1 - _DISCOUNTED)

    @property
    def suspicion(self) -> dict[int, float]:
        """For each active sensor, the probability that it is at fault."""
        return self.hypotheses.suspicion(self.chances)

    @property
    def discounted(self) -> list[int]:
        """The sensors that more likely than not are at fault."""
        return [sensor for sensor, chance in self.suspicion.items() if chance > _DISCOUNTED]

    @property
    def convicted(self) -> list[int]:
        """The sensors that surely are, and have gone on being contradicted."""
        return [sensor for sensor, each in self._probations.items() if each.is_failed]

    @property
    def disputed(self) -> list[int]:
        """The sensors of which some are surely at fault, if it cannot be told which."""
        suspicion = self.suspicion
        if self.chances[0] > 1 - _SURE or max(suspicion.values()) > 0.9:
            return []
        return [sensor for sensor, chance in suspicion.items() if chance > 0.1]

    def is_charged(self, sensor: int) -> bool:
        """Whether witnesses have spoken against it, and it has not cleared itself since."""
        return bool(self._scores[1 + self.hypotheses.active.index(sensor)] >= _CLEARED)

    def score(self, time: float, predicted: FloatArray) -> FloatArray:
        """Take in the probability that each hypothesis gave a reading, and return the steps."""
        hypotheses, scores = self.hypotheses, self._scores
        steps: FloatArray = np.log(predicted / predicted[0]).clip(-_LARGEST_STEP, _LARGEST_STEP)
        steps *= self._model.cross_check_weight
        self._readings += 1
        if self.needs_witnesses and scores[scores.argmax()] < _CLEARED:
            return steps
        uncharged = scores[1 : 1 + len(hypotheses.active)] < _CLEARED
        hypotheses.add(scores, steps)
        if self.needs_witnesses:
            scores[hypotheses.names[uncharged].any(axis=0)] = 0.0
        self._weigh()
        if self._probations or not self.is_calm:
            self._follow_suspects(time, float(steps[self.chances.argmax()]))
        return steps

    def hear(self, sensor: int, witness: Hashable, worth: float) -> None:
        """Note that a witness accuses a sensor, and charge that once enough have lately."""
        oldest = self._readings - MEMORY * len(self.hypotheses.active)
        heard = {w: x for w, x in self._testimony.pop(sensor, {}).items() if x[1] > oldest}
        heard[witness] = worth, self._readings
        if sum(each for each, _ in heard.values()) < _WITNESSES:
            self._testimony[sensor] = heard
            return
        self.has_charged = True
        named = self.hypotheses.names[self.hypotheses.active.index(sensor)]
        self._scores[named] += PRESUMPTION + _STILL_DOUBTED
        self._weigh()

    def _follow_suspects(self, time: float, evidence: float) -> None:
        self._probations = {
            sensor: self._probations.get(sensor)
            or Probation(time, self._model.sensors[sensor].source.rate)
            for sensor, chance in self.suspicion.items()
            if chance > _SURE
        }
        for sensor, probation in list(self._probations.items()):
            probation.note(time, evidence)
            if probation.is_passed(time) and not probation.is_failed:
                del self._probations[sensor]
                named = self.hypotheses.names[self.hypotheses.active.index(sensor)]
                self._scores[named] = self._scores[named].clip(max=PRESUMPTION + _STILL_DOUBTED)
                self._weigh()

    def set_active(self, active: Collection[int]) -> FloatArray:
        """Follow a change of the set, and return the matrix that turns old banks into new.

        A sensor's score is kept for its return, so a convicted one is discounted until it has
        cleared itself.
        """
        old, self.hypotheses = self.hypotheses, Hypotheses(tuple(sorted(active)))
        for sensor, score in old.record(self.chances).items():
            most = PRESUMPTION + (_MOST_KEPT if sensor in active else _STILL_DOUBTED)
            self._record[sensor] = min(score, most)
        self._probations = {i: each for i, each in self._probations.items() if i in active}
        carry = self.hypotheses.carry(old, self.chances)
        self._scores = self.hypotheses.scores(self._record)
        self._weigh()
        return carry
