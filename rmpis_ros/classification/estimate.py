"""One track's class: the belief in it, the label that follows, and how far that can be trusted."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import cast

import numpy as np

from rmpis_ros.classification.agreement import Agreement
from rmpis_ros.classification.belief import LEAST
from rmpis_ros.classification.checked_belief import CheckedBelief
from rmpis_ros.classification.classifier import Classifier
from rmpis_ros.classification.decision import Decision
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.classification.hold import Hold
from rmpis_ros.events import OK, STALE, WARN, Classification, LabelChange, Output


class Estimate:
    """Each method that may change the label appends what happened to `outputs`."""

    __slots__ = (
        "_agreement",
        "_classifier",
        "_decision",
        "_hold",
        "_supported",
        "belief",
        "name",
        "novelty",
    )

    def __init__(self, classifier: Classifier, name: str, now: float) -> None:
        self._classifier, self.name = classifier, name
        self._decision: Decision | None = None
        self.clear(now)

    def clear(self, now: float) -> None:
        """Forget every reading."""
        self.belief = self._classifier.new_belief(now)
        self.novelty = self._classifier.new_novelty(now)
        self._agreement: Agreement | None = None
        self.withdraw()

    def withdraw(self) -> None:
        """Let the label be stale until the next reading, which then need not wait to change it."""
        self._supported: Decision | None = None  # as of the last reading
        self._hold: Hold | None = None

    def renew(self) -> None:
        """Keep the belief under the classifier's new guards."""
        old = self.belief
        self.belief = self._classifier.new_belief(old.updated)
        self.novelty = self._classifier.new_novelty(old.updated)
        self.belief.readings = old.readings
        self.belief.assume(old.modes)

    def has_evidence(self, now: float) -> bool:
        """Whether it has had a reading within `track_timeout`."""
        belief = self.belief
        return belief.readings > 0 and now <= belief.updated + self._classifier.model.track_timeout

    def level(self, now: float) -> int:
        """Of the label as last decided."""
        if self._decision is None or self._is_stale(now, self._decision.label):
            return STALE
        return WARN if self._is_doubted(now) else OK

    def label(self, now: float) -> str:
        """As last decided; empty unless it can be acted on."""
        if self._decision is None or self.level(now) != OK:
            return ""
        return self._classifier.model.classes[self._decision.label]

    def update(self, now: float, evidence: Factor, outputs: list[Output]) -> None:
        """Take in one reading."""
        weights, chance = self.belief.update(now, evidence)
        if self.novelty is not None:
            self.novelty.update(now, evidence, chance)
        self._supported = self._decide(now, weights, outputs)

    def decide_again(self, now: float, outputs: list[Output]) -> None:
        """Catch a label that time alone has changed."""
        decision = self._decide(now, self.belief.at(now), outputs)
        if self._hold is not None and self._is_stale(now, decision.label):
            self._hold = None

    def recall(
        self, now: float, past: Sequence[tuple[float, Factor]], outputs: list[Output]
    ) -> None:
        """Take in readings, in order of time, that came before their track was known."""
        if past:
            other = Estimate(self._classifier, self.name, past[0][0])
            for time, evidence in past:
                other.update(time, evidence, [])
            self.absorb(now, other, outputs)

    def absorb(self, now: float, other: Estimate, outputs: list[Output]) -> None:
        """Multiply by the belief from other readings, so that the prior counts once."""
        ours, theirs = self.belief, other.belief
        if not theirs.readings:
            return
        if ours.readings:
            logs = np.log(np.maximum([ours.modes, theirs.modes], LEAST)).sum(axis=0)
            ours.assume(Factor.of_logs(logs - self._classifier.transition.prior.logs).array)
            ours.readings += theirs.readings
            ours.updated = max(ours.updated, theirs.updated)
            if self.novelty and other.novelty:
                self.novelty.absorb(other.novelty)
        else:
            self.belief, self.novelty = theirs, other.novelty
        decision = self._decide(now, self.belief.at(now), outputs)
        if self._classifier.tells_class and (self._supported or other._supported):
            self._supported = decision

    def loosen(self, chance: float) -> None:
        """Allow that, with this chance, the track now follows some other object."""
        prior = self._classifier.transition.prior.array
        self.belief.assume((1 - chance) * self.belief.modes + chance * prior)

    def compare(
        self,
        now: float,
        logs: Sequence[float],
        worth: float,
        is_bearing: bool,
        outputs: list[Output],
    ) -> bool:
        """Leave the class in doubt while bearings and positions disagree, and say if they do."""
        self._agreement = self._agreement or Agreement(len(logs))
        if (both := self._agreement.note(logs, worth, is_bearing)) is None:
            return False
        self.belief.assume(both @ self._classifier.model.modes.shares)
        self.decide_again(now, outputs)
        return True

    def describe(
        self, now: float, position: tuple[float, float] | None, ids: dict[str, str]
    ) -> Classification:
        """All that is known of the track."""
        model, decider = self._classifier.model, self._classifier.decider
        weights = self.belief.at(now)
        classes, belief = model.classes, np.divide(weights, sum(weights))
        decision = self._temper(now, weights, decider.decide(weights))
        return Classification(
            track=self.name,
            label=classes[decision.label],
            max_penalty=decision.max_penalty,
            worst_case=classes[decision.worst_case],
            expected_penalty=float(belief @ model.penalties[:, decision.label]),
            most_likely=classes[belief.argmax()],
            plausible=tuple(compress(classes, decider.plausible(weights))),
            belief=dict(zip(classes, belief.tolist(), strict=True)),
            minimax_label=classes[self._classifier.minimax.decide(weights).label],
            readings=self.belief.readings,
            age=now - self.belief.updated if self.belief.readings else None,
            stale=self._is_stale(now, decision.label),
            position=position,
            ids=ids,
            unknown=self.novelty.at(now) if self.novelty else 0.0,
            accused=model.names(self.belief.accused),
        )

    def _is_doubted(self, now: float) -> bool:
        return bool(self.belief.accused or (self.novelty and self.novelty.is_likely(now)))

    def _is_stale(self, now: float, label: int) -> bool:
        """Whether no reading supports the label: none can come, or mere drift has brought it."""
        if self._supported is None or not self.has_evidence(now):
            return True
        if label == self._supported.label or self._is_doubted(now):  # which readings do support
            return False
        return label != self._classifier.decider.decide(self.belief.at(self.belief.updated)).label

    def _temper(self, now: float, belief: list[float], best: Decision) -> Decision:
        """The best decision, unless the label is held or classes that are ruled out may be true."""
        label, hold, decider = best.label, self._hold, self._classifier.decider
        if hold and hold.label != label and hold.regret(now) < (self._classifier.hold or 0.0):
            label = hold.label
        if self.novelty and self.novelty.is_likely(now):
            return decider.price(label, (True,) * len(belief))
        if self.belief.accused:
            views = [belief, *cast(CheckedBelief, self.belief).dissent(now)]
            return decider.price(
                label, [*map(any, zip(*map(decider.plausible, views), strict=True))]
            )
        return best if label == best.label else decider.price(label, decider.plausible(belief))

    def _decide(self, now: float, belief: list[float], outputs: list[Output]) -> Decision:
        classifier, before = self._classifier, self._decision
        decision = best = classifier.decider.decide(belief)
        if classifier.hold or self.novelty:
            decision = self._temper(now, belief, best)
        if classifier.hold:
            if self._hold is None or self._hold.label != decision.label:
                self._hold = Hold(decision.label)
            is_best = decision.label == best.label
            self._hold.note(
                now,
                None if is_best else classifier.decider.excess(belief, decision.label, best.label),
            )
        if decision is not before:
            self._decision = decision
            new_label = before is None or before.label != decision.label
            if before is None or new_label or before.max_penalty != decision.max_penalty:
                label = classifier.model.classes[decision.label]
                outputs.append(LabelChange(now, self.name, label, decision.max_penalty, new_label))
        return decision
