"""A table's rows as the readings of a model's sensors. Columns match sensors by name."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import is_missing
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.vocabulary import Vocabulary
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model

_MOST_TEXTS = 100_000  # kept for one column, so that a long table streams in bounded memory


class NameColumn:
    """A column of classes or symbols, read against the names that a model declares."""

    def __init__(self, table: Table, column: int, declared: Sequence[str]) -> None:
        self.names: list[str | None] = []
        """For each index: the name as declared, or as typed if it is unknown; None if missing."""
        self._declared = Choice(tuple(declared))
        self._place = table, column
        self._vocabulary = Vocabulary(table, column)

    def indices(self, block: Block) -> IntArray:
        """For each row, an index of `names` that holds until the next call."""
        if len(self.names) > _MOST_TEXTS:
            self.names, self._vocabulary = [], Vocabulary(*self._place)
        indices = self._vocabulary.indices(block)
        for index in range(len(self.names), len(self._vocabulary.texts)):
            text = self._vocabulary.checked(index)
            self.names.append(self._declared.find(text) or (None if is_missing(text) else text))
        return indices


class SensorColumns:
    """The columns of a table that hold the readings of some sensors."""

    def __init__(self, table: Table, sensors: Sequence[Sensor]) -> None:
        self._table = table
        columns = {sensor.name: table.column(sensor.name) for sensor in sensors}
        self._numeric = {s.name: columns[s.name] for s in sensors if s.emission.bins is not None}
        self.text = {
            sensor.name: NameColumn(table, columns[sensor.name], tuple(sensor.emission.columns))
            for sensor in sensors
            if sensor.emission.bins is None
        }
        """The column of each sensor that has no bins."""

    def numbers(self, block: Block) -> dict[str, FloatArray]:
        """The readings of each sensor that has bins; NaN where there is none."""
        values = self._table.numbers(block, list(self._numeric.values()))
        return dict(zip(self._numeric, values, strict=True))


def read_rows(
    model: Model, path: Path, encoding: str | None = None, notify: Notify = lambda notice: None
) -> Iterator[dict[str, float | str]]:
    """For each row, what each sensor reads: a float if it has bins, else text.

    Missing cells are left out. `notify` hears of sensors that have no column; it is an error if
    none has one.
    """
    with open_table(path, [sensor.name for sensor in model.sensors], encoding, notify) as table:
        present = [sensor for sensor in model.sensors if table.find(sensor.name) is not None]
        columns = SensorColumns(table, present or model.sensors)
        if absent := [sensor.name for sensor in model.sensors if sensor not in present]:
            notify(f"{path}: there is no column, and so no readings, for {listed(absent)}")
        for block in table.blocks():
            cells: dict[str, list[float | None] | list[str | None]] = {
                name: [None if math.isnan(value) else value for value in values.tolist()]
                for name, values in columns.numbers(block).items()
            }
            for name, column in columns.text.items():
                indices = column.indices(block).tolist()
                cells[name] = [column.names[index] for index in indices]
            for row in range(len(block)):
                readings = ((sensor.name, cells[sensor.name][row]) for sensor in present)
                yield {name: value for name, value in readings if value is not None}
