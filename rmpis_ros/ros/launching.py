"""What the launch files share.

Two habits of launch shape this. It exits 0 however its processes end, unless something raises.
And if something raises while it is starting them, it leaves those already started running. So a
launch file checks all that it can before its first process, and raises when a process fails.
"""

import os
import signal
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_prefix
from launch.actions import OpaqueFunction, Shutdown
from launch.substitutions import TextSubstitution
from launch.utilities.type_utils import coerce_to_type
from launch_ros.parameter_descriptions import ParameterValue

from rmpis_ros.errors import InputError, quoted

Check = Callable[[str], object]
"""Raises `ValueError` at a bad value."""


def checking(**checks: Check) -> Any:
    """An action that refuses a bad value of any of these arguments, and names the argument."""

    def check_all(context: Any) -> None:
        for name, check in checks.items():
            try:
                check(context.launch_configurations[name])
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None

    return OpaqueFunction(function=check_all)


def optional(kind: type) -> Check:
    """A check that an argument is empty, or else of this type."""
    return lambda text: text and coerce_to_type(text, kind)


def existing(path: str) -> None:
    """A check that a file or folder is there."""
    if not path or not Path(path).exists():
        raise InputError(f"there is no file or folder {quoted(path, width=400)}")


def require(*packages: str, otherwise: str) -> None:
    """Raise unless these ROS packages are installed. `otherwise` is the way to do without."""
    missing = []
    for package in packages:
        try:
            get_package_prefix(package)
        except PackageNotFoundError:
            missing.append(package)
    if missing:
        raise InputError(f"install and source {' and '.join(missing)}, or give {otherwise}")


def fail_with_process(event: Any, context: Any) -> None:
    """For `on_exit`: end the launch with exit code 1 if the process failed unprompted."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} ended with code {event.returncode}")


def end_with_process(event: Any, context: Any) -> Any:
    """For `on_exit`: end the launch however the process ended, and fail if it did."""
    fail_with_process(event, context)
    # launch_ros raises at a second shutdown, which would turn Ctrl-C into exit code 1.
    return None if context.is_shutdown else Shutdown(reason=f"{event.process_name} has ended")


def interrupt_children(pid: int) -> None:
    """Send SIGINT to what a shell has started. Launch signals the shell alone, which ignores it."""
    with suppress(OSError):  # one of them has ended
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            os.kill(int(child), signal.SIGINT)


def node_parameters(arguments: Mapping[str, str], kinds: Mapping[str, type]) -> list[Any]:
    """The parameter file, and over it each of these arguments that was given, in its type."""
    overrides = {
        name: ParameterValue(TextSubstitution(text=arguments[name]), value_type=kind)
        for name, kind in kinds.items()
        if arguments[name]
    }
    return [arguments["params_file"], *([overrides] if overrides else [])]
