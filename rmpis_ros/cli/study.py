"""Run the experiments of the paper's Section 5, with this package's solver beside the paper's.

It writes trials.csv, bounds.csv, and the nine panels as utility.png and penalty.png.
"""

import argparse
from pathlib import Path

from rmpis_ros.cli.common import add_json, checked, print_json
from rmpis_ros.errors import InputError
from rmpis_ros.evaluation.study import run_study
from rmpis_ros.files.scalars import Number
from rmpis_ros.model.penalties import normalised
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.shipped import config_folder
from rmpis_ros.report.study import show, summary, write_tables
from rmpis_ros.report.terminal import console, progress

EXAMPLE = "rmpis study -o study"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FOLDER",
        type=Path,
        default=Path("rmpis_study"),
        help="default: rmpis_study",
    )
    add(
        "--seed",
        metavar="N",
        type=checked(Number(0, 2**32 - 1, whole=True)),
        default=0,
        help="default: 0",
    )
    add(
        "--instances",
        metavar="N",
        type=checked(Number(1, 10_000, whole=True)),
        default=50,
        help="for each point of panels a to e (default: 50); the others scale with it",
    )
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Run the study, and write its files."""
    from rmpis_ros.report.plots.study import plot_panels

    maritime = normalised(load_model(config_folder() / "maritime.yaml").penalties)
    _make_folder(arguments.output)
    with progress("studying") as report:
        trials = run_study(maritime, arguments.seed, arguments.instances, report)
    files = [*write_tables(trials, arguments.output), *plot_panels(trials, arguments.output)]
    if arguments.json:
        results = [row._asdict() for row in summary(trials)]
        print_json({"seed": arguments.seed, "results": results, "files": list(map(str, files))})
    else:
        show(trials, files, console())
    return 0


def _make_folder(folder: Path) -> None:
    """Make the folder now, so that a bad path is refused before the long work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot make this folder: {error.strerror}; choose another"
        ) from error
