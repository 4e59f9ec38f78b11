"""The two executables. They catch signals first, because importing ROS takes a while."""

import sys
from importlib import import_module

from rmpis_ros.errors import missing_extra
from rmpis_ros.ros import signals


def selector() -> int:
    """Run the selector node."""
    return _run("selector")


def simulator() -> int:
    """Run the simulator node."""
    return _run("simulator")


def _run(name: str) -> int:
    signals.catch()
    try:
        module = import_module(f"rmpis_ros.ros.{name}.node")
    except ModuleNotFoundError as error:
        print(f"{name}: error: {missing_extra(error)}", file=sys.stderr)
        return 2
    code: int = module.main()
    return code
