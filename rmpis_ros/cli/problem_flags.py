"""The flags that `select` and `sweep` share."""

import argparse

from rmpis_ros.cli.common import checked
from rmpis_ros.files.scalars import POSITIVE
from rmpis_ros.model.keys import OBJECTIVE
from rmpis_ros.selection.solvers import SOLVER


def add_problem_flags(parser: argparse.ArgumentParser, time_limit: str) -> None:
    """Add the objective, solver, sensors and limits. `time_limit` is the help of that flag."""
    add = parser.add_argument
    add(
        "--objective",
        metavar="O",
        type=checked(OBJECTIVE),
        help="max or total, in place of the model's",
    )
    add(
        "--solver",
        metavar="NAME",
        type=checked(SOLVER),
        default="auto",
        help=f"{', '.join(SOLVER.names)} (default: auto)",
    )
    for flag, meaning in (
        ("--exclude", "never choose these"),
        ("--require", "always choose these"),
    ):
        add(flag, metavar="S", nargs="+", action="extend", default=[], help=f"{meaning} sensors")
    add("--time-limit", metavar="S", type=checked(POSITIVE), help=time_limit)
    add(
        "--work-limit",
        metavar="W",
        type=checked(POSITIVE),
        help="a limit that gives the same answer on every run; 1 is about a second",
    )
