"""Publishing recorded messages at their own pace, with their time on /clock."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rosgraph_msgs.msg import Clock

from rmpis_ros.errors import InputError
from rmpis_ros.model.field_types import Fields
from rmpis_ros.ros import qos, signals
from rmpis_ros.ros.message_types import message_class, slots_of
from rmpis_ros.ros.messages import build
from rmpis_ros.ros.process import ros_running

Outgoing = tuple[int, str, bytes | Fields]
"""A time in nanoseconds, a topic, and a message that is serialised or yet to be built."""

# All in seconds on the wall clock.
_CLOCK_PERIOD = 0.025
_LEAST_CLOCK_PERIOD = 0.001
_MOST_LAG = 0.1
_QUIET = 0.4  # topics are not ordered among themselves, so a leap of the clock is kept apart
_STRAGGLERS = 2.0  # after one subscriber is found, for the next


class Player:
    """Publishes on some topics. Its methods return early when a signal asks it to stop."""

    def __init__(self, node: Any, types: Mapping[str, str], speed: float) -> None:
        self._node, self._speed = node, speed
        self._classes = {topic: message_class(name) for topic, name in types.items()}
        self._publishers = {
            topic: node.create_publisher(kind, topic, qos.RELIABLE)
            for topic, kind in self._classes.items()
        }
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._told, self._told_at = 0, 0.0
        self.published = 0

    @property
    def stopped(self) -> bool:
        """Whether a signal has asked it to stop."""
        return signals.stop_requested()

    def wait(self, topics: Sequence[str], active_topic: str, limit: float) -> list[str]:
        """Wait up to `limit` seconds for subscribers, and return the topics still without one.

        If a selector is there, wait too until it is active, as it ignores readings before that.
        """
        sets: list[Any] = []
        self._node.create_subscription(DiagnosticArray, active_topic, sets.append, qos.LATCHED)
        unheard, deadline = list(topics), time.monotonic() + limit
        patience = deadline
        while not self.stopped and time.monotonic() < deadline:
            rclpy.spin_once(self._node, timeout_sec=_CLOCK_PERIOD)
            left = [each for each in topics if not self._publishers[each].get_subscription_count()]
            if len(left) < len(unheard):
                patience = time.monotonic() + (_STRAGGLERS if left else _QUIET)
            unheard = left
            if time.monotonic() > patience and (
                sets or not self._node.count_publishers(active_topic)
            ):
                break
        return unheard

    def play(self, start: int, messages: Iterable[Outgoing]) -> None:
        """Set the clock to `start`, and publish each message when its time comes."""
        self._hold(start)
        zero, stamp = time.monotonic(), start
        for stamp, topic, message in messages:
            zero = self._await(stamp, start, zero)
            if self.stopped:
                return
            if not isinstance(message, bytes):
                try:
                    message = build(self._classes[topic], message, stamp)
                except InputError as error:
                    raise InputError(f"cannot publish on {topic}: {error}") from None
            self._publishers[topic].publish(message)
            self.published += 1
        self._hold(stamp)

    def _await(self, stamp: int, start: int, zero: float) -> float:
        """Run the clock on to `stamp`. `zero`, the wall time of `start`, comes back corrected."""
        due = zero + (stamp - start) / 1e9 / self._speed
        while (left := due - time.monotonic()) > 0 and not self.stopped:
            time.sleep(min(left, _CLOCK_PERIOD))
            if left > _CLOCK_PERIOD:
                self._tell(stamp - round((left - _CLOCK_PERIOD) * self._speed * 1e9))
        if stamp > self._told and time.monotonic() > self._told_at + _LEAST_CLOCK_PERIOD:
            self._tell(stamp)
        # After a stall, catching up in one burst would overflow the subscribers' queues.
        return zero - left if -left > _MOST_LAG else zero

    def _hold(self, stamp: int) -> None:
        for _ in range(round(_QUIET / _CLOCK_PERIOD)):
            self._tell(stamp)
            time.sleep(_CLOCK_PERIOD)

    def _tell(self, stamp: int) -> None:
        message = Clock()
        # ROS's seconds are a signed 32-bit number.
        message.clock.sec, message.clock.nanosec = divmod(stamp % (2**31 * 10**9), 10**9)
        self._clock.publish(message)
        self._told, self._told_at = stamp, time.monotonic()


@contextmanager
def open_player(types: Mapping[str, str], speed: float) -> Iterator[Player]:
    """A player for topics of these types, on a node of its own."""
    signals.catch()
    with ros_running([]):
        node = rclpy.create_node("rmpis_player", start_parameter_services=False)
        try:
            yield Player(node, types, speed)
        finally:
            signals.ignore()
            node.destroy_node()


def local_fields(name: str) -> dict[str, list[str]]:
    """The names of the fields that a type, and each type within it, has in this ROS."""
    names = {name: list(slots_of(name))}
    for slot in slots_of(name).values():
        if "/" in slot.kind:
            names |= local_fields(slot.kind)
    return names
