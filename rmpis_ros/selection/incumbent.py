"""The best set found so far, and the order in which sets are compared.

Sets compare by worst penalty, then by the penalty with nothing lost, then by changes from the
current set. Penalties within `TOLERANCE` of each other, relatively, are equal.
"""

import math

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.selection.attack import Attack, worst_attack
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.problem import Problem

TOLERANCE = 1e-9
_UNDERFLOW = 1e-300  # below this a float has too few digits to compare relatively


def below(penalty: float) -> float:
    """What a penalty must be under to beat this one."""
    return penalty * (1 - TOLERANCE) - _UNDERFLOW


def above(penalty: float) -> float:
    """What a penalty must be under to be as good as this one."""
    return penalty * (1 + TOLERANCE) + _UNDERFLOW


class Incumbent:
    """Keeps the best of the sets that it is offered. The first is kept whatever the limits."""

    def __init__(self, problem: Problem, effort: Effort, first: IntArray) -> None:
        self.problem, self.effort = problem, effort
        self.selected = first
        self.attack = worst_attack(problem, first, problem.survivable, effort)
        # Ties are measured from these, so a chain of near ties cannot drift upwards.
        self.worst = self.attack.penalty
        self.nominal = problem.nominal_penalty(first)
        self.changes = self._changes(first)
        self.bound = 0.0
        """No allowed set has a worst penalty below this. The solver raises it."""

    @property
    def beatable(self) -> bool:
        """Whether the bound leaves room for a lower worst penalty."""
        return below(self.worst) > self.bound

    @property
    def proven(self) -> bool:
        """Whether the worst penalty is exact, and no set can have a lower one."""
        return self.attack.exact and not self.beatable

    def offer(self, selected: IntArray, ties: bool = True) -> Attack:
        """Keep this allowed set if it is better, and return its attack.

        The attack is the worst one, or else bad enough to rule the set out. Without `ties`, a
        set whose worst penalty only equals the incumbent's may be ruled out too.
        """
        problem = self.problem
        if np.array_equal(selected, self.selected):
            return self.attack
        enough = above(self.worst) if ties else below(self.worst)
        attack = worst_attack(problem, selected, problem.survivable, self.effort, enough)
        comparable = attack.exact or not self.attack.exact
        if comparable and attack.penalty < above(self.worst):
            self._compare(selected, attack)
        self.effort.spend(1e-5)
        return attack

    def _compare(self, selected: IntArray, attack: Attack) -> None:
        nominal, changes = self.problem.nominal_penalty(selected), self._changes(selected)
        if attack.penalty < below(self.worst):
            self.worst, self.nominal = attack.penalty, math.inf
        if nominal < below(self.nominal):
            self.nominal = nominal
        elif nominal >= above(self.nominal) or changes >= self.changes:
            return
        self.selected, self.attack, self.changes = selected, attack, changes

    def _changes(self, selected: IntArray) -> int:
        current = self.problem.current
        return len(current.symmetric_difference(selected.tolist())) if current else 0
