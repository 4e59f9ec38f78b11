"""From a message of any type to symbols, by a sensor's `field`, `bins` and `track_field`."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from enum import Enum
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from rmpis_ros import limits
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model.field_path import FieldPath, Step
from rmpis_ros.model.types import DEFAULT_TRACK, STAMP, Sensor
from rmpis_ros.runtime.events import Status


class Drop(str, Enum):
    """Why a reading moved no belief."""

    INACTIVE = "inactive"
    UNHEALTHY = "unhealthy"
    NAN = "nan"
    UNKNOWN_SYMBOL = "unknown_symbol"
    EMPTY = "empty"
    BAD_TRACK = "bad_track"
    UNREADABLE = "unreadable"
    TOO_MANY = "too_many"
    LATE = "late"


class PastEnd(NamedTuple):
    """Stands for an element that an array lacks although it has others. It counts as empty."""

    wanted: int
    length: int


class Reader:
    """Reads one sensor's messages: those of rclpy or rosbags, or nested dicts."""

    def __init__(self, sensor: Sensor) -> None:
        self._field = _Getter(sensor.field)
        self._track = _Getter(sensor.track_field) if sensor.track_field else None
        self._columns = sensor.columns
        self._spellings = Choice(tuple(sensor.columns))
        self._edges = sensor.bins
        # A float32 field cannot hold 0.7, only a number just below it. That still means the edge.
        with np.errstate(over="ignore"):
            narrowed = np.array(sensor.bins or (), dtype=np.float32).tolist()
        self._narrowed_edges = {
            narrow: index + 1
            for index, (narrow, edge) in enumerate(zip(narrowed, sensor.bins or (), strict=True))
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
                return value
            if isinstance(value, PastEnd):
                return Drop.EMPTY
            value = _plain(value)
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
        return Drop.UNKNOWN_SYMBOL if text.strip() else Drop.EMPTY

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


def read_stamp(message: Any) -> float | None:
    """The seconds in a message's header stamp, if it has one."""
    try:
        seconds, nanoseconds = (_follow(path.steps, message) for path in STAMP)
        return float(seconds + nanoseconds / 1e9)
    except (AttributeError, KeyError, TypeError):
        return None


def track_name(value: Any) -> str | None:
    """The track that an identifier names: text, a number or a UUID's bytes. None if unfit."""
    if type(value) is not str:
        if isinstance(value, Drop):
            return None
        if isinstance(value, np.ndarray) and value.dtype == np.uint8:
            value = value.tobytes().hex()
        value = _plain(value)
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
    return [Status(each.name, _plain(each.level), each.hardware_id) for each in message.status]


def _spelled(number: float) -> str:
    return str(int(number) if isinstance(number, float) and number.is_integer() else number)


def _plain(value: Any) -> Any:
    """A message's scalar as a Python str, int, float or bool; None for anything else."""
    if isinstance(value, bytes):
        return value[0] if len(value) == 1 else None
    if isinstance(value, np.generic):
        value = value.item()
    return value if type(value) in (str, int, float, bool) else None


class _Getter:
    """Follows a path. One with `[]` gives a list; a missing element gives `Drop.EMPTY`."""

    def __init__(self, path: FieldPath) -> None:
        self.is_array = path.is_array
        split = path.steps.index(None) if path.is_array else len(path.steps)
        self._outer, self._inner = path.steps[:split], path.steps[split + 1 :]
        self.get = self._elements if path.is_array else partial(_follow, self._outer)

    def _elements(self, message: Any) -> Any:
        value = _follow(self._outer, message)
        if isinstance(value, Drop | PastEnd):
            return value
        if len(value) > limits.TRACKS:
            return Drop.TOO_MANY
        return [_follow(self._inner, element) for element in value] or Drop.EMPTY


def _follow(steps: tuple[Step, ...], value: Any) -> Any:
    try:
        for step in steps:
            is_attribute = type(step) is str and type(value) is not dict
            value = getattr(value, step) if is_attribute else value[step]  # type: ignore[arg-type]
    except IndexError:
        return PastEnd(cast(int, step), len(value)) if len(value) else Drop.EMPTY
    return value
