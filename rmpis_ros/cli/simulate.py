"""Write a scenario to a standard bag: readings, diagnostics and ground truth. Needs no ROS.

A selector runs in the loop, so the adversary attacks what is active, and a sensor with an
`enable_topic` is silent while it is not.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from rmpis_ros.cli.common import add_json, add_model, checked, open_model, print_json, warn
from rmpis_ros.cli.overrides import add_overrides, overrides_of
from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import printable
from rmpis_ros.files.scalars import COUNT
from rmpis_ros.model.field_types import Message
from rmpis_ros.model.shipped import locate
from rmpis_ros.report.terminal import progress
from rmpis_ros.simulation.mission import Mission
from rmpis_ros.simulation.reader import load_scenario
from rmpis_ros.simulation.sensors import scenario_notices

EXAMPLE = "rmpis simulate maritime maritime_scenario -o mission_bag"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_model(parser)
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        type=locate,
        help="a scenario file, or the name of a shipped one such as `maritime_scenario`",
    )
    parser.add_argument(
        "-o", "--output", metavar="BAG", type=Path, required=True, help="the folder to create"
    )
    parser.add_argument("--seed", type=checked(COUNT), help="in place of the scenario's seed")
    parser.add_argument(
        "--storage",
        choices=("mcap", "sqlite3"),
        default="mcap",
        help="the bag's format (default %(default)s)",
    )
    add_json(parser)
    add_overrides(parser)


def run(arguments: argparse.Namespace) -> int:
    """Write the bag."""
    from rmpis_ros.bags.layouts import known_slots
    from rmpis_ros.bags.writer import write_bag

    model = open_model(arguments.model)
    scenario = load_scenario(arguments.scenario, model)
    if arguments.seed is not None:
        scenario = replace(scenario, seed=arguments.seed)
    for notice in scenario_notices(model, scenario, has_positions=False):
        warn(notice)
    mission = Mission(Engine(model, **overrides_of(arguments)), scenario, known_slots)
    with progress("simulating") as advance:
        messages = _messages(mission, lambda time: advance(time / scenario.duration))
        count = write_bag(arguments.output, mission.simulation.topics, messages, arguments.storage)
    if arguments.json:
        print_json({"bag": str(arguments.output), "messages": count, "duration": scenario.duration})
    else:
        print(printable(f"{arguments.output}: {count:,} messages over {scenario.duration:g} s"))
    return 0


def _messages(mission: Mission, reached: Callable[[float], None]) -> Iterator[Message]:
    for event in mission:
        if isinstance(event, Message):
            reached(event.time)
            yield event
