"""From a belief to a label, and to the worst that the label can cost."""

import math
from collections.abc import Sequence
from operator import mul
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
        self._ratio = plausible_ratio * (1 - _TIE)
        self._shortlists: dict[tuple[bool, ...], list[Decision]] = {}
        self._prices: dict[tuple[int, tuple[bool, ...]], Decision] = {}
        self._columns: list[list[float]] = penalties.T.tolist()

    def plausible(self, belief: Sequence[float]) -> tuple[bool, ...]:
        """Which classes are plausible. In the limit they are the paper's equivalence set."""
        least = max(belief) * self._ratio
        return tuple([weight >= least for weight in belief])

    def decide(self, belief: Sequence[float]) -> Decision:
        """Decide for one belief, which need not be normalised."""
        plausible = self.plausible(belief)
        options = self._shortlists.get(plausible) or self._shortlist(plausible)
        if len(options) > 1 and self._rule != "most_likely":
            expected = np.dot(belief, self._penalties).tolist()
            least = min([expected[option.label] for option in options]) * (1 + _TIE)
            options = [option for option in options if expected[option.label] <= least]
        if len(options) > 1:
            most = max([belief[option.label] for option in options]) * (1 - _TIE)
            options = [option for option in options if belief[option.label] >= most]
        return options[0]

    def price(self, label: int, possible: Sequence[bool]) -> Decision:
        """The worst that any label can cost, if the true class is one of those possible."""
        key = label, tuple(possible)
        if key not in self._prices:
            risks = np.where(possible, self._penalties[:, label], 0.0)
            if len(self._prices) * len(possible) >= _REMEMBERED:
                self._prices.clear()
            # A label that can cost nothing is its own worst case.
            cause = int(risks.argmax()) if risks.any() else label
            self._prices[key] = Decision(label, float(risks.max()), cause)
        return self._prices[key]

    def excess(self, belief: Sequence[float], label: int, best: int) -> float:
        """How much more one label is expected to cost than another, if it is more."""
        columns = self._columns
        gap: float = sum(map(mul, belief, columns[label])) - sum(map(mul, belief, columns[best]))
        return max(gap, 0.0) / sum(belief)

    def labels(self, log_beliefs: FloatArray) -> IntArray:
        """The label that `decide` gives for each row of log beliefs, for all rows at once."""
        beliefs = np.exp(log_beliefs - log_beliefs.max(axis=1, keepdims=True))
        options = beliefs >= self._ratio

        def cheapest(costs: FloatArray) -> BoolArray:
            costs = np.where(options, costs, np.inf)
            return np.asarray(costs <= costs.min(axis=1, keepdims=True) * (1 + _TIE))

        if self._rule == "minimax":
            worst = np.zeros(beliefs.shape)
            for rows, penalties in zip(options.T, self._penalties, strict=True):
                worst[rows] = np.maximum(worst[rows], penalties)
            options = cheapest(worst)
        if self._rule != "most_likely":
            options = cheapest(np.einsum("rp,pq->rq", beliefs, self._penalties))
        beliefs *= options
        likeliest = beliefs >= beliefs.max(axis=1, keepdims=True) * (1 - _TIE)
        return np.asarray((options & likeliest).argmax(axis=1))

    def _shortlist(self, plausible: tuple[bool, ...]) -> list[Decision]:
        """The labels that the plausible set alone leaves in the running.

        The same few sets recur from one reading to the next, so answers are remembered.
        """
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
        self._shortlists[plausible] = options
        return options
