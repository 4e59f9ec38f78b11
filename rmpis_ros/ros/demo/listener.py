"""The demo's own node: it runs the clock, and tells a `DemoState` what it hears."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from rmpis_ros.diagnostics.track_status import read_classification
from rmpis_ros.events import ERROR, OWN_HARDWARE_ID
from rmpis_ros.ros import process, qos
from rmpis_ros.ros.demo.processes import CLOCK_TOPIC, DIAGNOSTICS_TOPIC
from rmpis_ros.ros.demo.state import DemoState
from rmpis_ros.simulation.messages import FAULTS_TOPIC, GROUND_TRUTH_TOPIC
from rmpis_ros.simulation.truth import read_truth

_CLOCK_STEP = 0.02  # seconds
_SETTLING = 0.3  # seconds for the nodes to find each other, once we have found both
_STALL = 2.0  # seconds


class Listener:
    """Holds the nodes' clock at 0 until both are connected, so that nothing goes unseen."""

    def __init__(self, node: Any, executor: Any, state: DemoState) -> None:
        self._executor, self._state = executor, state
        self._clock = node.create_publisher(Clock, CLOCK_TOPIC, 1)
        self._looked_at = time.monotonic()
        self._time = -_SETTLING
        self.last_heard = dict.fromkeys(("selector", "simulator"), time.monotonic())
        """When each node last spoke, by `time.monotonic`."""
        for topic, callback, profile in (
            ("sensor_selector/active_sensors", self._on_active, qos.LATCHED),
            ("sensor_selector/classification", self._on_tracks, qos.RELIABLE),
            (GROUND_TRUTH_TOPIC, self._on_truth, qos.LATCHED),
            (FAULTS_TOPIC, self._on_faults, qos.LATCHED),
            (DIAGNOSTICS_TOPIC, self._on_statuses, qos.RELIABLE),
        ):
            node.create_subscription(DiagnosticArray, topic, callback, profile)

    @property
    def working(self) -> bool:
        """Whether the selector has used any of the simulator's readings."""
        return int(self._state.selection.get("used", 0)) > 0

    def listen(self, seconds: float, stop_at: float) -> None:
        """Take in messages for this long. The scenario goes no further than `stop_at`."""
        end = time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            if now >= self._looked_at + _CLOCK_STEP:
                self._move_clock(now, stop_at)
            self._executor.spin_once(timeout_sec=_CLOCK_STEP)

    def _move_clock(self, now: float, stop_at: float) -> None:
        step, self._looked_at = now - self._looked_at, now
        if step > _STALL:
            # This process was stopped, as by Ctrl-Z. So was the clock, and the nodes with it.
            self.last_heard = dict.fromkeys(self.last_heard, now)
        elif self._time >= 0 or self._connected():
            self._time = min(self._time + step, stop_at)
        if self._time >= 0:
            self._state.advance(self._time)
            message = Clock()
            # From 1 s, as 0 means that time has not begun.
            message.clock.sec, message.clock.nanosec = divmod(int((1 + self._time) * 1e9), 10**9)
            self._clock.publish(message)

    def _connected(self) -> bool:
        solved = self._state.selection.get("solving") == "false"
        return solved and self._clock.get_subscription_count() == len(self.last_heard)

    def _on_active(self, message: Any) -> None:
        self._state.active = tuple(status.name for status in message.status)

    def _on_tracks(self, message: Any) -> None:
        self.last_heard["selector"] = time.monotonic()
        self._state.see_tracks({each.name: read_classification(each) for each in message.status})

    def _on_truth(self, message: Any) -> None:
        # It counts as heard only if the selector hears it too.
        if self.working:
            self.last_heard["simulator"] = time.monotonic()
        self._state.see_objects(read_truth(message))

    def _on_faults(self, message: Any) -> None:
        self._state.see_faults({each.name: each.message for each in message.status})

    def _on_statuses(self, message: Any) -> None:
        for status in message.status:
            if status.hardware_id.startswith(OWN_HARDWARE_ID):
                self._state.see_selection(_values(status))
            elif status.level[0] == ERROR:
                self._state.see_error(status.name, status.message)


@contextmanager
def listening(namespace: str, state: DemoState) -> Iterator[Listener]:
    """Join the demo's namespace for a block."""
    with process.ros_running([]):
        node, executor = Node("demo", namespace=namespace), SingleThreadedExecutor()
        try:
            executor.add_node(node)
            yield Listener(node, executor, state)
        finally:
            executor.shutdown()
            node.destroy_node()


def _values(status: Any) -> dict[str, str]:
    return {pair.key: pair.value for pair in status.values}
