"""A selection problem, and what a solver says of it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import BoolArray, IntArray
from rmpis_ros.errors import InputError
from rmpis_ros.model.types import Model, Objective
from rmpis_ros.selection.confusion import Confusion
from rmpis_ros.selection.penalty import Penalty

__all__ = ["Confusion", "Need", "Problem", "Solution", "indices"]

_COST_ROUNDING = 1e-12  # three sensors of 0.1 must fit a budget of 0.3


def indices(sensors: Iterable[int]) -> IntArray:
    """These sensors as a sorted array."""
    return np.array(sorted(sensors), np.intp)


class Need(NamedTuple):
    """Sensors that are of no use without a track, and those that can begin one where they look."""

    anchors: frozenset[int]
    bearings: frozenset[int] | None
    """None if every set has the need."""

    def binds(self, sensors: Iterable[int]) -> bool:
        """Whether a set has it."""
        return self.bearings is None or not self.bearings.isdisjoint(sensors)


def _needs(model: Model) -> tuple[Need, ...]:
    joiners = np.array([sensor.only_joins for sensor in model.sensors])
    placers = np.array([bool(sensor.geometry.position_field) for sensor in model.sensors])
    if not placers.any():
        return ()
    found: dict[frozenset[int], frozenset[int] | None] = {}
    for seen in model.zones.seen:
        anchors, bearings = (
            frozenset((seen & x).nonzero()[0].tolist()) for x in (placers, joiners)
        )
        if bearings:
            found[anchors] = bearings.union(found.get(anchors) or ())
    if joiners.any() or not all(sensor.emission.tells_class for sensor in model.sensors):
        found[frozenset(placers.nonzero()[0].tolist())] = None
    # The fewer anchors a need has, the more of the others it meets as well.
    return tuple(sorted(starmap(Need, found.items()), key=lambda need: len(need.anchors)))


@dataclass(frozen=True)
class Problem:
    """Choose sensors within `budget` that best survive the loss of `failures` platforms.

    Sensors are positions in the model's list. Vary a problem with `dataclasses.replace`.
    """

    confusion: Confusion
    budget: float
    failures: int
    objective: Objective
    usable: frozenset[int]
    require: frozenset[int] = frozenset()
    """Sensors that must be chosen, as long as they are usable."""
    current: frozenset[int] = frozenset()
    """The set now active, to which ties stay close. It may be unusable or over budget."""
    needs: tuple[Need, ...] = ()
    """See `selection.anchors`."""

    @classmethod
    def of(cls, model: Model) -> "Problem":
        """The model's own problem, with every sensor usable."""
        everything = frozenset(range(len(model.sensors)))
        settings = model.budget, model.failures, model.objective
        return cls(Confusion.of(model), *settings, everything, needs=_needs(model))

    @property
    def penalty(self) -> Penalty:
        """The objective, as a function of evidence."""
        return self.confusion.penalty[self.objective]

    @cached_property
    def required(self) -> IntArray:
        """The sensors that every answer holds. Raises `InputError` if they are over budget."""
        required = indices(self.require & self.usable)
        if self.spare(required) < 0:
            raise InputError(
                f"the required sensors cost {self.confusion.costs[required].sum():g}, more than "
                f"the budget of {self.budget:g}; raise the budget or require fewer"
            )
        return required

    @cached_property
    def optional(self) -> IntArray:
        """The usable sensors that the budget can afford beside the required ones."""
        others = indices(self.usable - self.require)
        return others[self.confusion.costs[others] <= self.spare(self.required)]

    @cached_property
    def is_current(self) -> BoolArray:
        """Whether each sensor of the model is in `current`."""
        mask = np.zeros(len(self.confusion.costs), bool)
        mask[list(self.current)] = True
        return mask

    @cached_property
    def candidates(self) -> IntArray:
        """The optional sensors worth choosing: those that tell something or are already on."""
        return self.optional[(self.confusion.informative | self.is_current)[self.optional]]

    @cached_property
    def survivable(self) -> int:
        """The losses to plan for: `failures`, or fewer if no affordable set could outlast them."""
        platforms, costs = self.confusion.platforms, self.confusion.costs
        cheapest = np.full(len(platforms), np.inf)
        np.minimum.at(cheapest, platforms[self.optional], costs[self.optional])
        cheapest[platforms[self.required]] = 0.0
        most = int((np.sort(cheapest).cumsum() <= self.spare(self.required)).sum())
        return max(0, min(self.failures, most - 1))

    @cached_property
    def slots(self) -> int:
        """The most candidates that fit beside the required sensors."""
        cheapest_first = np.sort(self.confusion.costs[self.candidates])
        return int((cheapest_first.cumsum() <= self.spare(self.required)).sum())

    @cached_property
    def sure_slots(self) -> int:
        """How many candidates fit, whichever they are."""
        dearest_first = np.sort(self.confusion.costs[self.candidates])[::-1]
        return min(self.slots, int((dearest_first.cumsum() <= self.spare(self.required)).sum()))

    def anchoring(self, need: Need, sensors: Iterable[int]) -> int:
        """On how many platforms these have an anchor, counted up to one more than `failures`."""
        platforms = self.confusion.platforms[indices(need.anchors.intersection(sensors))]
        return min(len(set(platforms.tolist())), self.failures + 1)

    def keeps_positions(self, sensors: Collection[int]) -> bool:
        """Whether these have an anchor wherever they need one, after any planned loss."""
        binding = (need for need in self.needs if need.binds(sensors))
        return all(self.anchoring(need, sensors) > self.survivable for need in binding)

    def spare(self, sensors: IntArray) -> float:
        """The budget that these sensors leave; negative if they exceed it."""
        return self.budget * (1 + _COST_ROUNDING) - float(self.confusion.costs[sensors].sum())

    def nominal_penalty(self, sensors: IntArray) -> float:
        """The penalty of these sensors with nothing lost."""
        return float(self.penalty(self.confusion.evidence[sensors].sum(axis=0)))


@dataclass(frozen=True)
class Solution:
    """A set of sensors, its worst attack, and what is proven about it."""

    selected: tuple[int, ...]
    worst_attack: tuple[int, ...]
    """The selected sensors on the platforms whose loss hurts most."""
    worst_penalty: float
    nominal_penalty: float
    """The penalty with nothing lost."""
    lower_bound: float
    """No allowed set has a worst penalty below this."""
    optimal: bool
    """Whether `worst_penalty` is proven to be the least, to nine digits."""
    failures: int
    """The losses planned for. Fewer than the problem asked for means that it is degraded."""
    attack_exact: bool
    """If false, a limit cut the attack search short, and the true worst penalty may be higher."""
    seconds: float

    @property
    def survivors(self) -> list[int]:
        """The selected sensors that the worst attack leaves."""
        return [each for each in self.selected if each not in self.worst_attack]
