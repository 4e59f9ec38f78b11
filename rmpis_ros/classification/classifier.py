"""How beliefs are kept and labels are chosen. All tracks share one."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, cast

from rmpis_ros.classification.belief import Belief
from rmpis_ros.classification.checked_belief import CheckedBelief
from rmpis_ros.classification.cross_check import CrossCheck
from rmpis_ros.classification.decision import Decider
from rmpis_ros.classification.evidence import Evidence
from rmpis_ros.classification.transition import Transition
from rmpis_ros.model.types import DecisionRule, Model

if TYPE_CHECKING:
    from rmpis_ros.classification.estimate import Estimate

AnyBelief = Belief | CheckedBelief


class Classifier:
    """The model's likelihoods and transition, and the settings that are now in force."""

    def __init__(self, model: Model, rule: DecisionRule) -> None:
        self.model, self.transition = model, Transition.of(model)
        self.evidence = [Evidence(*each) for each in enumerate(model.sensors)]
        self.minimax = Decider(model.penalties, "minimax", model.plausible_ratio)
        self.check: CrossCheck | None = None
        self.set_rule(rule)

    def set_rule(self, rule: DecisionRule) -> None:
        """Decide by another rule from now on."""
        self.decider = Decider(self.model.penalties, rule, self.model.plausible_ratio)

    def set_check(self, is_on: bool, estimates: "Iterable[Estimate]") -> None:
        """Begin to cross-check afresh, or cease to. The beliefs stay as they are."""
        if is_on or self.check is not None:
            self.check = CrossCheck(self.model) if is_on else None
            for estimate in estimates:
                old, estimate.belief = estimate.belief, self.new_belief(estimate.belief.updated)
                estimate.belief.readings = old.readings
                estimate.belief.assume(old.modes)

    def set_active(self, active: Collection[int], estimates: "Iterable[Estimate]") -> None:
        """Note which sensors the readings come from."""
        if self.check is not None:
            carry = self.check.set_active(active)
            for estimate in estimates:
                cast(CheckedBelief, estimate.belief).carry(carry)

    def new_belief(self, time: float) -> AnyBelief:
        """One that rests on no reading."""
        return (
            Belief(self.transition, time) if self.check is None else CheckedBelief(self.check, time)
        )
