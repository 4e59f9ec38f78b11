"""Getting at the values in a message: one of rclpy or rosbags, or nested dicts."""

import math
from functools import partial
from typing import Any, cast

import numpy as np

from rmpis_ros import limits
from rmpis_ros.events import Status
from rmpis_ros.model.field_path import FieldPath, Step
from rmpis_ros.sources.counts import Drop, PastEnd


class Getter:
    """Follows a path. Each `[]` gives a list; a missing element gives `Drop.EMPTY`."""

    def __init__(self, path: FieldPath) -> None:
        self.is_array = path.is_array
        split = path.steps.index(None) if path.is_array else len(path.steps)
        self.outer, inner = path.steps[:split], path.steps[split + 1 :]
        self._inner = Getter(FieldPath(path.text, inner)).get if path.is_array else None
        self.get: Any = self._elements if path.is_array else partial(follow, self.outer)

    def _elements(self, message: Any) -> Any:
        value = follow(self.outer, message)
        if isinstance(value, Drop | PastEnd):
            return value
        if len(value) > limits.TRACKS:
            return Drop.TOO_MANY
        return list(map(cast(Any, self._inner), value)) or Drop.EMPTY


def follow(steps: tuple[Step, ...], value: Any) -> Any:
    """The value at a path with no `[]`."""
    try:
        for step in steps:
            is_attribute = type(step) is str and type(value) is not dict
            value = getattr(value, step) if is_attribute else value[step]  # type: ignore[arg-type]
    except IndexError:
        return PastEnd(cast(int, step), len(value)) if len(value) else Drop.EMPTY
    return value


def member(message: Any, name: str, default: Any = None) -> Any:
    """A field that may not be there."""
    return message.get(name, default) if type(message) is dict else getattr(message, name, default)


def plain(value: Any) -> Any:
    """A message's scalar as a Python str, int, float or bool; None for anything else."""
    if isinstance(value, bytes):
        return value[0] if len(value) == 1 else None
    if isinstance(value, np.generic):
        value = value.item()
    return value if type(value) in (str, int, float, bool) else None


def number(value: Any) -> float:
    """A message's number; NaN for anything else."""
    if type(value) is float:
        return value
    value = plain(value)
    return math.nan if value is None or isinstance(value, str) else float(value)


def spelled(number: float) -> str:
    """A number as a name: 7.0 is `7`."""
    return str(int(number) if isinstance(number, float) and number.is_integer() else number)


def read_statuses(message: Any) -> list[Status]:
    """The statuses of a DiagnosticArray. A level is bytes in rclpy and an int in rosbags."""
    if isinstance(message, dict):
        return [
            Status(each["name"], each["level"], each.get("hardware_id", ""))
            for each in message["status"]
        ]
    return [Status(each.name, plain(each.level), each.hardware_id) for each in message.status]


def seconds_of(header: Any) -> float | None:
    """The time in a header, if it has one."""
    stamp = member(header, "stamp")
    seconds = number(member(stamp, "sec")) + number(member(stamp, "nanosec")) / 1e9
    return seconds if math.isfinite(seconds) else None
