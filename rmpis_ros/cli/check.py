"""See whether a model is wired right: from a bag, or from a few seconds of the live graph.

For each sensor it shows whether its topic is heard, at what rate, how many of its readings make
sense, and which statuses match. It publishes nothing. Exits 1 on a mismatch.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from rmpis_ros.cli.address import add_address, add_sim_time, address_of
from rmpis_ros.cli.common import add_json, add_model, checked, open_model, print_json
from rmpis_ros.errors import InputError
from rmpis_ros.files.scalars import POSITIVE
from rmpis_ros.model.types import Model
from rmpis_ros.report.check import show
from rmpis_ros.report.terminal import console, progress

EXAMPLE = "rmpis check robot.yaml trip_bag --remap sensors/sonar:=/bow/sonar"

_SECONDS = 5.0, 30.0  # the least and the most, by default
_PERIODS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_model(parser)
    parser.add_argument(
        "bag", metavar="BAG", type=Path, nargs="?", help="a bag; without one, it listens live"
    )
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=checked(POSITIVE),
        help="how long to listen (default: 5, or up to 30 for slow sensors)",
    )
    add_json(parser)
    add_address(parser)
    add_sim_time(parser)


def run(arguments: argparse.Namespace) -> int:
    """Survey the traffic, and report."""
    model = open_model(arguments.model)
    address = address_of(arguments, model)
    if arguments.bag is None and arguments.use_sim_time:
        raise InputError("--use-sim-time is for a bag; record one with /clock, and check that")
    if arguments.bag is None:
        from rmpis_ros.ros.survey import survey_live

        with progress("listening") as advance:
            findings = survey_live(
                model, address, arguments.seconds or _long_enough(model), advance
            )
    elif arguments.seconds is not None:
        raise InputError("--seconds is for listening live; a bag is read whole, so leave it out")
    else:
        from rmpis_ros.replaying.survey import survey_bag

        with progress("reading") as advance:
            findings = survey_bag(model, arguments.bag, address, advance)
    if arguments.json:
        print_json({"ok": not findings.mismatches} | asdict(findings))
    else:
        show(findings, console())
    return int(bool(findings.mismatches))


def _long_enough(model: Model) -> float:
    least, most = _SECONDS
    return min(max(_PERIODS / min(sensor.source.rate for sensor in model.sensors), least), most)
