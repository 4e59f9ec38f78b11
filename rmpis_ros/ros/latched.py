"""Hearing what `latched` sensors published before anyone listened.

A subscription that asks for past messages hears nothing from a publisher that keeps none. So it
stands beside the usual one, and a message that comes by both is passed on once.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rmpis_ros.model.sensor import Sensor

_REMEMBERED = 200  # messages, as deep as a subscription's history


class Twins:
    """Joins the two subscriptions to one topic of readings."""

    def __init__(self, deliver: Callable[[bytes], None], catch_up: Callable[[bytes], None]) -> None:
        """`catch_up` is for the latched sensors alone, and `deliver` for the others."""
        self._deliver, self._catch_up = deliver, catch_up
        self._only_usual: deque[int] = deque(maxlen=_REMEMBERED)
        self._only_latched: deque[int] = deque(maxlen=_REMEMBERED)

    def forget(self) -> None:
        """Take every message as new, since the latched subscription is."""
        self._only_usual.clear()
        self._only_latched.clear()

    def on_usual(self, raw: bytes) -> None:
        """Take a message from the usual subscription."""
        self._deliver(raw)
        self._pair(raw, self._only_usual, self._only_latched)

    def on_latched(self, raw: bytes) -> None:
        """Take one from the other."""
        self._pair(raw, self._only_latched, self._only_usual)

    def _pair(self, raw: bytes, own: deque[int], other: deque[int]) -> None:
        mark = hash(raw)
        if mark in other:
            other.remove(mark)
        else:
            own.append(mark)
            self._catch_up(raw)


def only_of(sensors: Sequence[Sensor], on_statuses: Callable[[Any], None], message: Any) -> None:
    """Pass on the statuses of these sensors. One that comes twice does no harm."""
    message.status = [
        each
        for each in message.status
        if any(sensor.health.answers_to(each.name) for sensor in sensors)
    ]
    on_statuses(message)
