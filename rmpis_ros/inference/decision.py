"""From a belief to a label, and to the worst that the label can cost."""

import math
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.model.types import DecisionRule

_TIE = 1e-9  # relative: closer values differ only by rounding
_REMEMBERED = 65_536  # decisions; about 10 MB


class Decision(NamedTuple):
    """A label, and the plausible true class for which it costs most. Classes are indices."""

    label: int
    max_penalty: float
    worst_case: int


class Decider:
    """Chooses among the plausible classes P: those with at least `plausible_ratio` of the top.

        minimax       the q in P with the least  max over p in P of xi_pq
        expected      the q in P with the least  sum over all p of mu(p) xi_pq
        most_likely   the q with the greatest mu(q)

    Each rule breaks its ties by the rules below it, and then by file order.
    """

    def __init__(self, penalties: FloatArray, rule: DecisionRule, plausible_ratio: float) -> None:
        self._penalties = penalties
        self._rule = rule
        self._log_ratio = math.log(plausible_ratio) - _TIE if plausible_ratio else -math.inf
        self._shortlists: dict[bytes, list[Decision]] = {}

    def plausible(self, log_belief: FloatArray) -> BoolArray:
        """Which classes are plausible. In the limit they are the paper's equivalence set."""
        plausible: BoolArray = log_belief >= log_belief[log_belief.argmax()] + self._log_ratio
        return plausible

    def expected_penalties(self, log_belief: FloatArray) -> FloatArray:
        """The expected penalty of each label."""
        expected: FloatArray = np.exp(log_belief).dot(self._penalties)
        return expected

    def decide(self, log_belief: FloatArray) -> Decision:
        """Decide for one normalised log belief."""
        options = self._shortlist(self.plausible(log_belief))
        if len(options) > 1 and self._rule != "most_likely":
            expected = self.expected_penalties(log_belief).tolist()
            least = min([expected[option.label] for option in options]) * (1 + _TIE)
            options = [option for option in options if expected[option.label] <= least]
        if len(options) > 1:
            logs = log_belief.tolist()
            most = max([logs[option.label] for option in options]) - _TIE
            options = [option for option in options if logs[option.label] >= most]
        return options[0]

    def labels(self, log_beliefs: FloatArray) -> IntArray:
        """The label for each row of log beliefs, which need not be normalised."""
        normalised = log_beliefs - np.logaddexp.reduce(log_beliefs, axis=1, keepdims=True)
        return np.array([self.decide(row).label for row in normalised], dtype=np.intp)

    def _shortlist(self, plausible: BoolArray) -> list[Decision]:
        """The labels that the plausible set alone leaves in the running.

        This runs for every reading, and the same few sets recur, so answers are remembered.
        """
        key = plausible.tobytes()
        options = self._shortlists.get(key)
        if options is None:
            classes = np.flatnonzero(plausible)
            risks = self._penalties[np.ix_(classes, classes)]
            worst = risks.max(axis=0)
            # A label that can cost nothing is its own worst case.
            causes = np.where(worst > 0, classes[risks.argmax(axis=0)], classes)
            ceiling = worst.min() * (1 + _TIE) if self._rule == "minimax" else math.inf
            everyone = map(Decision, classes.tolist(), worst.tolist(), causes.tolist())
            options = [option for option in everyone if option.max_penalty <= ceiling]
            if len(self._shortlists) * len(plausible) >= _REMEMBERED:
                self._shortlists.clear()
            self._shortlists[key] = options
        return options
