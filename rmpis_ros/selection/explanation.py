"""Why a selection has its penalty: what stays confused, and what each sensor is there for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.selection.attack import worst_attack
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.problem import Problem, indices

_INSEPARABLE = 0.5  # with a horizon, the confusion from which a pair counts as not told apart
_WORK = 1.0  # for all the attacks behind the contributions


class Mistake(NamedTuple):
    """A class that may be reported in place of the true one."""

    true: int
    reported: int
    confusion: float
    penalty: float
    """Its part of the worst penalty: xi times the confusion."""


class Contribution(NamedTuple):
    """What the set would score without one of its sensors."""

    sensor: int
    worst_penalty: float
    nominal_penalty: float
    attack_exact: bool


class Inseparable(NamedTuple):
    """Two classes that stay confused even with every usable sensor on, in every zone."""

    first: int
    second: int
    confusion: float


@dataclass(frozen=True)
class Explanation:
    """Classes and sensors are positions in the model's lists."""

    mistakes: tuple[Mistake, ...]
    """After the worst attack, costliest first. Their penalties sum to the worst penalty."""
    contributions: tuple[Contribution, ...]
    inseparable: tuple[Inseparable, ...]
    """Costliest first."""


def explain(problem: Problem, selected: IntArray, lost: IntArray) -> Explanation:
    """Explain a set, given the sensors that its worst attack takes."""
    survivors = indices(set(selected.tolist()) - set(lost.tolist()))
    return Explanation(
        _mistakes(problem, _confusion(problem, survivors)),
        tuple(_contributions(problem, selected, survivors)),
        _inseparable(problem),
    )


def _confusion(problem: Problem, sensors: IntArray) -> FloatArray:
    """By zone and pair of classes."""
    penalty, evidence = problem.penalty, problem.confusion.evidence[sensors].sum(axis=0)
    by_pair = penalty.between_classes(penalty.confusion(evidence))
    return by_pair.reshape(len(problem.confusion.zones), -1)


def _mistakes(problem: Problem, by_pair: FloatArray) -> tuple[Mistake, ...]:
    """Each is a mean over the zones."""
    xi, (first, second) = problem.confusion.xi, problem.confusion.pairs.T
    confusion = np.zeros((len(by_pair), *xi.shape))
    confusion[:, first, second] = confusion[:, second, first] = by_pair
    penalties = xi * confusion
    if problem.objective == "max":
        penalties *= np.arange(len(xi)) == penalties.argmax(axis=2)[:, :, None]
    confusion, penalties = (
        np.tensordot(problem.confusion.zones, x, 1) for x in (confusion, penalties)
    )
    mistakes = [
        Mistake(true, reported, float(confusion[true, reported]), float(penalties[true, reported]))
        for true, reported in np.argwhere(penalties > 0).tolist()
    ]
    return tuple(sorted(mistakes, key=lambda mistake: -mistake.penalty))


def _contributions(
    problem: Problem, selected: IntArray, survivors: IntArray
) -> Iterator[Contribution]:
    evidence, effort = problem.confusion.evidence, Effort(work_limit=_WORK)
    whole, left = evidence[selected].sum(axis=0), evidence[survivors].sum(axis=0)
    for sensor in selected.tolist():
        # Once the work is spent, the whole set's attack has to stand in for the true worst.
        worst, exact = (
            float(problem.penalty(left - evidence[sensor] * (sensor in survivors))),
            False,
        )
        if effort.work < _WORK:
            attack = worst_attack(problem, selected[selected != sensor], problem.survivable, effort)
            worst, exact = max(worst, attack.penalty), attack.exact
        yield Contribution(sensor, worst, float(problem.penalty(whole - evidence[sensor])), exact)


def _inseparable(problem: Problem) -> tuple[Inseparable, ...]:
    confusion = _confusion(problem, indices(problem.usable)).min(axis=0)
    xi, ends = problem.confusion.xi, tuple(problem.confusion.pairs.T)
    costliest = np.argsort(-confusion * (xi + xi.T)[ends], kind="stable")
    pairs = costliest[confusion[costliest] >= _INSEPARABLE]
    classes = problem.confusion.pairs[pairs].tolist()
    return tuple(
        Inseparable(first, second, degree)
        for (first, second), degree in zip(classes, confusion[pairs].tolist(), strict=True)
    )
