"""Running a node as a process: the best executor there is, and a clean exit."""

import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from rmpis_ros.errors import InputError, nearest, printable, unknown
from rmpis_ros.ros import signals

_SIGNAL_CHECK = 0.2  # seconds


def make_executor() -> Any:
    """The events executor, whose cost does not grow with subscriptions, unless this is Humble."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


@contextmanager
def ros_running(arguments: Sequence[str] | None = None) -> Iterator[None]:
    """Initialise rclpy for a block, leaving signals to Python."""
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy's classes for these are private, and vary by distribution
        raise InputError(f"cannot start ROS: {' '.join(str(error).split())}") from error
    try:
        yield
    finally:
        rclpy.shutdown()


def warn_of_misspelt(node: Any) -> None:
    """ROS drops a parameter that the node has not declared. Say so if it is nearly one of those.

    Others are left alone, as a parameter file may serve several nodes.
    """
    declared = list(node.get_parameters_by_prefix(""))
    for name in getattr(node, "_parameter_overrides", ()):  # rclpy has no public way to them
        if name not in declared and nearest(name, declared, 0.75):
            node.get_logger().warning(f"ignored an {unknown('parameter', name, declared)}")


def run(make_node: Callable[[], Any], start: Callable[[Any], None] | None = None) -> int:
    """Spin a node until a signal comes, and return the exit code.

    `start` is called once the node has its executor. An `InputError` from it or from
    `make_node` is printed, and gives exit code 2.
    """
    signals.catch()
    try:
        with ros_running():
            node, executor = make_node(), make_executor()
            try:
                executor.add_node(node)
                if start is not None:
                    start(node)
                _spin(executor, node.get_logger())
            finally:
                signals.ignore()
                executor.remove_node(node)
                node.destroy_node()
                executor.shutdown()
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2
    return 0


def _spin(executor: Any, logger: Any) -> None:
    # Not spin(): the events executor's never returns to Python to handle a signal.
    while not signals.stop_requested():
        try:
            executor.spin_once(timeout_sec=_SIGNAL_CHECK)
        except Exception:
            # No message may end the node, not even one that rclpy itself cannot convert.
            logger.error(
                f"carrying on after an error:\n{traceback.format_exc()}", throttle_duration_sec=5.0
            )
