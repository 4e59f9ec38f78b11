"""A complete search for the allowed sets that meet some demands.

It grows sets sensor by sensor in a fixed order, depth first and a batch at a time, and drops a
partial set as soon as a cut shows that no way to finish it can do.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.search.cuts import ClippedCuts, CoverCuts, Cuts, Nodes, TangentCuts
from rmpis_ros.selection.subsets import children

_BATCH = 1000  # nodes in one step; cover cuts are lighter, and take four times as many
_TABLE = 500_000  # sensors times slots; past it the cuts' tables would not fit in memory


def searchable(problem: Problem) -> bool:
    """Whether a tree of this problem fits in memory."""
    return len(problem.candidates) * problem.slots <= _TABLE


class Tree(ABC):
    """The sets of a problem, with `fixed` in all of them and `free` tried in this order."""

    def __init__(self, problem: Problem, fixed: IntArray, free: IntArray, effort: Effort) -> None:
        self._problem, self._effort = problem, effort
        self._order = np.concatenate([fixed, free])
        self._fixed = len(fixed)
        self._demands: list[Cuts] = []
        self._batch = _BATCH if problem.confusion.graded else 4 * _BATCH
        self._costs = costs = problem.confusion.costs[self._order]
        self._cheapest_sums = np.sort(costs[self._fixed :]).cumsum()
        self._cost_ahead = np.append(costs[::-1].cumsum()[::-1], 0.0)
        self._cheapest_ahead = np.append(np.minimum.accumulate(costs[::-1])[::-1], np.inf)

    def demand(self, failures: int, limit: float) -> Cuts:
        """Look only for sets whose penalty is under `limit` after any `failures` losses."""
        confusion = self._problem.confusion
        graded = ClippedCuts if len(confusion.zones) > 1 else TangentCuts
        kind = graded if confusion.graded else CoverCuts
        cuts = kind(self._problem, self._order, failures, self._effort)
        cuts.tighten(limit)
        self._demands.append(cuts)
        return cuts

    def sets(self) -> Iterator[IntArray | None]:
        """Every wanted set that the cuts let through, and None now and then, as a pause.

        The caller checks each set in full, and may add cuts or tighten limits as it goes.
        """
        fixed = np.arange(self._fixed)
        spare = np.array([self._problem.spare(self._order[fixed])])
        nodes = self._nodes(fixed[None], np.array([self._fixed]), spare)
        stack: list[Nodes] = []
        while True:
            nodes = self._viable(nodes)
            leaves = nodes.take(self._wanted(nodes))
            if leaves.slots.any():
                leaves = self._viable(leaves._replace(slots=np.zeros_like(leaves.slots)))
            while len(leaves.start):
                yield np.sort(self._order[leaves.chosen[0]])
                leaves = self._viable(leaves.take(slice(1, None)))
            if nodes.slots.any():
                stack.append(nodes.take(nodes.slots > 0))
            if not stack:
                return
            yield None
            nodes = self._children(stack)

    def _viable(self, nodes: Nodes) -> Nodes:
        for cuts in self._demands:
            nodes = cuts.viable(nodes)
        return nodes

    def _children(self, stack: list[Nodes]) -> Nodes:
        """A batch of children of the nodes on top of the stack, which it takes off."""
        parents, end = stack.pop(), len(self._order)
        widths = end - parents.start[: self._batch]
        count = max(1, int(widths.cumsum().searchsorted(self._batch)))
        if count < len(parents.start):
            stack.append(parents.take(slice(count, None)))
        parent, sensor = children(parents.start[:count], end)
        self._effort.spend(1e-4 + len(parent) * (8e-8 + parents.chosen.shape[1] * 6e-9))
        spare = parents.spare[parent] - self._costs[sensor]
        fits = (spare >= 0).nonzero()[0]
        chosen = np.column_stack([parents.chosen[parent[fits]], sensor[fits]])
        return self._nodes(chosen, sensor[fits] + 1, spare[fits])

    def _slots(self, depth: int, start: IntArray, spare: FloatArray) -> IntArray:
        """At least as many sensors as each node can still afford."""
        slots = np.minimum(len(self._order) - start, self._problem.slots - (depth - self._fixed))
        slots = np.minimum(slots, self._cheapest_sums.searchsorted(spare, "right"))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.asarray(np.fmin(slots, spare / self._cheapest_ahead[start]), np.intp)

    @abstractmethod
    def _nodes(self, chosen: IntArray, start: IntArray, spare: FloatArray) -> Nodes:
        """These nodes with their slots, without those that lead to no wanted set."""

    @abstractmethod
    def _wanted(self, nodes: Nodes) -> BoolArray:
        """Which nodes are wanted as they are."""


class FullSets(Tree):
    """The sets with no room for another sensor. One more never hurts, so a best set is here."""

    def __init__(self, problem: Problem, order: IntArray, effort: Effort) -> None:
        costless = problem.confusion.costs[order] == 0
        fixed = np.concatenate([problem.required, order[costless]])
        super().__init__(problem, fixed, order[~costless], effort)
        self._sorted_costs = np.sort(self._costs[self._fixed :])
        self._dearest = self._sorted_costs.max(initial=0.0)

    def _nodes(self, chosen: IntArray, start: IntArray, spare: FloatArray) -> Nodes:
        depth = chosen.shape[1]
        nodes = Nodes(chosen, start, self._slots(depth, start, spare), spare)
        # It has passed a sensor over, and would have room for that even if it took all the rest.
        wasteful = (start > depth) & (spare - self._cost_ahead[start] >= self._dearest)
        return nodes.take(~wasteful)

    def _wanted(self, nodes: Nodes) -> BoolArray:
        wanted: BoolArray = nodes.slots == 0
        if wanted.any():
            spare = nodes.spare[wanted]
            costs = self._costs[nodes.chosen[wanted, self._fixed :]]
            affordable = self._sorted_costs.searchsorted(spare, "right")
            wanted[wanted.copy()] = (costs <= spare[:, None]).sum(axis=1) == affordable
        return wanted


class NearSets(Tree):
    """The sets that differ from the current one in exactly `changes` sensors."""

    def __init__(self, problem: Problem, order: IntArray, effort: Effort) -> None:
        active = problem.is_current[order]
        free = np.concatenate([order[active], order[~active]])
        super().__init__(problem, problem.required, free, effort)
        self._last_active = self._fixed + int(active.sum())
        staying = self._order[: self._last_active].tolist()
        self._forced = len(problem.current.symmetric_difference(staying))
        room = np.sort(self._costs[self._fixed : self._last_active]).cumsum()
        self.changes = self._forced + int((room > problem.spare(problem.required)).sum())
        """Starts at the fewest that any allowed set can have. Raise it between searches."""

    def _changes(self, chosen: IntArray, decided: IntArray | int) -> IntArray:
        """The changes that each node has made, counting current sensors before `decided`."""
        kept = (chosen < self._last_active).sum(axis=1)
        return np.asarray(self._forced + (decided - kept) + (chosen.shape[1] - kept))

    def _nodes(self, chosen: IntArray, start: IntArray, spare: FloatArray) -> Nodes:
        decided = np.minimum(start, self._last_active)
        left = self.changes - self._changes(chosen, decided)
        slots = self._slots(chosen.shape[1], start, spare)
        slots = np.minimum(slots, self._last_active - decided + left)
        return Nodes(chosen, start, slots, spare).take(left >= 0)

    def _wanted(self, nodes: Nodes) -> BoolArray:
        return np.asarray(self._changes(nodes.chosen, self._last_active) == self.changes)
