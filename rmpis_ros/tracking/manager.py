"""A belief and a decision for each target, with a bound on how many are kept."""

import math
from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import compress
from typing import cast

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.belief import Belief, Factor
from rmpis_ros.classification.checked_belief import CheckedBelief
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.decision import Decider, Decision
from rmpis_ros.classification.mode_belief import Drift, ModeBelief
from rmpis_ros.events import Classification, LabelChange, Output, TrackEnd
from rmpis_ros.model.types import DEFAULT_TRACK, DecisionRule, Model

_PERIODS_IN_VIEW = 2.5  # of the slowest sensor: a track that missed one scan has not left
_LEAST = np.finfo(float).tiny

AnyBelief = Belief | ModeBelief | CheckedBelief


def _belief_maker(model: Model, check: CrossCheck | None) -> Callable[[float], AnyBelief]:
    if check is not None:
        return partial(CheckedBelief, model, check)
    if model.modes.are_single:
        return partial(Belief, Factor.of_logs(model.log_prior), model.switch_rate)
    return partial(ModeBelief, Drift(model))


class Tracks:
    """The live tracks. Each method that changes them appends what happened to `outputs`.

    If any sensor tells no objects apart, the default track is always there. The others expire.
    """

    def __init__(self, model: Model, rule: DecisionRule) -> None:
        self._model = model
        self.check: CrossCheck | None = None
        self._new_belief = _belief_maker(model, None)
        self._has_default = any(not sensor.has_tracks for sensor in model.sensors)
        self._beliefs: dict[str, AnyBelief] = {}
        self._decisions: dict[str, Decision] = {}
        self._expiring: OrderedDict[str, float] = OrderedDict()  # when last seen, in order
        self._seen_once: dict[str, None] = {}  # the oldest first
        self._turned_away: OrderedDict[str, None] = OrderedDict()
        rates = [sensor.source.rate for sensor in model.sensors if sensor.has_tracks]
        self._in_view = max(_PERIODS_IN_VIEW / min(rates, default=1.0), 1.0)
        self._minimax = Decider(model.penalties, "minimax", model.plausible_ratio)
        self.evicted = 0
        self.crowded_at = -math.inf
        """When there was last no room for all the tracks in view."""
        self.on_end: Callable[[str], None] = lambda track: None
        self.set_rule(rule)

    def set_rule(self, rule: DecisionRule) -> None:
        """Decide by another rule from now on."""
        self._decider = Decider(self._model.penalties, rule, self._model.plausible_ratio)

    def set_check(self, check: CrossCheck | None) -> None:
        """Begin, or cease, to cross-check. The beliefs stay as they are."""
        self.check, self._new_belief = check, _belief_maker(self._model, check)
        for track, old in self._beliefs.items():
            new = self._beliefs[track] = self._new_belief(old.updated)
            new.readings = old.readings
            new.assume(np.maximum(old.modes, _LEAST))

    def set_active(self, active: Collection[int]) -> None:
        """Note which sensors the readings come from."""
        if self.check is not None:
            carry = self.check.set_active(active)
            for belief in self._beliefs.values():
                cast(CheckedBelief, belief).carry(carry)

    def beliefs(self, now: float) -> list[list[float]]:
        """For each track with evidence, weights proportional to its belief in each class."""
        return [
            each.at(now) for track, each in self._beliefs.items() if self.has_evidence(track, now)
        ]

    @property
    def deadline(self) -> float:
        """The next time at which to call `expire`."""
        return next(iter(self._expiring.values()), math.inf) + self._model.track_timeout

    def has_evidence(self, track: str, now: float) -> bool:
        """Whether the track has had a reading within `track_timeout`."""
        belief = self._beliefs.get(track)
        return (
            belief is not None
            and belief.readings > 0
            and now <= belief.updated + self._model.track_timeout
        )

    def label(self, track: str, now: float) -> str:
        """The track's label as last decided; empty while it has no evidence."""
        return (
            self._model.classes[self._decisions[track].label]
            if self.has_evidence(track, now)
            else ""
        )

    def clear(self, now: float, outputs: list[Output]) -> None:
        """Forget every reading."""
        while self._expiring:
            self.end(next(iter(self._expiring)), now, outputs)
        if self._has_default:
            self._beliefs[DEFAULT_TRACK] = self._new_belief(now)
        self.decide_again(now, outputs)

    def see(self, now: float, track: str, outputs: list[Output]) -> bool:
        """Note that a track is there, and say whether there is room for it."""
        if track in self._expiring:
            self._expiring.move_to_end(track)
            self._seen_once.pop(track, None)
        elif track in self._beliefs:
            return True
        elif not self.make_room(now, outputs):
            self._turn_away(track)
            return False
        else:
            self._beliefs[track] = self._new_belief(now)
            if track not in self._turned_away:
                self._seen_once[track] = None
        self._expiring[track] = now
        return True

    def update(self, now: float, track: str, evidence: Factor, outputs: list[Output]) -> bool:
        """Take in one reading, unless there is no room for its track."""
        if not self.see(now, track, outputs):
            return False
        self._decide(now, track, self._beliefs[track].update(now, evidence), outputs)
        return True

    def recall(
        self, now: float, track: str, past: Sequence[tuple[float, Factor]], outputs: list[Output]
    ) -> None:
        """Take in readings, in order of time, that came before their track was known."""
        if past:
            belief = self._new_belief(past[0][0])
            for time, evidence in past:
                belief.update(time, evidence)
            self._absorb(now, track, belief, outputs)

    def loosen(self, track: str, chance: float) -> None:
        """Allow that, with this chance, the track now follows some other object."""
        belief = self._beliefs[track]
        belief.assume((1 - chance) * belief.modes + chance * np.exp(self._model.log_prior))

    def overrule(self, now: float, track: str, classes: FloatArray, outputs: list[Output]) -> None:
        """Put this belief in each class in place of the track's own."""
        belief = self._beliefs[track]
        belief.assume(np.maximum(classes @ self._model.modes.shares, _LEAST))
        self._decide(now, track, belief.at(now), outputs)

    def merge(self, now: float, kept: str, gone: str, outputs: list[Output]) -> None:
        """Make one track of two that have no reading in common."""
        self._absorb(now, kept, self._beliefs[gone], outputs)
        self.end(gone, now, outputs)

    def end(self, track: str, now: float, outputs: list[Output]) -> None:
        """End any track but the default one."""
        del self._expiring[track], self._beliefs[track]
        self._decisions.pop(track, None)
        self._seen_once.pop(track, None)
        outputs.append(TrackEnd(now, track))
        self.on_end(track)

    def decide_again(self, now: float, outputs: list[Output]) -> None:
        """Catch the labels that time alone has changed."""
        for track, belief in self._beliefs.items():
            if belief.readings or track not in self._expiring:
                self._decide(now, track, belief.at(now), outputs)

    def expire(self, now: float, outputs: list[Output]) -> None:
        """End the tracks that have been silent for too long."""
        while self.deadline <= now:
            self.end(next(iter(self._expiring)), now, outputs)

    def classifications(self, now: float) -> list[Classification]:
        """Every track, oldest first."""
        return [self._describe(track, now) for track in self._beliefs]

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

    def make_room(self, now: float, outputs: list[Output]) -> bool:
        """If need be, end a track that has left the view, or else the oldest seen only once."""
        if len(self._expiring) < self._model.max_tracks:
            return True
        track: str | None
        track, seen = next(iter(self._expiring.items()))
        if now - seen <= self._in_view:
            self.crowded_at, track = now, next(iter(self._seen_once), None)
            if track is None:
                return False
            self._turn_away(track)
        self.evicted += 1
        self.end(track, now, outputs)
        return True

    def _turn_away(self, track: str) -> None:
        """Remember it, so that if it comes again it does not count as seen only once."""
        self._turned_away[track] = None
        if len(self._turned_away) > limits.TRACKS:
            self._turned_away.popitem(last=False)

    def _absorb(self, now: float, track: str, other: AnyBelief, outputs: list[Output]) -> None:
        """The product of two beliefs, in which the prior counts once."""
        belief = self._beliefs[track]
        if not other.readings:
            return
        if belief.readings:
            logs = np.log(np.maximum([belief.modes, other.modes], _LEAST)).sum(axis=0)
            belief.assume(np.maximum(Factor.of_logs(logs - self._model.log_prior).array, _LEAST))
            belief.readings += other.readings
            belief.updated = max(belief.updated, other.updated)
        else:
            belief = self._beliefs[track] = other
        self._decide(now, track, belief.at(now), outputs)

    def _describe(self, track: str, now: float) -> Classification:
        state = self._beliefs[track]
        weights = state.at(now)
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
            minimax_label=classes[self._minimax.decide(weights).label],
            readings=state.readings,
            age=now - state.updated if state.readings else None,
            stale=not self.has_evidence(track, now),
        )
