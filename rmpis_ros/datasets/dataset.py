"""Timed readings with their truth. Tables and bags become this, and then look alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.datasets.timing import Timing
from rmpis_ros.errors import InputError
from rmpis_ros.files.scalars import Choice

C = TypeVar("C")


@dataclass(frozen=True, eq=False)
class Column:
    """What one sensor read in each row, as it was written or sent."""

    values: FloatArray
    """NaN is no reading."""
    names: tuple[str, ...] | None = None
    """If it reads names and not amounts, those that the values number."""
    scores: FloatArray | None = None
    """A detector's. NaN is no score, and such a reading counts in full."""

    @property
    def is_read(self) -> BoolArray:
        """For each row, whether it is not blank."""
        return ~np.isnan(self.values)

    @property
    def codes(self) -> IntArray:
        """The number of each row's name; -1 if it has none."""
        return np.where(self.is_read, self.values, -1).astype(np.intp)

    def take(self, rows: IntArray) -> Column:
        """A column of these rows. -1 is a blank."""
        scores = None if self.scores is None else np.append(self.scores, np.nan)[rows]
        return Column(np.append(self.values, np.nan)[rows], self.names, scores)


@dataclass(frozen=True, eq=False)
class Dataset(Generic[C]):
    """It holds each sensor's `Column` at first, and its `Feature` once it has been encoded."""

    path: Path
    classes: tuple[str, ...]
    labels: IntArray
    """The true class of each row."""
    columns: Mapping[str, C]
    groups: IntArray | None = None
    """Rows that share a number are held out together."""
    timing: Timing = field(default_factory=Timing)

    def __len__(self) -> int:
        return len(self.labels)


def with_classes(
    dataset: Dataset[Column], classes: Sequence[str], keeps_others: bool = False
) -> tuple[Dataset[Column], dict[str, int]]:
    """The rows that are of a model's classes, and how many there are of each other class.

    If the other rows are kept, their label is -1.
    """
    found = [Choice(tuple(classes)).find(name) for name in dataset.classes]
    labels = np.array([classes.index(x) if x else -1 for x in found], np.intp)[dataset.labels]
    sizes = np.bincount(dataset.labels, minlength=len(found)).tolist()
    others = {name: n for name, x, n in zip(dataset.classes, found, sizes, strict=True) if not x}
    dataset = replace(dataset, classes=tuple(classes), labels=labels)
    if others and not keeps_others:
        dataset = _take(dataset, np.flatnonzero(labels >= 0))
    return dataset, others


def can_hold_out(groups: IntArray, labels: IntArray) -> bool:
    """Whether most classes are in more than one group."""
    classes = int(labels.max(initial=0)) + 1
    spread = np.bincount(np.unique(groups * classes + labels) % classes)
    return bool(2 * (spread > 1).sum() > classes)


def check_size(path: Path, cells: int) -> None:
    """Refuse a dataset that has grown past what is held in memory."""
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"{path}: over the limit of {limits.TABLE_CELLS:,} cells; use fewer rows or columns"
        )


def _take(dataset: Dataset[Column], rows: IntArray) -> Dataset[Column]:
    groups, runs = dataset.groups, dataset.timing.runs
    return replace(
        dataset,
        labels=dataset.labels[rows],
        columns={name: column.take(rows) for name, column in dataset.columns.items()},
        groups=None if groups is None else groups[rows],
        timing=replace(dataset.timing, runs=None if runs is None else runs[rows]),
    )
