"""Labelled rows as a model's sensors would report them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.binning import Symbols, to_symbols
from rmpis_ros.datasets.joining import Timing
from rmpis_ros.datasets.tables.categories import Categories
from rmpis_ros.datasets.tables.clock import TableClock
from rmpis_ros.datasets.tables.reader import Labelled, check_size
from rmpis_ros.datasets.tables.rows import NameColumn, SensorColumns
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.files.block import Block
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.files.table import open_table
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.sources.symbols import Reader

_STRANGER = -2  # a class that the model lacks; a blank is -1


def class_shares(labels: IntArray) -> FloatArray:
    """How much each row counts in a mean, so that each class that has rows counts alike."""
    sizes = np.bincount(labels)
    return np.asarray(1 / (sizes[labels] * np.count_nonzero(sizes)))


@dataclass(frozen=True)
class Trial:
    """The true class of each row, and the symbols of each sensor that has a column."""

    labels: IntArray
    symbols: Mapping[int, Symbols]
    timing: Timing = field(default_factory=Timing)
    scores: Mapping[int, FloatArray] = field(default_factory=dict)
    """For a sensor that has them, that of each row's reading."""

    def with_held(self, model: Model) -> "Trial":
        """The rows with a slow sensor's last reading in place of its blanks."""
        symbols, scores = dict(self.symbols), dict(self.scores)
        for index, read in self.symbols.items():
            sensor = model.sensors[index]
            if (rows := self.timing.held(sensor.name, read < len(sensor.symbols))) is not None:
                symbols[index] = read[rows]
                scores |= {index: scores[index][rows]} if index in scores else {}
        return replace(self, symbols=symbols, scores=scores)

    def by_row(self, model: Model) -> Model:
        """The model in which one reading of a fast sensor stands for all those of its row."""
        repeats = [self.timing.repeats.get(sensor.name, 1) for sensor in model.sensors]
        pairs = zip(model.sensors, repeats, strict=True)
        sensors = (
            replace(
                x.with_emission(weight=x.emission.weight * n),
                source=replace(x.source, rate=x.source.rate / n),
            )
            for x, n in pairs
        )
        return replace(model, sensors=tuple(sensors)) if self.timing.repeats else model

    @cached_property
    def shares(self) -> FloatArray:
        """As `class_shares`."""
        return class_shares(self.labels)

    def evidence(self, model: Model, sensor: int, rows: slice) -> FloatArray:
        """The sensor's weighted log likelihood, by row and mode; 0 where it has no reading."""
        declared = model.sensors[sensor]
        logs = np.pad(
            declared.emission.weight * np.log(declared.emission.mode_likelihood.T), ((0, 1), (0, 0))
        )
        evidence: FloatArray = logs.take(self.symbols[sensor][rows], axis=0)
        if sensor in self.scores:
            scores = np.nan_to_num(self.scores[sensor][rows]).tolist()
            evidence *= np.array([declared.emission.worth(each) for each in scores])[:, None]
        return evidence

    def log_beliefs(self, model: Model, sensors: Iterable[int], rows: slice) -> FloatArray:
        """The log belief in each mode, up to a constant, that each row gives on its own."""
        logs = np.tile(model.log_prior, (len(self.labels[rows]), 1))
        for sensor in sensors:
            logs += self.evidence(model, sensor, rows)
        return logs


def read_trial(
    model: Model,
    path: Path,
    label: str,
    *,
    needed: Iterable[int] | None = None,
    time: str | None = None,
    encoding: str | None = None,
    notify: Notify = lambda notice: None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Trial:
    """Read the rows whose label is a class. The `needed` sensors, or all, must have columns."""
    required = set(range(len(model.sensors)) if needed is None else needed)
    required = {index for index in required if model.sensors[index].emission.tells_class}
    classes = {name: index for index, name in enumerate(model.classes)}
    strangers: Counter[str | None] = Counter()
    odd: dict[str, Counter[str | None]] = {}
    with open_table(path, [label], encoding, notify) as table:
        truth = NameColumn(table, table.column(label), model.classes)
        sensors = {
            index: sensor
            for index, sensor in enumerate(model.sensors)
            if index in required or table.find(sensor.name) is not None
        }
        columns = SensorColumns(table, list(sensors.values()))
        labels: list[IntArray] = []
        parts: dict[int, list[Symbols]] = {index: [] for index in sensors}
        rows = 0
        blocks = table.blocks()
        read = [table.column(sensor.name) for sensor in sensors.values()]
        clock = TableClock(table, first := next(blocks), time, table.column(label), read)
        for whole in chain([first], blocks):
            found = _look_up(truth, whole, classes, _STRANGER, strangers, blank=-1)
            kept = np.flatnonzero((found >= 0) | clock.is_sparse)
            block = whole.take(kept)
            labels.append(found[kept])
            clock.add(block)
            rows += len(block)
            check_size(path, rows * len(sensors))
            numbers = columns.numbers(block)
            for index, sensor in sensors.items():
                if sensor.emission.bins is not None:
                    parts[index].append(to_symbols(numbers[sensor.name], sensor.emission.bins))
                    continue
                column, unknowns = columns.text[sensor.name], odd.setdefault(sensor.name, Counter())
                found = _look_up(
                    column, block, sensor.emission.columns, len(sensor.symbols), unknowns
                )
                parts[index].append(found.astype(np.uint16))
            progress(table.fraction)
    trial = Trial(np.concatenate(labels), {i: np.concatenate(part) for i, part in parts.items()})
    if clock.is_sparse:
        trial = _joined(model, trial, clock)
        strangers.pop(None, 0)
    elif len(trial.labels):
        trial = replace(trial, timing=clock.timing())
    for notice in _notices(model, path, trial, strangers, odd):
        notify(f"{path}: {notice}")
    return trial


def trial_of(
    model: Model, table: Labelled, scores: Mapping[str, FloatArray], notify: Notify
) -> Trial:
    """The rows of a log that was read for this model's sensors."""
    classes, names = Choice(model.classes), table.labels.names
    found = [classes.find(name) for name in names]
    labels = np.array([model.classes.index(x) if x else -1 for x in found])[table.labels.indices]
    kept, symbols = labels >= 0, {}
    strangers = Counter[str | None](names[each] for each in table.labels.indices[~kept])
    odd: dict[str, Counter[str | None]] = {}
    for index, sensor in enumerate(model.sensors):
        values = table.columns.get(sensor.name, np.full(len(labels), np.nan))
        symbols[index] = _symbols(sensor, values, odd.setdefault(sensor.name, Counter()))[kept]
    runs = table.timing.runs
    timing = table.timing if runs is None else replace(table.timing, runs=runs[kept])
    trial = Trial(
        labels[kept], symbols, timing, {model.index(n): x[kept] for n, x in scores.items()}
    )
    for notice in _notices(model, table.path, trial, strangers, odd):
        notify(f"{table.path}: {notice}")
    return trial


def _symbols(sensor: Sensor, values: FloatArray | Categories, odd: Counter[str | None]) -> Symbols:
    blank = len(sensor.symbols)
    if not isinstance(values, Categories):
        return (
            to_symbols(values, sensor.emission.bins)
            if sensor.emission.bins
            else np.full(len(values), blank, np.uint16)
        )
    reader, symbols = Reader(sensor), []
    counts = np.bincount(values.indices, minlength=len(values.names))
    for name, count in zip(values.names, counts.tolist(), strict=False):
        symbol = reader.symbol({"true": True, "false": False}.get(name, name))
        if not isinstance(symbol, int) and sensor.emission.other is None and count:
            odd[name] += count
        symbols.append(
            symbol
            if isinstance(symbol, int)
            else blank
            if sensor.emission.other is None
            else sensor.emission.other
        )
    return np.array([*symbols, blank], np.uint16)[values.indices]


def _joined(model: Model, trial: Trial, clock: TableClock) -> Trial:
    sensors = {index: model.sensors[index] for index in trial.symbols}
    is_read = {x.name: trial.symbols[i] < len(x.symbols) for i, x in sensors.items()}
    joined = clock.join(trial.labels, is_read)
    symbols = {
        i: np.append(trial.symbols[i], len(x.symbols)).astype(np.uint16)[joined.picks[x.name]]
        for i, x in sensors.items()
    }
    return Trial(joined.labels, symbols, joined.timing)


def _look_up(
    column: NameColumn,
    block: Block,
    known: Mapping[str, int],
    otherwise: int,
    others: Counter[str | None],
    blank: int | None = None,
) -> IntArray:
    """Each row's number in `known`. The rest are counted in `others`, under None if missing."""
    distinct, rows, counts = np.unique(
        column.indices(block), return_inverse=True, return_counts=True
    )
    names = [column.names[index] for index in distinct.tolist()]
    for name, count in zip(names, counts.tolist(), strict=True):
        if name not in known:
            others[name] += count
    missing = otherwise if blank is None else blank
    numbers = [missing if name is None else known.get(name, otherwise) for name in names]
    return np.array(numbers, np.intp)[rows]


def _notices(
    model: Model,
    path: Path,
    trial: Trial,
    strangers: Counter[str | None],
    odd: Mapping[str, Counter[str | None]],
) -> list[str]:
    notices = []
    if unlabelled := strangers.pop(None, 0):
        notices.append(f"{unlabelled:,} rows have no label, and are left out")
    if not len(trial.labels):
        cause = [unknown("class", str(name), model.classes) for name in strangers] or ["all blank"]
        raise InputError(f"{path}: no label is one of the model's classes: {cause[0]}")
    if strangers:
        notices.append(
            f"{strangers.total():,} rows are left out, as the model has no such class: "
            + listed(strangers)
        )
    for sensor, counts in odd.items():
        counts.pop(None, 0)
        if counts:
            notices.append(
                f"{counts.total():,} readings of {listed([sensor])} are no evidence, as it has "
                f"no such symbol: {listed(counts)}"
            )
    telling = {
        i: read for i, read in trial.symbols.items() if model.sensors[i].emission.tells_class
    }
    mute = [i for i, read in telling.items() if (read == len(model.sensors[i].symbols)).all()]
    if len(mute) == len(telling):
        causes = "".join(f"; {notice}" for notice in notices)
        raise InputError(
            f"{path}: no row with a label has a usable reading, so there is nothing to measure"
            + causes
        )
    if mute:
        notices.append(f"no labelled row has a usable reading of {listed(model.names(mute))}")
    sizes = np.bincount(trial.labels, minlength=len(model.classes))
    if absent := [name for name, size in zip(model.classes, sizes, strict=True) if not size]:
        notices.append(f"these classes have no rows, and so no part in the means: {listed(absent)}")
    return notices
