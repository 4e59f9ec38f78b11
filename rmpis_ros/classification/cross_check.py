"""Finding the sensors that their peers contradict.

A *hypothesis* h names up to two sensors whose readings are unrelated to the others'. Beside its
belief from all sensors, each track keeps one without each hypothesis's sensors, and one from each
sensor alone. A reading o of sensor i then adds to the score of h

    log p(o | h) - log p(o | all are honest),   where   p(o | h) = sum over a of mu(a) l_i(o|a)

and mu is the belief from i alone if h names i, and else the belief without h's sensors. Scores
fade, and never fall below 0, so a fault is noticed however long all was well. A target that changes
class surprises every one of these beliefs alike, and so is no fault.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.classification.probation import Probation
from rmpis_ros.classification.transition import Transition
from rmpis_ros.model.types import Model
from rmpis_ros.selection.matmul import dot

_PRESUMPTION = 6.0  # -log of the prior odds that a sensor is at fault
_SURE = 1 - math.exp(-6.0)
_DISCOUNTED = 0.5
_MEMORY = 100  # readings of each sensor
_LARGEST_STEP = 3.0  # so that no one reading convicts
_MOST_KEPT = 20.0  # log odds of a fault, over a change of the set
_STILL_DOUBTED = 2.0  # and those of a sensor that gets another chance
_MOST_WITH_PAIRS = 10  # active sensors; with more, two liars do not hide each other
_NEGLIGIBLE = 1e-200


class CrossCheck:
    """The hypotheses about the active sensors, which all tracks share.

    A track's *bank* has a row of belief over the modes for each hypothesis, the first being that
    all are honest, and then one for each active sensor alone.
    """

    def __init__(self, model: Model) -> None:
        self._model, self.transition = model, Transition.of(model)
        self._prior = self.transition.prior.array
        self._record: dict[int, float] = {}  # the scores of sensors that are out
        self._probations: dict[int, Probation] = {}
        self._pose(())

    def _pose(self, active: tuple[int, ...]) -> None:
        most = 2 if 3 < len(active) <= _MOST_WITH_PAIRS else 1
        self._active = active
        self._hypotheses = [h for size in range(most + 1) for h in combinations(active, size)]
        count, places = len(self._hypotheses), {sensor: n for n, sensor in enumerate(active)}
        self._names: BoolArray = np.zeros((len(active), count), bool)
        for number, hypothesis in enumerate(self._hypotheses):
            self._names[[places[sensor] for sensor in hypothesis], number] = True
        hears = np.hstack([~self._names, np.eye(len(active), dtype=bool)])
        self._hearers = {sensor: hears[place].nonzero()[0] for sensor, place in places.items()}
        self._predictors = {
            sensor: np.where(self._names[place], count + place, np.arange(count))
            for sensor, place in places.items()
        }
        pairs = [[1 + places[sensor] for sensor in h] for h in self._hypotheses[1 + len(active) :]]
        self._halves = np.array(pairs, np.intp).reshape(-1, 2).T
        self._log_priors = -_PRESUMPTION * self._names.sum(axis=0)
        self._scores = np.zeros(count)
        self._weigh()

    def _weigh(self) -> None:
        if len(self._active) <= 2:  # it takes a third to tell which is wrong
            self._scores[1:] = self._scores.max() * (len(self._active) - 1)
        # A second fault may begin at any time after the first.
        pairs = self._scores[1 + len(self._active) :]
        np.maximum(pairs, np.maximum(*self._scores[self._halves]), out=pairs)
        logs = self._scores + self._log_priors
        odds = np.exp(logs - logs.max())
        self._chances: FloatArray = odds / odds.sum()

    @property
    def is_calm(self) -> bool:
        """Whether all are most likely honest, so that none is discounted or disputed."""
        return bool(self._chances[0] > 1 - _DISCOUNTED)

    @property
    def suspicion(self) -> dict[int, float]:
        """For each active sensor, the probability that it is at fault."""
        return dict(zip(self._active, dot(self._names, self._chances).tolist(), strict=True))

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
        if self._chances[0] > 1 - _SURE or max(suspicion.values()) > 0.9:
            return []
        return [sensor for sensor, chance in suspicion.items() if chance > 0.1]

    def new_bank(self) -> FloatArray:
        """The bank of a track with no readings."""
        return np.tile(self._prior, (len(self._hypotheses) + len(self._active), 1))

    def update(self, bank: FloatArray, time: float, seconds: float, reading: Factor) -> FloatArray:
        """Score a reading that came `seconds` after the track's last, and return its new bank."""
        bank = self.transition.predict(bank, seconds)
        chances = np.maximum(reading.array, 1e-100)
        if reading.sensor not in self._hearers:  # it waited for its track, and the set changed
            rows = bank[: len(self._hypotheses)]
            rows[:] = np.maximum(rows * chances / dot(rows, chances)[:, None], _NEGLIGIBLE)
            return bank
        predicted = dot(bank, chances)
        steps = np.log(predicted[self._predictors[reading.sensor]] / predicted[0])
        self._scores *= 1 - 1 / (_MEMORY * len(self._active))
        steps = self._model.cross_check_weight * steps.clip(-_LARGEST_STEP, _LARGEST_STEP)
        self._scores += steps
        np.maximum(self._scores, 0.0, out=self._scores)
        self._weigh()
        if self._probations or not self.is_calm:
            self._follow_suspects(time, float(steps[self._chances.argmax()]))
        rows = self._hearers[reading.sensor]
        bank[rows] = np.maximum(bank[rows] * chances / predicted[rows, None], _NEGLIGIBLE)
        return bank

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
                named = self._names[self._active.index(sensor)]
                self._scores[named] = self._scores[named].clip(max=_PRESUMPTION + _STILL_DOUBTED)
                self._weigh()

    def blended(self, bank: FloatArray) -> FloatArray:
        """The belief in each mode, with each sensor counted as far as it is trusted."""
        return dot(self._chances, bank[: len(self._chances)])

    def assume(self, bank: FloatArray, modes: FloatArray) -> None:
        """Give a bank this belief under every hypothesis."""
        bank[: len(self._chances)] = np.maximum(modes, _NEGLIGIBLE)

    def set_active(self, active: Collection[int]) -> FloatArray:
        """Follow a change of the set, and return the matrix that turns old banks into new.

        What a sensor that leaves has said stays in the beliefs as far as it was trusted. Its score
        is kept for its return, so a convicted one is discounted until it has cleared itself.
        """
        before, hypotheses, chances = self._active, self._hypotheses, self._chances + _NEGLIGIBLE
        for sensor, chance in self.suspicion.items():
            most = _PRESUMPTION + (_MOST_KEPT if sensor in active else _STILL_DOUBTED)
            self._record[sensor] = min(max(_log_odds(chance) + _PRESUMPTION, 0.0), most)
        self._probations = {i: each for i, each in self._probations.items() if i in active}
        self._pose(tuple(sorted(active)))
        rows = {hypothesis: row for row, hypothesis in enumerate(self._hypotheses)}
        carry = np.zeros((len(rows) + len(self._active), len(hypotheses) + len(before) + 1))
        staying = set(before).intersection(active)
        remnants = [tuple(i for i in hypothesis if i in staying) for hypothesis in hypotheses]
        for hypothesis, row in rows.items():
            wanted = tuple(i for i in hypothesis if i in staying)
            wanted = wanted if wanted in remnants else wanted[:1]
            carry[row, : len(hypotheses)] = chances * [each == wanted for each in remnants]
            self._scores[row] = sum(self._record.get(sensor, 0.0) for sensor in hypothesis)
        for place, sensor in enumerate(self._active):
            carry[
                len(rows) + place,
                len(hypotheses) + before.index(sensor) if sensor in staying else -1,
            ] = 1
        self._weigh()
        return np.asarray(carry / carry.sum(axis=1, keepdims=True))

    def carried(self, bank: FloatArray, carry: FloatArray) -> FloatArray:
        """A bank after a change of the set."""
        return dot(carry, np.vstack([bank, self._prior]))


def _log_odds(chance: float) -> float:
    return math.log(max(chance, _NEGLIGIBLE) / max(1 - chance, _NEGLIGIBLE))
