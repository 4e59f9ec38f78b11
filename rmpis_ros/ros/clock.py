"""The node's clock as the engine needs it: seconds that pass only while sensors could speak."""

import time
from typing import Any

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration

from rmpis_ros.engine.engine import TICK

_STALL = 0.5  # seconds; the node ticks far more often than this unless it is not running


class EngineClock:
    """Follows simulated time, rewinds and all, and otherwise a clock that cannot be set.

    Three kinds of gap are left out, because a sensor's silence in them says nothing of the
    sensor: the leap from 0 when `/clock` begins, a step of the system clock, and a spell in
    which this process was not running.
    """

    def __init__(self, ros_clock: Any) -> None:
        self._clock = ros_clock
        self._simulated: float | None = None
        self._last = 0.0
        self._offset = time.monotonic()
        every_change = JumpThreshold(
            min_forward=Duration(nanoseconds=1),
            min_backward=Duration(nanoseconds=-1),
            on_clock_change=True,
        )
        self._jumps = ros_clock.create_jump_callback(every_change, post_callback=self._follow)
        self._follow()

    @property
    def waiting(self) -> bool:
        """Whether time is simulated and has not begun."""
        return self._simulated == 0

    def now(self) -> float:
        """The time for an event that arrives now."""
        if self._simulated is None:
            now = time.monotonic() - self._offset
            if now > self._last + _STALL:
                # It counts as one tick, so that a node which is only slow still sees time pass.
                self._offset, now = self._offset + now - self._last - TICK, self._last + TICK
            self._last = max(self._last, now)
        return self._last

    def close(self) -> None:
        """Stop following the clock."""
        self._jumps.unregister()

    def _follow(self, _jump: Any = None) -> None:
        if not self._clock.ros_time_is_active:
            self._simulated, self._offset = None, time.monotonic() - self._last
            return
        simulated = self._clock.now().nanoseconds / 1e9
        if not self._simulated:
            self._offset = simulated - self._last
        self._simulated, self._last = simulated, simulated - self._offset
