"""Streaming a table's rows as the readings of a model's sensors, which columns match by name."""

import math
from collections.abc import Iterator
from pathlib import Path

from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import is_missing
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.vocabulary import Vocabulary
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model


def read_rows(
    model: Model, path: Path, encoding: str | None = None, notify: Notify = lambda notice: None
) -> Iterator[dict[str, float | str]]:
    """For each row, what each sensor reads: a float if it has bins, else text.

    Missing cells are left out. `notify` hears of sensors that have no column; it is an error if
    none has one.
    """
    with open_table(path, [sensor.name for sensor in model.sensors], encoding, notify) as table:
        present = [sensor for sensor in model.sensors if table.find(sensor.name) is not None]
        columns = {sensor: table.column(sensor.name) for sensor in present or model.sensors}
        if absent := [sensor.name for sensor in model.sensors if sensor not in present]:
            notify(f"{path}: there is no column, and so no readings, for {listed(absent)}")
        numeric = {x.name: column for x, column in columns.items() if x.emission.bins is not None}
        for block in table.blocks():
            numbers = dict(zip(numeric, table.numbers(block, [*numeric.values()]), strict=True))
            cells = [
                [None if math.isnan(x) else x for x in numbers[sensor.name].tolist()]
                if sensor.name in numbers
                else _texts(table, block, column, sensor)
                for sensor, column in columns.items()
            ]
            for row in zip(*cells, strict=True):
                yield {
                    x.name: cell for x, cell in zip(columns, row, strict=True) if cell is not None
                }


def _texts(table: Table, block: Block, column: int, sensor: Sensor) -> list[str | None]:
    """Each as the sensor declares it, or as typed if it is unknown; None if it is missing."""
    declared, vocabulary = Choice(tuple(sensor.emission.columns)), Vocabulary(table, column)
    indices = vocabulary.indices(block)
    texts = map(vocabulary.checked, range(len(vocabulary.texts)))
    names = [declared.find(text) or (None if is_missing(text) else text) for text in texts]
    return [names[index] for index in indices.tolist()]
