"""A labelled table with its readings as symbols, which take far less memory than its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rmpis_ros.arrays import BoolArray, IntArray
from rmpis_ros.datasets.joining import Timing
from rmpis_ros.datasets.leakage import drifts, echoes_labels
from rmpis_ros.datasets.tables.categories import Categories
from rmpis_ros.datasets.tables.reader import Labelled, has_reading
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.fitting.likelihood import Column

_RARE_ROWS = 10
_STRAYS = 0.02


@dataclass(frozen=True, eq=False)
class Log:
    """What a fit learns from."""

    path: Path
    labels: Categories
    groups: IntArray | None
    columns: Sequence[Column]
    timing: Timing

    @classmethod
    def of(cls, table: Labelled, notify: Notify) -> "Log":
        """The log of a table. The user hears of whatever in it is too weak to learn from."""
        if len(table.labels.names) < 2:
            raise InputError(
                f"{table.path}: fewer than two classes have readings: {listed(table.labels.names)}"
            )
        breaks = table.labels.indices, table.groups
        columns = [
            Column.of(name, values, table.timing.held(name, has_reading(values), *breaks))
            for name, values in table.columns.items()
        ]
        _mention_weak_data(table, columns, notify)
        return cls(table.path, table.labels, table.groups, columns, table.timing)


def _hardly_read(column: Column, labels: IntArray) -> BoolArray:
    """By class. A reading or two may stray over from the class before."""
    shares = np.bincount(labels, column.symbols < column.size) / np.bincount(labels)
    return np.asarray(shares <= _STRAYS * shares.max())


def _mention_weak_data(table: Labelled, columns: Sequence[Column], notify: Notify) -> None:
    def mention(names: Sequence[str], text: str) -> None:
        if names:
            notify(f"{table.path}: {text}: {listed(names)}")

    classes, labels = np.array(table.labels.names), table.labels.indices
    rare = classes[np.bincount(labels) < _RARE_ROWS].tolist()
    mention(rare, f"these classes have under {_RARE_ROWS} rows, so little is known of them")
    if table.groups is not None:
        pairs = np.unique(table.groups * len(classes) + labels)
        alone = classes[np.bincount(pairs % len(classes)) < 2].tolist()
        mention(alone, "these classes are in one group only, so they cannot be held out")
    mention([each.name for each in columns if each.is_constant], "these columns never change")
    # What describes an object, such as its length, is steady for as long as that is in view.
    if table.groups is None or table.timing.is_one_subject:
        mention(
            [each.name for each in columns if drifts(each, labels, table.groups)],
            "these drift one way, and so may only tell the time; --ignore any that do",
        )
        mention(
            [each.name for each in columns if echoes_labels(each, labels, table.timing.runs)],
            "these change only when the class does; --ignore any that merely repeat the truth",
        )
    unseen = [
        f"{column.name} for {name}"
        for column in columns
        for name in classes[_hardly_read(column, labels)]
    ]
    mention(unseen, "these columns have no reading for a class, so that likelihood is a guess")
