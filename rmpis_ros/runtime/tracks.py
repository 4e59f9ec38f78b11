"""A belief and a decision for each target, with a bound on how many are kept."""

import math
from collections import OrderedDict
from itertools import compress

import numpy as np

from rmpis_ros.inference.belief import Belief, Factor
from rmpis_ros.inference.decision import Decider, Decision
from rmpis_ros.model.types import DEFAULT_TRACK, DecisionRule, Model
from rmpis_ros.runtime.events import Classification, LabelChange, Output, TrackEnd


class Tracks:
    """The live tracks. Each method that changes them appends what happened to `outputs`.

    If any sensor has no `track_field`, the default track is always there. The others expire.
    """

    def __init__(self, model: Model, rule: DecisionRule) -> None:
        self._model = model
        self._prior = Factor.of_logs(np.log(model.prior))
        self._has_default = any(sensor.track_field is None for sensor in model.sensors)
        self._beliefs: dict[str, Belief] = {}
        self._decisions: dict[str, Decision] = {}
        self._expiring: OrderedDict[str, Belief] = OrderedDict()  # the longest silent first
        self.evicted = 0
        self.set_rule(rule)

    def set_rule(self, rule: DecisionRule) -> None:
        """Decide by another rule from now on."""
        self._decider = Decider(self._model.penalties, rule, self._model.plausible_ratio)

    @property
    def deadline(self) -> float:
        """The next time at which to call `expire`."""
        oldest = next(iter(self._expiring.values()), None)
        return math.inf if oldest is None else oldest.updated + self._model.track_timeout

    def clear(self, now: float, outputs: list[Output]) -> None:
        """Forget every reading."""
        while self._expiring:
            self._end_oldest(now, outputs)
        if self._has_default:
            self._beliefs[DEFAULT_TRACK] = Belief(self._prior, self._model.switch_rate, now)
        self.decide_again(now, outputs)

    def update(self, now: float, track: str, evidence: Factor, outputs: list[Output]) -> None:
        """Take in one reading."""
        belief = self._beliefs.get(track)
        if belief is None:
            if len(self._expiring) >= self._model.max_tracks:
                self.evicted += 1
                self._end_oldest(now, outputs)
            belief = Belief(self._prior, self._model.switch_rate, now)
            self._beliefs[track] = self._expiring[track] = belief
        elif track in self._expiring:
            self._expiring.move_to_end(track)
        self._decide(now, track, belief.update(now, evidence), outputs)

    def decide_again(self, now: float, outputs: list[Output]) -> None:
        """Catch the labels that time alone has changed."""
        for track, belief in self._beliefs.items():
            self._decide(now, track, belief.at(now), outputs)

    def expire(self, now: float, outputs: list[Output]) -> None:
        """End the tracks that have been silent for too long."""
        while self.deadline <= now:
            self._end_oldest(now, outputs)

    def classifications(self, now: float) -> list[Classification]:
        """Every track, oldest first."""
        return [self._describe(track, belief.at(now)) for track, belief in self._beliefs.items()]

    def _decide(self, now: float, track: str, belief: list[float], outputs: list[Output]) -> None:
        decision = self._decider.decide(belief)
        before = self._decisions.get(track)
        if decision is before:
            return
        self._decisions[track] = decision
        new_label = before is None or before.label != decision.label
        if before is None or new_label or before.max_penalty != decision.max_penalty:
            label = self._model.classes[decision.label]
            outputs.append(LabelChange(now, track, label, decision.max_penalty, new_label))

    def _end_oldest(self, now: float, outputs: list[Output]) -> None:
        track, _ = self._expiring.popitem(last=False)
        del self._beliefs[track], self._decisions[track]
        outputs.append(TrackEnd(now, track))

    def _describe(self, track: str, weights: list[float]) -> Classification:
        classes, belief = self._model.classes, np.divide(weights, sum(weights))
        decision = self._decider.decide(weights)
        return Classification(
            track=track,
            label=classes[decision.label],
            max_penalty=decision.max_penalty,
            worst_case=classes[decision.worst_case],
            expected_penalty=float(belief @ self._model.penalties[:, decision.label]),
            most_likely=classes[belief.argmax()],
            plausible=tuple(compress(classes, self._decider.plausible(weights))),
            belief=dict(zip(classes, belief.tolist(), strict=True)),
        )
