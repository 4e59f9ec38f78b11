"""How beliefs are kept and labels are chosen. All tracks share one."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, cast

from rmpis_ros.classification.belief import Belief
from rmpis_ros.classification.checked_belief import CheckedBelief
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.decision import Decider
from rmpis_ros.classification.evidence import Evidence
from rmpis_ros.classification.novelty import Background, Novelty
from rmpis_ros.classification.transition import Transition
from rmpis_ros.model.types import DecisionRule, Model

if TYPE_CHECKING:
    from rmpis_ros.classification.estimate import Estimate

AnyBelief = Belief | CheckedBelief


class Classifier:
    """The model's likelihoods and transition, and the settings that are now in force."""

    def __init__(self, model: Model) -> None:
        self.model, self.transition = model, Transition.of(model)
        self.evidence = [Evidence(*each) for each in enumerate(model.sensors)]
        self.background = Background(model)
        self.minimax = Decider(model.penalties, "minimax", model.plausible_ratio)
        self.check: CrossCheck | None = None
        self.unknown: float | None = None
        self.tells_class = True
        """Whether any active sensor does."""
        self.set_rule(model.decision, model.hold)

    def set_rule(self, rule: DecisionRule, hold: float | None) -> None:
        """Decide in another way from now on."""
        self.decider = Decider(self.model.penalties, rule, self.model.plausible_ratio)
        self.hold = hold

    def set_guards(
        self, cross_check: bool, unknown: float | None, estimates: "Iterable[Estimate]"
    ) -> None:
        """Begin afresh to doubt the sensors and the objects, or cease. The beliefs stay."""
        self.check = CrossCheck(self.model, unknown is not None) if cross_check else None
        self.unknown = unknown
        for estimate in estimates:
            estimate.renew()

    def set_active(self, active: Collection[int], estimates: "Iterable[Estimate]") -> None:
        """Note which sensors the readings come from."""
        self.tells_class = any(self.model.sensors[each].emission.tells_class for each in active)
        carry = self.check.set_active(active) if self.check else None
        for estimate in estimates:
            if carry is not None:
                cast(CheckedBelief, estimate.belief).carry(carry)
            if not self.tells_class:
                estimate.withdraw()

    def new_belief(self, time: float) -> AnyBelief:
        """One that rests on no reading."""
        if self.check is None:
            return Belief(self.transition, time)
        return CheckedBelief(self.check, self.transition, time)

    def new_novelty(self, time: float) -> Novelty | None:
        """One that rests on no reading; None if every object is of some class."""
        return None if self.unknown is None else Novelty(self.background, self.unknown, time)
