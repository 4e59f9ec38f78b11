"""Choosing the number of modes, and finding the set that does best on held-out rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rmpis_ros.fitting.cross_validation import HeldOut, Sensors, Split
from rmpis_ros.fitting.loss import simplest
from rmpis_ros.fitting.mixture import most_modes
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import solve

_WEIGHTS = (1.0, 0.6)
_DISCOUNTS = (0.5, 0.25, 0.1)

# These bound the work.
_WORK_LIMIT = 0.1
_SWAPS = 3  # for each number of modes; the next goes on from there
_TRIED = 2  # sensors to add, and for each of them as many to drop
_MOST_SWAPPED = 16  # sensors in a set; in a larger one a swap hardly matters


def selected(model: Model) -> Sensors:
    """The solver's choice."""
    return solve(Problem.of(model), work_limit=_WORK_LIMIT).selected


def choose_modes(
    split: Split, model: Model, modes: int | None, progress: Callable[[float], None]
) -> tuple[HeldOut, Sensors]:
    """Double the modes until two steps gain nothing, and then compare them on the best set."""
    most = most_modes(model, split.dataset.columns)
    counts = [modes] if modes else [most >> n for n in reversed(range(most.bit_length()))]
    tried: list[HeldOut] = []
    sets: list[Sensors] = []
    losses: list[float] = []
    for count in counts:
        tried.append(held_out := HeldOut(split, model, count))
        starts = selected(held_out.models[0]), *sets[-1:]
        _temper(held_out, starts[-1])
        sets.append(_improved(held_out, min(starts, key=lambda x: held_out.loss(x).mean)))
        losses.append(held_out.loss(sets[-1]).mean)
        held_out.evidence.cache_clear()
        progress(count / counts[-1])
        if len(losses) - losses.index(min(losses)) > 2:
            break
    best = sets[losses.index(min(losses))]
    return tried[simplest([each.loss(best) for each in tried])], best


def steered(model: Model, held_out: HeldOut, favourite: Sensors) -> tuple[Model, Sensors]:
    """The model and its set, with `selection_weight`s only if that set is clearly the worse.

    The solver's objective is a bound that is worked out from the likelihoods alone. It cannot
    know that a sensor's readings will differ on another day.
    """
    tried = []
    for each in (model, *(_discounted(model, favourite, factor) for factor in _DISCOUNTS)):
        tried.append((each, selected(each)))
        if simplest([held_out.loss(tried[-1][1]), held_out.loss(favourite)]) == 0:
            return tried[-1]
    return tried[simplest([held_out.loss(sensors) for _, sensors in tried])]


def _temper(held_out: HeldOut, sensors: Sensors) -> None:
    """Give all sensors the better of two weights, so that modes win by more than their caution."""

    def score(weight: float) -> float:
        held_out.weigh(np.full(len(held_out.weights), weight))
        return held_out.score(sensors)

    score(min(_WEIGHTS, key=score))


def _discounted(model: Model, favourite: Sensors, factor: float) -> Model:
    sensors = (
        x if i in favourite else x.with_emission(selection_weight=factor * x.emission.weight)
        for i, x in enumerate(model.sensors)
    )
    return replace(model, sensors=tuple(sensors))


def _improved(held_out: HeldOut, sensors: Sensors) -> Sensors:
    """The set after swaps of one sensor for another, for as long as they lower its loss."""
    for _ in range(_SWAPS if len(sensors) <= _MOST_SWAPPED else 0):
        best = min(
            [sensors, *_promising_swaps(held_out, sensors)], key=lambda x: held_out.loss(x).mean
        )
        if best == sensors:
            break
        sensors = best
    return sensors


def _promising_swaps(held_out: HeldOut, sensors: Sensors) -> Iterator[Sensors]:
    """Of the sensors that help most after the worst loss. No swap may cost more, or see less."""
    model, problem = held_out.models[0], held_out.split.problem

    def is_allowed(other: Sensors) -> bool:
        return (
            problem.spare(indices(other)) >= 0
            and model.uncovered(other) <= model.uncovered(sensors)
            and problem.keeps_positions(other) >= problem.keeps_positions(sensors)
        )

    swaps = {
        new: allowed
        for new in sorted(set(problem.candidates.tolist()) - set(sensors))
        if (allowed := [x for old in sensors if is_allowed(x := _set({*sensors, new} - {old}))])
    }
    weakest = max(held_out.split.survivors(sensors), key=held_out.score)
    for new in sorted(swaps, key=lambda new: held_out.score(_set({*weakest, new})))[:_TRIED]:
        yield from sorted(swaps[new], key=held_out.score)[:_TRIED]


def _set(sensors: set[int]) -> Sensors:
    return tuple(sorted(sensors))
