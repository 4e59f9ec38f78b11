"""The node's parameters as flags, for the commands that run its engine."""

import argparse
from typing import Any

from rmpis_ros.cli.common import checked
from rmpis_ros.engine.settings import SETTING_KEYS

_SINGLE = (
    "budget",
    "failures",
    "objective",
    "decision",
    "solver",
    "min_gain",
    "adapt",
    "unknown",
    "hold",
)
_FLAGS = ("count_losses", "cross_check")
_LISTS = ("exclude", "require")


def add_overrides(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    overrides = parser.add_argument_group("overrides, as the node's parameters of the same names")
    for key in SETTING_KEYS:
        flag = f"--{key.name.replace('_', '-')}"
        if key.name in _SINGLE and key.kind is not None:
            overrides.add_argument(flag, type=checked(key.kind), help=key.text)
        elif key.name in _FLAGS and key.kind is not None:
            overrides.add_argument(
                flag, metavar="BOOL", type=checked(key.kind), nargs="?", const=True, help=key.text
            )
        elif key.name in _LISTS:
            overrides.add_argument(
                flag, metavar="SENSOR", nargs="+", action="extend", help=key.text
            )


def overrides_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """What they say, as the keywords of an `Engine`."""
    return {name: getattr(arguments, name) for name in _SINGLE + _FLAGS + _LISTS}
