"""The modes of the classes: finer states, given which the sensors are independent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import POSITIVE, Choice
from rmpis_ros.model.per_class import some_classes


@dataclass(frozen=True, eq=False)
class Modes:
    """Modes are numbered through all the classes, in class order. Each class has at least one."""

    counts: IntArray
    """How many each class has."""
    weights: FloatArray
    """Each mode's share of its class."""

    @classmethod
    def of(cls, weights: Sequence[Sequence[float] | FloatArray]) -> Modes:
        """The modes with these positive weights for each class, in any scale."""
        shares = np.concatenate([np.divide(each, np.sum(each)) for each in weights])
        counts = np.array([len(each) for each in weights], np.intp)
        return cls(counts, np.maximum(shares, np.finfo(float).tiny))

    @classmethod
    def single(cls, classes: int) -> Modes:
        """One mode for each class, as in the paper."""
        return cls(np.ones(classes, np.intp), np.ones(classes))

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def are_single(self) -> bool:
        """Whether each class has just one."""
        return len(self) == len(self.counts)

    @cached_property
    def classes(self) -> IntArray:
        """The class of each mode."""
        return np.arange(len(self.counts)).repeat(self.counts)

    @cached_property
    def starts(self) -> IntArray:
        """The first mode of each class."""
        return np.asarray(self.counts.cumsum() - self.counts)

    @cached_property
    def members(self) -> FloatArray:
        """By mode and class: 1 at the mode's class. It sums modes into classes."""
        return np.asarray(self.classes[:, None] == np.arange(len(self.counts)), float)

    @cached_property
    def shares(self) -> FloatArray:
        """By class and mode: the mode's weight in the class. It shares classes out to modes."""
        return np.ascontiguousarray(self.members.T * self.weights)

    def span(self, class_index: int) -> slice:
        """The modes of one class."""
        start = int(self.starts[class_index])
        return slice(start, start + int(self.counts[class_index]))

    def mixed(self, rows: FloatArray) -> FloatArray:
        """From a row for each mode, a row for each class: their weighted mean."""
        return (
            rows if self.are_single else np.add.reduceat(rows * self.weights[:, None], self.starts)
        )

    def class_logs(self, logs: FloatArray) -> FloatArray:
        """From log beliefs with a last axis of modes, those of the classes."""
        if self.are_single:
            return logs
        tops = np.maximum.reduceat(logs, self.starts, axis=-1)
        sums = np.add.reduceat(
            np.exp(logs - tops.take(self.classes, axis=-1)), self.starts, axis=-1
        )
        return np.asarray(tops + np.log(sums))


def read_modes(value: Value | None, classes: Choice) -> Modes:
    """The modes that a model's `modes` key gives."""
    if value is None:
        return Modes.single(len(classes.names))
    given = {name: member.items() for name, member in some_classes(value, classes).items()}
    total = len(classes.names) + sum(len(items) - 1 for items in given.values())
    if total > limits.MODES:
        raise value.error(
            f"{total:,} modes are more than the limit of {limits.MODES:,} for all classes together"
        )
    if not all(given.values()):
        raise value.error("a class has an empty list; give it a weight for each mode, or remove it")
    weights = {name: [item.read(POSITIVE) for item in items] for name, items in given.items()}
    return Modes.of([weights.get(name, [1.0]) for name in classes.names])
