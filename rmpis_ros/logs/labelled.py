"""A labelled table in memory, with each column recognised as numbers or as categories."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED
from rmpis_ros.logs.categories import Categories, CategoryReader


@dataclass(frozen=True)
class Layout:
    """The part that each named column plays. Every other column is a sensor."""

    label: str
    group: str | None = None
    ignore: Sequence[str] = ()
    categorical: Sequence[str] = ()


@dataclass(frozen=True)
class Labelled:
    """The rows that have a label."""

    path: Path
    labels: Categories
    groups: IntArray | None
    columns: dict[str, FloatArray | Categories]
    """What each sensor read. NaN is no reading."""


def read_labelled(
    path: Path,
    layout: Layout,
    encoding: str | None,
    notify: Notify,
    progress: Callable[[float], None],
) -> Labelled:
    """Read a whole table. A column holds numbers unless some cell in it does not."""
    with open_table(path, [layout.label], encoding, notify) as table:
        reader = _Reader(table, layout)
        for block in table.blocks():
            reader.add(block)
            progress(table.fraction)
        return reader.finish()


def check_size(path: Path, cells: int) -> None:
    """Refuse a table that has grown past what is held in memory."""
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"{path}: over the limit of {limits.TABLE_CELLS:,} cells; use fewer rows or columns"
        )


class _Reader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._table = table
        label = table.column(layout.label)
        group = None if layout.group is None else table.column(layout.group)
        if group == label:
            raise InputError("--group names the label; name a column such as the run or the day")
        self._labels = CategoryReader(table, label)
        self._groups = None if group is None else CategoryReader(table, group)
        self._sensors = _sensor_columns(table, {label, group, *map(table.column, layout.ignore)})
        self._declared = set(map(table.column, layout.categorical))
        self._text = {c: CategoryReader(table, c) for c in self._sensors if c in self._declared}
        # These grow in place, where joining blocks would need the memory twice.
        self._numbers = {c: array("d") for c in self._sensors if c not in self._declared}
        # Until a column shows a number, `none` in it may yet prove to be a reading.
        self._undecided = {column: CategoryReader(table, column) for column in self._numbers}
        self._rows = self._unlabelled = 0

    def add(self, block: Block) -> None:
        labelled = self._labels.add_present(block)
        if len(self._labels.vocabulary.texts) > 4 * limits.CLASSES:  # with room for spellings
            raise self._too_many_classes()
        if len(labelled) < len(block):
            self._unlabelled += len(block) - len(labelled)
            block = block.take(labelled)
        self._rows += len(block)
        check_size(self._table.path, self._rows * len(self._sensors))
        if self._groups is not None:
            self._groups.add(block)
        self._add_numbers(block)
        for column, reader in list(self._text.items()):
            reader.add(block)
            if len(reader.vocabulary.texts) > 4 * limits.SYMBOLS:
                self._symbols(column)  # refuses the column, or leaves it out

    def _add_numbers(self, block: Block) -> None:
        columns = list(self._numbers)
        read = block.numbers(columns, self._table.mark)
        for column, (numbers, texts) in zip(columns, read, strict=True):
            if texts:
                self._text[column] = self._as_text(column)
                continue
            self._numbers[column].frombytes(numbers.tobytes())
            if column in self._undecided and np.isnan(numbers).all():
                self._undecided[column].add(block)
            else:
                self._undecided.pop(column, None)

    def _as_text(self, column: int) -> CategoryReader:
        """The rows so far of a column that has proved to hold text."""
        numbers = np.asarray(self._numbers.pop(column))
        if column in self._undecided:
            return self._undecided.pop(column)
        reader = CategoryReader(self._table, column)
        reader.add_numbers(numbers)
        return reader

    def finish(self) -> Labelled:
        path, notify = self._table.path, self._table.notify
        labels = self._labels.finish()
        if len(labels.names) > limits.CLASSES:
            raise self._too_many_classes()
        if len(labels.names) < 2:
            raise InputError(
                f"{path}: {quoted(self._labels.name)} holds fewer than two classes; "
                "name the column of classes with --label"
            )
        if self._unlabelled:
            notify(f"{path}: {self._unlabelled:,} rows have no label, and are left out")
        columns: dict[str, FloatArray | Categories] = {}
        for column in self._sensors:
            name = self._table.names[column]
            if column in self._text and (symbols := self._symbols(column)) is not None:
                columns[name] = symbols
            elif column in self._numbers:
                numbers = np.asarray(self._numbers.pop(column))
                if np.isnan(numbers).all():
                    self._leave_out(column, "is empty")
                else:
                    columns[name] = numbers
        if not columns:
            raise InputError(f"{path}: no column is left to be a sensor; add one, or ignore fewer")
        groups = None if self._groups is None else self._groups.finish().indices
        return Labelled(path, labels, groups, columns)

    def _symbols(self, column: int) -> Categories | None:
        """Finish a column of text; None if it is no sensor."""
        reader = self._text.pop(column)
        if column not in self._declared:
            reader.refuse_broken_numbers()
        distinct = len(reader.vocabulary.texts)
        unique = distinct > max(self._rows // 2, 20) and column not in self._declared
        if unique or distinct > limits.SYMBOLS:
            self._leave_out(column, "has too many different texts, as times and identifiers do")
            return None
        symbols = reader.finish()
        if not symbols.names:
            self._leave_out(column, "is empty")
        return symbols if symbols.names else None

    def _leave_out(self, column: int, reason: str) -> None:
        name = quoted(self._table.names[column])
        self._table.notify(f"{self._table.path}: column {name} is left out: it {reason}")

    def _too_many_classes(self) -> InputError:
        return InputError(
            f"{self._table.path}: {quoted(self._labels.name)} holds more than the limit of "
            f"{limits.CLASSES} classes; name the column of classes with --label"
        )


def _sensor_columns(table: Table, taken: set[int | None]) -> list[int]:
    columns = []
    for column, name in enumerate(table.names):
        if column in taken:
            continue
        if not name or name.startswith("Unnamed: "):  # the index, as pandas saves it
            table.notify(f"{table.path}: column {column + 1} is left out: it has no name")
        elif UNDECODED in name:
            raise InputError(
                f"{table.path}: the column name {quoted(name)} is in a legacy code page; "
                + CODE_PAGE_REMEDY
            )
        else:
            columns.append(table.column(name))
    if len(columns) > limits.SENSORS:
        raise InputError(
            f"{table.path}: {len(columns):,} columns are more than the limit of "
            f"{limits.SENSORS:,} sensors; leave some out with --ignore"
        )
    return columns
