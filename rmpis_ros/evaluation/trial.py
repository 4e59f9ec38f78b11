"""Labelled rows as a model's sensors would report them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.files.block import Block
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.table import open_table
from rmpis_ros.logs.binning import Symbols, to_symbols
from rmpis_ros.logs.labelled import check_size
from rmpis_ros.logs.table_readings import NameColumn, SensorColumns
from rmpis_ros.model.types import Model

_NO_CLASS = -1


def class_shares(labels: IntArray) -> FloatArray:
    """How much each row counts in a mean, so that each class that has rows counts alike."""
    sizes = np.bincount(labels)
    return np.asarray(1 / (sizes[labels] * np.count_nonzero(sizes)))


@dataclass(frozen=True)
class Trial:
    """The true class of each row, and the symbols of each sensor that has a column."""

    labels: IntArray
    symbols: Mapping[int, Symbols]

    @cached_property
    def shares(self) -> FloatArray:
        """As `class_shares`."""
        return class_shares(self.labels)

    def evidence(self, model: Model, sensor: int, rows: slice) -> FloatArray:
        """The sensor's weighted log likelihood, by row and mode; 0 where it has no reading."""
        declared = model.sensors[sensor]
        logs = np.pad(declared.weight * np.log(declared.mode_likelihood.T), ((0, 1), (0, 0)))
        return np.asarray(logs.take(self.symbols[sensor][rows], axis=0))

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
    encoding: str | None = None,
    notify: Notify = lambda notice: None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Trial:
    """Read the rows whose label is a class. The `needed` sensors, or all, must have columns."""
    required = set(range(len(model.sensors)) if needed is None else needed)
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
        for whole in table.blocks():
            found = _look_up(truth, whole, classes, _NO_CLASS, strangers)
            block = whole.take(np.flatnonzero(found != _NO_CLASS))
            labels.append(found[found != _NO_CLASS])
            rows += len(block)
            check_size(path, rows * len(sensors))
            numbers = columns.numbers(block)
            for index, sensor in sensors.items():
                if sensor.bins is not None:
                    parts[index].append(to_symbols(numbers[sensor.name], sensor.bins))
                    continue
                column, unknowns = columns.text[sensor.name], odd.setdefault(sensor.name, Counter())
                found = _look_up(column, block, sensor.columns, len(sensor.symbols), unknowns)
                parts[index].append(found.astype(np.uint16))
            progress(table.fraction)
    trial = Trial(np.concatenate(labels), {i: np.concatenate(part) for i, part in parts.items()})
    for notice in _notices(model, path, trial, strangers, odd):
        notify(f"{path}: {notice}")
    return trial


def _look_up(
    column: NameColumn,
    block: Block,
    known: Mapping[str, int],
    otherwise: int,
    others: Counter[str | None],
) -> IntArray:
    """Each row's number in `known`. The rest are counted in `others`, under None if missing."""
    distinct, rows, counts = np.unique(
        column.indices(block), return_inverse=True, return_counts=True
    )
    names = [column.names[index] for index in distinct.tolist()]
    for name, count in zip(names, counts.tolist(), strict=True):
        if name not in known:
            others[name] += count
    numbers = [otherwise if name is None else known.get(name, otherwise) for name in names]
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
    mute = [i for i, read in trial.symbols.items() if (read == len(model.sensors[i].symbols)).all()]
    if len(mute) == len(trial.symbols):
        causes = "".join(f"; {notice}" for notice in notices)
        raise InputError(
            f"{path}: no row with a label has a usable reading, so there is nothing to measure; "
            f"put each label in the row of its readings{causes}"
        )
    if mute:
        notices.append(f"no labelled row has a usable reading of {listed(model.names(mute))}")
    sizes = np.bincount(trial.labels, minlength=len(model.classes))
    if absent := [name for name, size in zip(model.classes, sizes, strict=True) if not size]:
        notices.append(f"these classes have no rows, and so no part in the means: {listed(absent)}")
    return notices
