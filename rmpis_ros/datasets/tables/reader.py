"""A labelled table in memory, with each column recognised as numbers or as categories."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.datasets.joining import Timing
from rmpis_ros.datasets.patterns import Patterns
from rmpis_ros.datasets.screening import are_times, has_clock_name, is_clock
from rmpis_ros.datasets.tables.categories import Categories, CategoryReader
from rmpis_ros.datasets.tables.clock import TableClock
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import fold
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED

_KEY_NAMES, _VALUE_NAMES = {"topic", "sensor", "signal", "variable"}, {"value", "reading", "data"}
_CLOCK = "seems to be a clock or a counter; --time measures rates by it, and --sensors keeps it"


@dataclass(frozen=True)
class Layout:
    """The part that each named column plays. Every other column is a sensor."""

    label: str
    group: str | None = None
    ignore: Sequence[str] = ()
    categorical: Sequence[str] = ()
    time: str | None = None
    sensors: Sequence[str] = ()
    """Patterns; if there are any, only these columns are sensors."""
    known: Mapping[str, bool] | None = None
    """Exactly the sensors, as far as they have columns, and whether each reads categories."""


@dataclass(frozen=True)
class Labelled:
    """The rows that have a label."""

    path: Path
    labels: Categories
    groups: IntArray | None
    columns: dict[str, FloatArray | Categories]
    """What each sensor read. NaN is no reading."""
    timing: Timing = field(default_factory=Timing)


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
        for block in reader.blocks:
            reader.add(block)
            progress(table.fraction)
        return reader.finish()


def has_reading(values: FloatArray | Categories) -> BoolArray:
    """For each row of a column, whether it is not blank."""
    return (
        values.indices < len(values.names) if isinstance(values, Categories) else ~np.isnan(values)
    )


def picked(values: FloatArray | Categories, picks: IntArray) -> FloatArray | Categories:
    """A column of these rows of another. -1 is a blank."""
    if isinstance(values, Categories):
        return Categories(values.names, np.append(values.indices, len(values.names))[picks])
    return np.append(values, np.nan)[picks]


def classes_of(names: Sequence[str], labels: IntArray) -> Categories:
    """The labels, with just the classes that have rows."""
    used, indices = np.unique(labels, return_inverse=True)
    return Categories(tuple(names[each] for each in used), indices)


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
        self._names, self._asked = dict(enumerate(table.names)), set(self._declared)
        self._choose(layout)
        if not self._asked:
            _refuse_long_form(table, self._sensors)
        if len(self._sensors) > limits.SENSORS:
            raise InputError(
                f"{table.path}: {len(self._sensors):,} columns are more than the limit of "
                f"{limits.SENSORS:,} sensors; choose some with --sensors"
            )
        first = next(blocks := table.blocks())
        self.blocks = chain([first], blocks)
        self._clock = TableClock(table, first, layout.time, label, self._sensors)
        self._sensors = [column for column in self._sensors if column != self._clock.column]
        self._text = {c: CategoryReader(table, c) for c in self._sensors if c in self._declared}
        # These grow in place, where joining blocks would need the memory twice.
        self._numbers = {c: array("d") for c in self._sensors if c not in self._declared}
        # Until a column shows a number, `none` in it may yet prove to be a reading.
        self._undecided = {column: CategoryReader(table, column) for column in self._numbers}
        self._rows = self._unlabelled = 0

    def _choose(self, layout: Layout) -> None:
        """Narrow the sensors to those that were asked for."""
        names, patterns = self._table.names, Patterns("--sensors", layout.sensors)
        if patterns:
            self._sensors = [column for column in self._sensors if patterns.match(names[column])]
            self._asked |= {column for column in self._sensors if patterns.name(names[column])}
            patterns.check("column", filter(None, names))
        if layout.known is not None:
            found = {self._table.find(name): name for name in layout.known}
            self._sensors = [column for column in self._sensors if column in found]
            self._names |= {column: found[column] for column in self._sensors}
            self._declared |= {c for c in self._sensors if layout.known[found[c]]}
            self._asked |= set(self._sensors)

    def add(self, block: Block) -> None:
        if self._clock.is_sparse:
            self._labels.add(block)
        labelled = (
            np.arange(len(block)) if self._clock.is_sparse else self._labels.add_present(block)
        )
        if len(self._labels.vocabulary.texts) > 4 * limits.CLASSES:  # with room for spellings
            raise self._too_many_classes()
        if len(labelled) < len(block):
            self._unlabelled += len(block) - len(labelled)
            block = block.take(labelled)
        self._rows += len(block)
        check_size(self._table.path, self._rows * len(self._sensors))
        self._clock.add(block)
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
            name = self._names[column]
            if column in self._text and (symbols := self._symbols(column)) is not None:
                columns[name] = symbols
            elif column in self._numbers:
                numbers = np.asarray(self._numbers.pop(column))
                if np.isnan(numbers).all():
                    self._leave_out(column, "is empty")
                elif column not in self._asked and (has_clock_name(name) or is_clock(numbers)):
                    self._leave_out(column, _CLOCK)
                else:
                    columns[name] = numbers
        if not columns:
            raise InputError(f"{path}: no column is left to be a sensor; add one, or ignore fewer")
        groups = None if self._groups is None else self._groups.finish().indices
        table = Labelled(path, labels, groups, columns)
        return (
            self._joined(table)
            if self._clock.is_sparse
            else replace(table, timing=self._clock.timing())
        )

    def _joined(self, table: Labelled) -> Labelled:
        names, indices = table.labels.names, table.labels.indices
        is_read = {name: has_reading(values) for name, values in table.columns.items()}
        joined = self._clock.join(np.where(indices < len(names), indices, -1), is_read)
        columns = {name: picked(x, joined.picks[name]) for name, x in table.columns.items()}
        rows = np.max(list(joined.picks.values()), axis=0)
        groups = None if table.groups is None else table.groups[rows]
        return Labelled(
            table.path, classes_of(names, joined.labels), groups, columns, joined.timing
        )

    def _symbols(self, column: int) -> Categories | None:
        """Finish a column of text; None if it is no sensor."""
        reader = self._text.pop(column)
        if column not in self._declared:
            reader.refuse_broken_numbers()
        if column not in self._asked and are_times(list(filter(None, reader.vocabulary.texts))):
            self._leave_out(column, _CLOCK)
            return None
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


def _refuse_long_form(table: Table, columns: Sequence[int]) -> None:
    names = {fold(name): name for c in columns if not has_clock_name(name := table.names[c])}
    keys, values = (names.keys() & words for words in (_KEY_NAMES, _VALUE_NAMES))
    if keys and values and len(names) <= 3:
        raise InputError(
            f"{table.path}: {quoted(names[min(keys)])} seems to name the sensor of each row; give "
            "each sensor a column of its own, and leave the others blank in its rows"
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
    return columns
