"""A table as messages for a live selector."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from rmpis_ros.bags.records import EPOCH
from rmpis_ros.datasets.tables.rows import read_rows
from rmpis_ros.errors import InputError
from rmpis_ros.model.field_types import Fields
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.simulation.messages import Reading, reading_fields
from rmpis_ros.sources.routes import Route


class TableMessages:
    """Each row as one instant, at the rate of the fastest sensor. It can be iterated again."""

    def __init__(
        self,
        model: Model,
        path: Path,
        routes: Sequence[Route],
        encoding: str | None,
        notify: Callable[[str], None],
    ) -> None:
        """Reads the first row at once, so that a table that does not fit fails before any wait."""
        self._model, self._path, self._encoding = model, path, encoding
        self._routes = routes
        self._rate = max(sensor.source.rate for sensor in model.sensors)
        if not any(read_rows(model, path, encoding, notify)):
            raise InputError(f"{path}: no row has a reading; give a table with some")

    def __iter__(self) -> Iterator[tuple[int, str, Fields]]:
        for number, row in enumerate(read_rows(self._model, self._path, self._encoding)):
            stamp = EPOCH + round(number * 1e9 / self._rate)
            for route in self._routes:
                reports = [
                    (each, [_reading(each, row[each.name])] if each.name in row else [])
                    for each in route.sensors
                ]
                if any(readings for _, readings in reports):
                    for fields in reading_fields(reports):
                        yield stamp, route.topic, fields


def _reading(sensor: Sensor, value: float | str) -> Reading:
    """A table has no scores, so its readings get the one that is worth most."""
    bands, path = sensor.emission.score_worth or [(1.0, 1.0)], sensor.source.score_field
    score = max(max(bands, key=lambda band: band[::-1])[0], sensor.emission.min_score or -math.inf)
    return Reading(value, DEFAULT_TRACK, {path: score} if path else {})
