"""Cuts: what one bad attack proves about every other set.

A cut gives each sensor a value, and says that a set whose penalty is under the limit must keep
some least sum of them after it loses its most valuable platforms. The tree search learns a cut
from each set that fails, and checks whole batches of partial sets against all that it has learnt.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.matmul import dot
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.search.lower_bound import clipped_tangent, tangent
from rmpis_ros.selection.subsets import suffix_ranks

_Array = npt.NDArray[Any]


class Nodes(NamedTuple):
    """Partial sets of one size. Sensors are positions in the order of the search."""

    chosen: IntArray
    start: IntArray
    """Each may still add sensors from this position on."""
    slots: IntArray
    """How many it may add at most."""
    spare: FloatArray
    """The budget that it has left."""

    def take(self, rows: IntArray | BoolArray | slice) -> "Nodes":
        """Some of the nodes."""
        return Nodes(self.chosen[rows], self.start[rows], self.slots[rows], self.spare[rows])


class _Block(NamedTuple):
    """Cuts side by side, with the cut as the last axis of each array."""

    values: _Array
    ahead: _Array
    """What the sensors from each position on can offer."""
    need: _Array


class Cuts(ABC):
    """The cuts for one demand: a penalty under `limit` after any `failures` losses."""

    _width: int

    def __init__(self, problem: Problem, order: IntArray, failures: int, effort: Effort) -> None:
        self.failures = failures
        self.limit = math.inf
        self._problem, self._order, self._effort = problem, order, effort
        self._platforms = problem.confusion.platforms[order]
        self._platform_count = len(set(self._platforms.tolist()))
        self._shared = self._platform_count < len(order)
        self._blocks: deque[_Block] = deque()
        self._free = 0

    def tighten(self, limit: float) -> None:
        """Lower the limit. Every cut learnt so far still holds."""
        self.limit = limit

    @abstractmethod
    def learn(self, evidence: FloatArray) -> None:
        """Add the cut that follows from evidence whose penalty reaches the limit."""

    def viable(self, nodes: Nodes) -> Nodes:
        """The nodes that no cut rules out."""
        for block in reversed(self._blocks):
            if len(nodes.start):
                nodes = nodes.take(~self._fails(block, nodes))
        return nodes

    @abstractmethod
    def _fails(self, block: _Block, nodes: Nodes) -> BoolArray: ...

    @abstractmethod
    def _empty_block(self) -> _Block: ...

    def _store(self, cuts: _Block) -> None:
        stored = 0
        while stored < len(cuts.need):
            if not self._free:
                if not self._blocks:
                    self._blocks = deque(maxlen=self._most_blocks())
                self._blocks.append(self._empty_block())
                self._free = self._width
            count = min(self._free, len(cuts.need) - stored)
            for target, source in zip(self._blocks[-1], cuts, strict=True):
                target[..., self._free - count : self._free] = source[..., stored : stored + count]
            stored += count
            self._free -= count

    def _most_blocks(self) -> int:
        """Forgetting a cut costs only time, as every set that passes is checked in full."""
        return max(1, min(16, 32_000_000 // self._empty_block().ahead.nbytes))

    def _shares(self, values: _Array, chosen: IntArray, combine: np.ufunc) -> Iterator[_Array]:
        """Each node's value on each of its platforms, padded with zeros."""
        if not self._shared:
            for column in chosen.T:
                yield values.take(column, axis=0)
            return
        chosen = np.take_along_axis(chosen, self._platforms[chosen].argsort(axis=1), axis=1)
        platforms = self._platforms[chosen]
        continues = np.zeros(chosen.shape, bool)
        continues[:, :-1] = platforms[:, :-1] == platforms[:, 1:]
        carried = np.zeros(1, values.dtype)
        for column, goes_on in zip(chosen.T, continues.T, strict=True):
            share = combine(values.take(column, axis=0), carried)
            carried = share * goes_on[:, None]
            yield share - carried


class CoverCuts(Cuts):
    """Without a horizon: more than `failures` platforms must separate one of some pairs.

    The pairs of a cut are ones that reach the limit when all of them are confused.
    """

    _width = 64

    def __init__(self, problem: Problem, order: IntArray, failures: int, effort: Effort) -> None:
        super().__init__(problem, order, failures, effort)
        self._separates = (problem.confusion.evidence > 0)[order]
        self._separators = self._separates.sum(axis=0)
        self._count = np.int8 if len(problem.required) + problem.slots < 60 else np.int16
        effort.spend(5e-5 + self._separates.size * 3e-9)

    def tighten(self, limit: float) -> None:
        """Lower the limit, and add a cut for each pair that now reaches it alone."""
        weights = self._problem.penalty.weights
        pairs = ((weights >= limit) & (weights < self.limit)).nonzero()[0]
        self.limit = limit
        if len(pairs):
            scarcest_last = np.argsort(-self._separators[pairs], kind="stable")
            self._add(self._separates[:, pairs[scarcest_last[-12 * self._width :]]])

    def learn(self, evidence: FloatArray) -> None:
        """Give the survivors every sensor that leaves the limit reached; the rest are the cut."""
        pairs = evidence <= 0
        penalty, leaves = self._problem.penalty.on(pairs), ~self._separates[:, pairs]
        confused = np.ones(leaves.shape[1], bool)
        while True:
            self._effort.spend(3e-5 + penalty.work(len(leaves)))
            after = leaves & confused
            helps = after.sum(axis=1) < confused.sum()
            values = penalty.of_confusion(after.astype(float)) * helps
            if values.max() < self.limit:
                return self._add(helps[:, None])
            confused = after[values.argmax()]

    def _add(self, members: BoolArray) -> None:
        self._effort.work += 4e-5 + members.size * 2e-8
        last = members
        if self._shared:
            # Only a platform's last member counts, so that the sums ahead count platforms.
            position = np.arange(1, len(members) + 1)[:, None] * members
            latest = np.zeros((self._platforms.max() + 1, members.shape[1]), np.intp)
            np.maximum.at(latest, self._platforms, position)
            last = members & (position == latest[self._platforms])
        ahead = np.zeros((len(members) + 1, members.shape[1]), self._count)
        ahead[:-1] = np.minimum(last[::-1].cumsum(axis=0)[::-1], self.failures + 1)
        self._store(_Block(members, ahead, np.full(members.shape[1], self.failures + 1)))

    def _empty_block(self) -> _Block:
        rows = np.zeros((2, len(self._order) + 1, self._width), self._count)
        return _Block(rows[0, :-1], rows[1], np.zeros(self._width, self._count))

    def _fails(self, block: _Block, nodes: Nodes) -> BoolArray:
        rows, size = nodes.chosen.shape
        self._effort.spend((2e-5 + rows * 3e-8) * (1 + size * (0.8 if self._shared else 0.2)))
        slots = nodes.slots.astype(self._count)[:, None]
        have = np.minimum(block.ahead.take(nodes.start, axis=0), slots)
        for share in self._shares(block.values, nodes.chosen, np.bitwise_or):
            have += share
        return _any_in_row(have < block.need)


class TangentCuts(Cuts):
    """With a horizon: the log of the penalty is convex in the evidence, so a tangent bounds it."""

    def __init__(self, problem: Problem, order: IntArray, failures: int, effort: Effort) -> None:
        super().__init__(problem, order, failures, effort)
        self._ranks = max(problem.slots, failures)
        self._width = 16

    def learn(self, evidence: FloatArray) -> None:
        """Add the tangent at this evidence."""
        self._effort.spend(1e-4 + self._problem.confusion.evidence.size * 1e-9 + self._ranks * 8e-6)
        worths, height = self._tangent(evidence)
        values = worths[self._order, None]
        ahead = np.zeros((self._ranks + 1, len(values) + 1, 1))
        ahead[1:] = suffix_ranks(values, self._ranks).cumsum(axis=0)
        self._store(_Block(values, ahead, np.array([height])))

    def _tangent(self, evidence: FloatArray) -> tuple[FloatArray, float]:
        slope, height = tangent(self._problem.penalty, evidence)
        return dot(self._problem.confusion.evidence, slope), height

    def _level(self) -> float:
        """The limit, in the terms of a cut's `need`."""
        return math.log(self.limit)

    def _empty_block(self) -> _Block:
        sensors, width = len(self._order), self._width
        ahead = np.zeros((self._ranks + 1, sensors + 1, width))
        return _Block(np.zeros((sensors, width)), ahead, np.full(width, -np.inf))

    def _fails(self, block: _Block, nodes: Nodes) -> BoolArray:
        rows, size = nodes.chosen.shape
        steps = (size + self.failures) * (2 + 2 * self.failures + 4 * self._shared)
        self._effort.spend(3e-5 + steps * (1e-6 + rows * 9e-9))
        # Sensors still to come count as platforms of their own, which only flatters them.
        total = block.ahead[nodes.slots, nodes.start]
        largest = []
        previous = np.zeros(1)
        for rank in range(1, self.failures + 1):
            best = block.ahead[np.minimum(nodes.slots, rank), nodes.start]
            largest.append(best - previous)
            previous = best
        for share in self._shares(block.values, nodes.chosen, np.add):
            total += share
            for kept in largest:
                smaller = np.minimum(kept, share)
                np.maximum(kept, share, out=kept)
                share = smaller
        left = total - sum(largest)
        if self._shared:
            left = np.minimum(left, total * max(0.0, 1 - self.failures / self._platform_count))
        return _any_in_row(left <= block.need - self._level())


class ClippedCuts(TangentCuts):
    """With views, where the penalty is spread over zones and no sensor can take away much of it."""

    def _tangent(self, evidence: FloatArray) -> tuple[FloatArray, float]:
        return clipped_tangent(self._problem, evidence, self.limit)

    def _level(self) -> float:
        return self.limit


def _any_in_row(flags: BoolArray) -> BoolArray:
    """`flags.any(axis=1)`, eight flags at a time: numpy is slow on short rows."""
    words = flags.view(np.uint64)
    found = words[:, 0]
    for column in range(1, words.shape[1]):
        found = found | words[:, column]
    return np.asarray(found != 0)
