"""Run a bag through the engine that the node runs, with no ROS and no waiting.

Times are seconds from the bag's first message. Exits 1 if an expectation fails.
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from rmpis_ros.cli.address import add_address, add_sim_time, address_of
from rmpis_ros.cli.common import add_json, add_model, open_model, print_json, warn
from rmpis_ros.cli.overrides import add_overrides, overrides_of
from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import InputError
from rmpis_ros.events import LEVEL_NAMES
from rmpis_ros.files.atomic import write_text
from rmpis_ros.replaying.expectations import read_expectations
from rmpis_ros.replaying.history import BeliefSamples
from rmpis_ros.replaying.verdicts import Verdict, difference, judge
from rmpis_ros.report.replay.page import replay_page
from rmpis_ros.report.replay.summary import print_replay
from rmpis_ros.report.terminal import progress

if TYPE_CHECKING:
    from rmpis_ros.replaying.replay import Replay

EXAMPLE = "rmpis replay maritime mission_bag --expect expect.yaml --report mission.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_model(parser)
    parser.add_argument("bag", metavar="BAG", type=Path, help="a rosbag2 folder, or one file of it")
    parser.add_argument("--expect", metavar="FILE", type=Path, help="what must hold, as YAML")
    parser.add_argument("--report", metavar="FILE.html", type=Path, help="write a page of charts")
    add_json(parser)
    add_address(parser)
    add_sim_time(parser)
    add_overrides(parser)


def run(arguments: argparse.Namespace) -> int:
    """Replay, then tell and check what came of it."""
    from rmpis_ros.replaying.replay import run_replay
    from rmpis_ros.replaying.run import Observers

    report: Path | None = arguments.report
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: the report is a web page; end its name in .html")
    model = open_model(arguments.model)
    expectations = read_expectations(arguments.expect, model) if arguments.expect else []
    engine = Engine(model, **overrides_of(arguments))
    beliefs = BeliefSamples()
    with progress("replaying") as advance:
        observers = Observers(advance, beliefs if report else None)
        result = run_replay(engine, arguments.bag, address_of(arguments, model), observers)
    for warning in result.warnings:
        warn(warning)
    verdicts = [judge(each, result.history, result.duration) for each in expectations]
    if report is not None:
        names = arguments.model.name, arguments.bag.resolve().name
        write_text(report, replay_page(*names, result, beliefs, verdicts))
    if arguments.json:
        print_json(_as_json(result, verdicts))
    else:
        print_replay(result, verdicts)
    failed = any(verdict.instead for verdict in verdicts)
    if failed:
        sys.stdout.flush()
        print("\n".join(difference(verdicts)), file=sys.stderr)
    return int(failed)


def _as_json(result: Replay, verdicts: list[Verdict]) -> dict[str, object]:
    return {
        "start_time": result.start_time,
        "duration": result.duration,
        "received": result.received,
        "used": result.used,
        "dropped": result.dropped,
        "selections": [asdict(change) for change in result.selections],
        "classifications": [
            {key: getattr(change, key) for key in ("time", "track", "label", "max_penalty")}
            for change in result.classifications
        ],
        "levels": [
            {"time": time, "track": track, "level": LEVEL_NAMES[level]}
            for time, track, level in sorted(
                (span.start, name, level)
                for name, track in result.history.tracks.items()
                for span, level in track.level.spans()
                if level is not None
            )
        ],
        "final": [asdict(track) | {"level": LEVEL_NAMES[track.level]} for track in result.final],
        "warnings": result.warnings,
        "expectations": [
            {"expected": each.expected, "held": not each.instead, "instead": each.instead or None}
            for each in verdicts
        ],
    }
