"""Resume a `ros2 bag play --start-paused` once the selector is listening.

That player cannot wait for subscribers. Its `--delay` is no substitute: `/clock` runs during the
delay, before every loop too, so each sensor with a `timeout` would fail before its first message.
Paused, it holds `/clock` at the start of the bag.

The one argument is the selector's `active_sensors` topic.
"""

import math
import sys
import time
from collections.abc import Callable
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rosbag2_interfaces.srv import Resume

from rmpis_ros.ros import qos, signals
from rmpis_ros.ros.process import ros_running

SERVICE = "/rosbag2_player/resume"

# All in seconds.
_SELECTOR_PATIENCE = 20.0  # as long as `rmpis play` waits
_MATCHING = 2.0  # for the player and the selector to find each other, which cannot be seen here
_REPLY_PATIENCE = 2.0


def resume(node: Any, active_topic: str) -> None:
    """Wait for the player and an active selector, and ask until the player has answered."""
    log = node.get_logger()
    sets: list[Any] = []
    node.create_subscription(DiagnosticArray, active_topic, sets.append, qos.LATCHED)
    client = node.create_client(Resume, SERVICE)
    log.info(f"waiting for {SERVICE} and {active_topic}")
    _wait(node, math.inf, client.service_is_ready)  # a large bag takes long to unpack
    if not _wait(node, _SELECTOR_PATIENCE, lambda: bool(sets)):
        log.warning(f"no selector was active in {_SELECTOR_PATIENCE:g} s; playing all the same")
    _wait(node, _MATCHING, lambda: False)
    while not signals.stop_requested():
        if _wait(node, _REPLY_PATIENCE, client.call_async(Resume.Request()).done):
            return


def _wait(node: Any, limit: float, condition: Callable[[], bool]) -> bool:
    """Spin until the condition holds or a signal comes. False if the time runs out first."""
    deadline = time.monotonic() + limit
    while not (condition() or signals.stop_requested()):
        if time.monotonic() > deadline:
            return False
        rclpy.spin_once(node, timeout_sec=0.05)
    return True


def main(active_topic: str) -> None:
    """Resume the player, from a node of its own."""
    signals.catch()
    with ros_running([]):
        node = rclpy.create_node("rmpis_resume", start_parameter_services=False)
        try:
            resume(node, active_topic)
        finally:
            signals.ignore()
            node.destroy_node()


if __name__ == "__main__":
    main(sys.argv[1])
