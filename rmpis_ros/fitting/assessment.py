"""How a fitted model did on held-out rows, and what would help it most."""

from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import IntArray
from rmpis_ros.classification.decision import Decider
from rmpis_ros.evaluation.metrics import losses
from rmpis_ros.fitting.cross_validation import HeldOut, Sensors
from rmpis_ros.model.types import Model

_MOST_LOSSES = 100
_MOST_NAMED = 3


class Weakness(NamedTuple):
    """A class, and how its rows were labelled with nothing lost."""

    name: str
    error: float
    taken_for: str | None
    """The wrong label that cost most."""
    visits: int
    """How many times it was met."""


class Assessment(NamedTuple):
    """Each row is one decision, and each class counts alike, as in `rmpis evaluate`."""

    selected: tuple[str, ...]
    error: float
    penalty: float
    worst_error: float
    worst_penalty: float
    record_more: tuple[Weakness, ...]
    """The classes whose mistakes cost most; or if there were none, that which was met least."""


def assess(model: Model, held_out: HeldOut, sensors: Sensors) -> Assessment:
    """Of this set."""
    decider, brier = Decider(model.penalties, model.decision, model.plausible_ratio), held_out.brier

    def labels(active: Sensors) -> IntArray:
        return decider.labels(np.log(held_out.beliefs(active).T * model.prior))

    after = map(labels, held_out.split.survivors(sensors, _MOST_LOSSES))
    worst = np.max([losses(each, brier.labels, brier.shares, model.penalties) for each in after], 0)
    counts, whole = np.zeros(model.penalties.shape), labels(sensors)
    np.add.at(counts, (brier.labels, whole), 1)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    costs, visits = shares * model.penalties, _visits(held_out)
    order = np.lexsort((visits, -costs.sum(axis=1)))
    weakest = [each for each in order[:_MOST_NAMED] if costs[each].any()] or order[:1].tolist()
    return Assessment(
        model.names(sensors),
        *losses(whole, brier.labels, brier.shares, model.penalties),
        float(worst[0]),
        float(worst[1]),
        tuple(
            Weakness(
                model.classes[each],
                float(shares[each].sum() - shares[each, each]),
                model.classes[costs[each].argmax()] if costs[each].any() else None,
                int(visits[each]),
            )
            for each in weakest
        ),
    )


def _visits(held_out: HeldOut) -> IntArray:
    labels, groups = held_out.split.dataset.labels, held_out.split.dataset.groups
    if groups is not None:
        order = groups.argsort(kind="stable")
        labels, groups = labels[order], groups[order]
    begins = np.diff(labels, prepend=-1) != 0
    return np.bincount(
        labels[begins if groups is None else begins | (np.diff(groups, prepend=-1) != 0)]
    )
