"""Values over time, kept in a size that grows with their changes."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rmpis_ros.arrays import FloatArray

T = TypeVar("T")
U = TypeVar("U")

_SPACING = 0.45  # seconds between the points of a trail
_BREAK = 2.5  # seconds without one, in which nothing is known


class Span(NamedTuple):
    """A stretch of time, from `start` until just before `end`."""

    start: float
    end: float


class Steps(Generic[T]):
    """A value that changes now and then. It is None before its first change."""

    __slots__ = ("_times", "_values")

    def __init__(self) -> None:
        self._times = array("d")
        self._values: list[T | None] = []

    def __len__(self) -> int:
        return len(self._times)

    def set(self, time: float, value: T | None) -> None:
        """Note the value from `time` on. Of several at one instant, only the last ever held."""
        if self._times and self._times[-1] >= time:
            self._times.pop()
            self._values.pop()
        if value != (self._values[-1] if self._values else None):
            self._times.append(time)
            self._values.append(value)

    def at(self, time: float) -> T | None:
        """The value at an instant."""
        index = bisect_right(self._times, time)
        return self._values[index - 1] if index else None

    def spans(self, start: float = 0.0, end: float = math.inf) -> Iterator[tuple[Span, T | None]]:
        """Each stretch with one value, from `start` until `end`. There is always a first."""
        index, value = bisect_right(self._times, start), self.at(start)
        while index < len(self._times) and self._times[index] < end:
            yield Span(start, self._times[index]), value
            start, value = self._times[index], self._values[index]
            index += 1
        yield Span(start, end), value

    def through(self, steps_of: "Callable[[T], Steps[U]]") -> "Steps[U]":
        """At each time, the value of the steps that this one's value stands for."""
        followed: Steps[U] = Steps()
        for span, key in self.spans():
            parts = [(span, None)] if key is None else steps_of(key).spans(*span)
            for part, value in parts:
                followed.set(part.start, value)
        return followed


class Trail:
    """Where something has been."""

    __slots__ = ("_numbers",)

    def __init__(self) -> None:
        self._numbers = array("d")

    def add(self, time: float, x: float, y: float) -> None:
        """Note a place. The latest is always kept, and earlier ones thin out."""
        if len(self._numbers) >= 6 and self._numbers[-3] < self._numbers[-6] + _SPACING:
            del self._numbers[-3:]
        self._numbers.extend((time, x, y))

    @property
    def points(self) -> FloatArray:
        """Rows of time, x and y."""
        return np.array(self._numbers).reshape(-1, 3)

    def distances(self, times: FloatArray, x: float, y: float) -> FloatArray:
        """How far it was from a place at each time; infinite where it is not known."""
        known, xs, ys = self.points.T
        after = np.searchsorted(known, times).clip(max=len(known) - 1)
        is_known = (known[0] <= times) & (times <= known[-1])
        is_known &= known[after] - known[np.maximum(after - 1, 0)] < _BREAK
        far = np.hypot(np.interp(times, known, xs) - x, np.interp(times, known, ys) - y)
        return np.where(is_known, far, math.inf)
