"""From a message of any type to symbols, by a sensor's `field`, `bins` and `track_field`."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rmpis_ros import limits
from rmpis_ros.events import Status
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.fields import Drop, Getter, PastEnd, plain

_UUID_BYTES = 16


class Reader:
    """Reads one sensor's messages: those of rclpy or rosbags, or nested dicts."""

    def __init__(self, sensor: Sensor) -> None:
        self._field = Getter(sensor.source.field)
        self._track = Getter(sensor.source.track_field) if sensor.source.track_field else None
        self._columns = sensor.emission.columns
        self._spellings = Choice(tuple(sensor.emission.columns))
        self._edges, self._empty = sensor.emission.bins, sensor.emission.empty
        # A float32 field cannot hold 0.7, only a number just below it. That still means the edge.
        with np.errstate(over="ignore"):
            narrowed = np.array(sensor.emission.bins or (), dtype=np.float32).tolist()
        self._narrowed_edges = {
            narrow: index + 1
            for index, (narrow, edge) in enumerate(
                zip(narrowed, sensor.emission.bins or (), strict=True)
            )
            if -math.inf < narrow < edge and narrowed.count(narrow) == 1
        }

    def readings(self, message: Any) -> Sequence[tuple[Any, Any]]:
        """Each (track, value) in a message. Where there is no value, a `Drop` stands for it."""
        try:
            track = DEFAULT_TRACK if self._track is None else self._track.get(message)
            value = self._field.get(message)
        except (AttributeError, KeyError, TypeError):
            return ((DEFAULT_TRACK, Drop.UNREADABLE),)
        if not self._field.is_array or type(value) is not list:
            return ((track, value),)
        if self._track is None or not self._track.is_array:
            return [(track, each) for each in value]
        if not isinstance(track, list) or len(track) != len(value):
            return [(Drop.BAD_TRACK, each) for each in value]
        return list(zip(track, value, strict=True))

    def symbol(self, value: Any) -> int | Drop:
        """The index of the symbol that a value stands for, or why there is none."""
        if type(value) is not float and type(value) is not str:
            if isinstance(value, Drop):
                return self._nothing() if value is Drop.EMPTY else value
            if isinstance(value, PastEnd):
                return Drop.EMPTY
            value = plain(value)
            if value is None:
                return Drop.UNREADABLE
        if type(value) is str:
            column = self._columns.get(value)
            return self._loose_symbol(value) if column is None else column
        if value != value:
            return Drop.NAN
        if self._edges is None:
            return self._number_symbol(value)
        return self._narrowed_edges.get(value) or bisect_right(self._edges, value)

    def _loose_symbol(self, text: str) -> int | Drop:
        if len(text) > limits.TEXT_LENGTH:
            return Drop.UNKNOWN_SYMBOL
        name = self._spellings.find(text)
        if name is not None:
            return self._columns[name]
        if self._edges is not None:
            try:
                return self.symbol(float(text))
            except ValueError:
                pass
        return Drop.UNKNOWN_SYMBOL if text.strip() else self._nothing()

    def _nothing(self) -> int | Drop:
        return self._loose_symbol(self._empty) if self._empty else Drop.EMPTY

    def _number_symbol(self, number: float) -> int | Drop:
        """Match a number or boolean to a symbol that spells it: `1`, `1.0`, `true` or `on`."""
        if isinstance(number, bool):
            spellings = ["true", "1", "yes", "on"] if number else ["false", "0", "no", "off"]
        else:
            spellings = [_spelled(number), f"{_spelled(number)}.0"]
            if isinstance(number, float) and number % 1:
                spellings.append(f"{number:.7g}")  # as typed before it became a float32
        name = next(filter(None, map(self._spellings.find, spellings)), None)
        return Drop.UNKNOWN_SYMBOL if name is None else self._columns[name]


def track_name(value: Any) -> str | None:
    """The track that an identifier names: text, a number or a UUID's bytes. None if unfit."""
    if type(value) is not str:
        if isinstance(value, Drop):
            return None
        if isinstance(value, np.ndarray) and value.dtype == np.uint8:
            value = value.tobytes().hex()
        elif isinstance(value, list | tuple | bytes) and len(value) == _UUID_BYTES:
            with suppress(TypeError, ValueError):
                value = bytes(value).hex()
        value = plain(value)
        if value is None or value != value:
            return None
        value = value if isinstance(value, str) else _spelled(value)
    return value if len(value) <= limits.TEXT_LENGTH else None


def read_statuses(message: Any) -> list[Status]:
    """The statuses of a DiagnosticArray. A level is bytes in rclpy and an int in rosbags."""
    if isinstance(message, dict):
        return [
            Status(each["name"], each["level"], each.get("hardware_id", ""))
            for each in message["status"]
        ]
    return [Status(each.name, plain(each.level), each.hardware_id) for each in message.status]


def _spelled(number: float) -> str:
    return str(int(number) if isinstance(number, float) and number.is_integer() else number)
