"""Reading a table whole, with each column recognised as numbers or as names."""

from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.datasets.dataset import Column, Dataset, check_size
from rmpis_ros.datasets.patterns import Patterns
from rmpis_ros.datasets.screening import (
    CLOCK,
    COMMAND,
    PLACE,
    has_clock_name,
    unfit_values,
    unfit_words,
)
from rmpis_ros.datasets.tables.categories import CategoryReader
from rmpis_ros.datasets.tables.clock import TableClock
from rmpis_ros.datasets.tables.long_form import widen
from rmpis_ros.datasets.tables.several import concatenated
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED
from rmpis_ros.model.types import Model

_SPELLINGS = 4  # of a name, for which there is room before a limit is applied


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
    model: Model | None = None
    """If there is one, its sensors are the only ones, as far as they have columns."""
    required: Collection[str] = ()
    """Those that must have one."""
    rate: float | None = None
    """Rows a second, if the user has said."""
    is_part: bool = False
    """Whether it is one of several tables, and so may have a single class."""


def read_tables(
    paths: Sequence[Path],
    layout: Layout,
    encoding: str | None,
    notify: Notify,
    progress: Callable[[float], None],
) -> Dataset[Column]:
    """One table; or several, one after another, of which each is held out whole."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a table is given twice, so it would be held out from itself; remove one")
    layout = replace(layout, is_part=len(paths) > 1)
    parts: list[Dataset[Column]] = []
    for path in paths:
        parts.append(
            read_table(
                path,
                layout,
                encoding,
                notify,
                lambda done: progress((len(parts) + done) / len(paths)),
            )
        )
        check_size(path, sum(len(each) * len(each.columns) for each in parts))
    return concatenated(parts, notify) if parts[1:] else parts[0]


def read_table(
    path: Path,
    layout: Layout,
    encoding: str | None = None,
    notify: Notify = lambda notice: None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Dataset[Column]:
    """The rows that have a label. A column holds numbers unless some cell in it does not."""
    with open_table(path, [layout.label], encoding, notify) as table:
        named = (*layout.sensors, *layout.categorical, *layout.required)
        if all(table.find(name) is None for name in named):  # else its own columns are the sensors
            taken = {table.column(layout.label), table.find(layout.group or "")}
            widen(table, taken, {*map(table.find, layout.ignore)}, table.find(layout.time or ""))
        reader = _Reader(table, layout)
        for block in reader.blocks:
            reader.add(block)
            progress(table.fraction)
        return reader.finish()


class _Reader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._table, self._model, self._is_part = table, layout.model, layout.is_part
        label = table.column(layout.label)
        group = None if layout.group is None else table.column(layout.group)
        if group == label:
            raise InputError("--group names the label; name a column such as the run or the day")
        self._labels = CategoryReader(table, label, layout.model.classes if layout.model else ())
        self._groups = None if group is None else CategoryReader(table, group)
        taken = {label, group, *map(table.column, layout.ignore)}
        self._text: dict[int, CategoryReader] = {}
        self._asked: set[int] = set()
        if layout.model is None:
            self._sensors = self._find_sensors(layout, taken)
        else:
            self._sensors = self._match_sensors(layout.model, layout.required, taken)
        first = next(blocks := table.blocks())
        self.blocks = chain([first], blocks)
        self._clock = TableClock(table, first, layout.time, label, self._sensors, layout.rate)
        self._sensors.pop(-1 if self._clock.column is None else self._clock.column, None)
        self._text = {c: reader for c, reader in self._text.items() if c in self._sensors}
        self._declared = set(self._text)
        # These grow in place, where joining blocks would need the memory twice.
        self._numbers = {c: array("d") for c in self._sensors if c not in self._text}
        # Until a column shows a number, `none` in it may yet prove to be a reading.
        self._undecided = {column: CategoryReader(table, column) for column in self._numbers}
        self._rows = self._unlabelled = 0

    def _find_sensors(self, layout: Layout, taken: set[int | None]) -> dict[int, str]:
        """The name of each column that was asked for, or that nothing else claims."""
        table, patterns = self._table, Patterns("--sensors", layout.sensors)
        columns = _sensor_columns(table, taken)
        self._text = {c: CategoryReader(table, c) for c in map(table.column, layout.categorical)}
        self._asked = set(self._text)
        if patterns:
            columns = [column for column in columns if patterns.match(table.names[column])]
            self._asked |= {column for column in columns if patterns.name(table.names[column])}
            patterns.check("column", filter(None, table.names))
        if len(columns) > limits.SENSORS:
            raise InputError(
                f"{table.path}: {len(columns):,} columns are more than the limit of "
                f"{limits.SENSORS:,} sensors; choose some with --sensors"
            )
        return {column: table.names[column] for column in columns}

    def _match_sensors(
        self, model: Model, required: Collection[str], taken: set[int | None]
    ) -> dict[int, str]:
        table, names = self._table, {}
        for sensor in (each for each in model.sensors if each.emission.tells_class):
            column = (table.column if sensor.name in required else table.find)(sensor.name)
            if column is not None and column not in taken:
                names[column] = sensor.name
                if sensor.emission.bins is None:
                    self._text[column] = CategoryReader(table, column, [*sensor.emission.columns])
        return names

    def add(self, block: Block) -> None:
        if self._clock.is_sparse:
            self._labels.add(block)
        elif len(labelled := self._labels.add_present(block)) < len(block):
            self._unlabelled += len(block) - len(labelled)
            block = block.take(labelled)
        if len(self._labels.vocabulary.texts) > _SPELLINGS * limits.CLASSES:
            raise self._too_many_classes()
        self._rows += len(block)
        check_size(self._table.path, self._rows * len(self._sensors))
        self._clock.add(block)
        if self._groups is not None:
            self._groups.add(block)
        self._add_numbers(block)
        for column, reader in list(self._text.items()):
            reader.add(block)
            if self._model is None and len(reader.vocabulary.texts) > _SPELLINGS * limits.SYMBOLS:
                self._column(column)  # refuses the column, or leaves it out

    def _add_numbers(self, block: Block) -> None:
        columns = list(self._numbers)
        if self._model is not None:  # it has said which columns hold numbers
            for column, numbers in zip(columns, self._table.numbers(block, columns), strict=True):
                self._numbers[column].frombytes(numbers.tobytes())
            return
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

    def finish(self) -> Dataset[Column]:
        path, labels = self._table.path, self._labels.finish()
        classes = labels.names or ()
        if len(classes) > limits.CLASSES:
            raise self._too_many_classes()
        if len(classes) < 2 and self._model is None and not self._is_part:
            raise InputError(
                f"{path}: {quoted(self._labels.name)} holds fewer than two classes; "
                "name the column of classes with --label"
            )
        if self._unlabelled:
            self._table.notify(f"{path}: {self._unlabelled:,} rows have no label, and are left out")
        left = [c for c in self._sensors if c in self._text or c in self._numbers]
        columns = {self._sensors[c]: x for c in left if (x := self._column(c)) is not None}
        if not columns and self._model is None:
            raise InputError(f"{path}: no column is left to be a sensor; add one, or ignore fewer")
        groups = None if self._groups is None else self._groups.finish().codes
        if not classes:
            return Dataset(path, classes, labels.codes[:0], {})
        if not self._clock.is_sparse:
            return Dataset(path, classes, labels.codes, columns, groups, self._clock.timing())
        joined = self._clock.join(labels.codes, {name: x.is_read for name, x in columns.items()})
        used, indices = np.unique(joined.labels, return_inverse=True)
        return Dataset(
            path,
            tuple(classes[each] for each in used),
            indices,
            {name: column.take(joined.picks[name]) for name, column in columns.items()},
            None if groups is None else groups[np.max(list(joined.picks.values()), axis=0)],
            joined.timing,
        )

    def _column(self, number: int) -> Column | None:
        """Finish a column; None if it is no sensor."""
        name, is_asked = self._table.names[number], number in self._asked
        if (reader := self._text.pop(number, None)) is None:
            column = Column(np.asarray(self._numbers.pop(number)))
        else:
            if number not in self._declared:
                reader.refuse_broken_numbers()
            column = reader.finish()
        reason = "" if self._model else unfit_values(column, is_asked)
        if not (reason or is_asked or reader or self._model) and has_clock_name(name):
            reason = CLOCK
        if reason:
            remedy = "; --time measures rates by it, and --sensors keeps it" * (reason == CLOCK)
            self._table.notify(
                f"{self._table.path}: column {quoted(name)} is left out: {reason}{remedy}"
            )
        elif not (is_asked or self._model) and (doubt := unfit_words(name)) in (COMMAND, PLACE):
            self._table.notify(
                f"{self._table.path}: column {quoted(name)} seems to be {doubt}, which tells the "
                "class only on the route that was recorded; --ignore it if so"
            )
        return None if reason else column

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
    return columns
