"""One track's class: the belief in it, and the label that follows."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.classification.agreement import Agreement
from rmpis_ros.classification.belief import LEAST
from rmpis_ros.classification.classifier import AnyBelief, Classifier
from rmpis_ros.classification.decision import Decision
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.events import Classification, LabelChange, Output


class Estimate:
    """Each method that may change the label appends what happened to `outputs`."""

    __slots__ = ("_agreement", "_classifier", "_decision", "belief", "name")

    def __init__(self, classifier: Classifier, name: str, now: float) -> None:
        self._classifier, self.name = classifier, name
        self._decision: Decision | None = None
        self.clear(now)

    def clear(self, now: float) -> None:
        """Forget every reading."""
        self.belief = self._classifier.new_belief(now)
        self._agreement: Agreement | None = None

    def has_evidence(self, now: float) -> bool:
        """Whether it has had a reading within `track_timeout`."""
        belief = self.belief
        return belief.readings > 0 and now <= belief.updated + self._classifier.model.track_timeout

    def label(self, now: float) -> str:
        """As last decided; empty while it has no evidence."""
        if self._decision is None or not self.has_evidence(now):
            return ""
        return self._classifier.model.classes[self._decision.label]

    def update(self, now: float, evidence: Factor, outputs: list[Output]) -> None:
        """Take in one reading."""
        self._decide(now, self.belief.update(now, evidence), outputs)

    def decide_again(self, now: float, outputs: list[Output]) -> None:
        """Catch a label that time alone has changed."""
        self._decide(now, self.belief.at(now), outputs)

    def recall(
        self, now: float, past: Sequence[tuple[float, Factor]], outputs: list[Output]
    ) -> None:
        """Take in readings, in order of time, that came before their track was known."""
        if past:
            belief = self._classifier.new_belief(past[0][0])
            for time, evidence in past:
                belief.update(time, evidence)
            self.absorb(now, belief, outputs)

    def absorb(self, now: float, other: AnyBelief, outputs: list[Output]) -> None:
        """Multiply by a belief from other readings, so that the prior counts once."""
        belief = self.belief
        if not other.readings:
            return
        if belief.readings:
            logs = np.log(np.maximum([belief.modes, other.modes], LEAST)).sum(axis=0)
            product = Factor.of_logs(logs - self._classifier.transition.prior.logs)
            belief.assume(product.array)
            belief.readings += other.readings
            belief.updated = max(belief.updated, other.updated)
        else:
            self.belief = other
        self.decide_again(now, outputs)

    def loosen(self, chance: float) -> None:
        """Allow that, with this chance, the track now follows some other object."""
        prior = self._classifier.transition.prior.array
        self.belief.assume((1 - chance) * self.belief.modes + chance * prior)

    def compare(
        self, now: float, logs: FloatArray, is_bearing: bool, outputs: list[Output]
    ) -> bool:
        """Leave the class in doubt while bearings and positions disagree, and say if they do."""
        self._agreement = self._agreement or Agreement(len(logs))
        if (both := self._agreement.note(logs, is_bearing)) is None:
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
        decision = decider.decide(weights)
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
            stale=not self.has_evidence(now),
            position=position,
            ids=ids,
        )

    def _decide(self, now: float, belief: list[float], outputs: list[Output]) -> None:
        decision, before = self._classifier.decider.decide(belief), self._decision
        if decision is before:
            return
        self._decision = decision
        new_label = before is None or before.label != decision.label
        if before is None or new_label or before.max_penalty != decision.max_penalty:
            label = self._classifier.model.classes[decision.label]
            outputs.append(LabelChange(now, self.name, label, decision.max_penalty, new_label))
