"""Make a calibrated model from bags with a logbook, or from a labelled table.

From bags it finds the fields that could be sensors, and wires each to its topic and status. In a
table each column is a sensor; keep the rows in time order. All is chosen on held-out data, for the
budget and failures, so give the real ones.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rmpis_ros.arrays import FloatArray
from rmpis_ros.cli.address import address_of
from rmpis_ros.cli.common import add_json, checked, open_model, print_json, warn
from rmpis_ros.cli.logs import add_log, open_trip, table_of
from rmpis_ros.datasets.patterns import Patterns
from rmpis_ros.datasets.tables.reader import Labelled, Layout, read_labelled
from rmpis_ros.errors import InputError, printable
from rmpis_ros.files.atomic import write_text
from rmpis_ros.files.matrix.reader import read_matrix
from rmpis_ros.files.notices import listed
from rmpis_ros.files.scalars import COUNT, NON_NEGATIVE, POSITIVE, Choice, Number
from rmpis_ros.fitting.config import NUMBER_TYPE, Given, Wiring
from rmpis_ros.fitting.like import in_terms_of, kept_of
from rmpis_ros.model import penalties
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import message_type
from rmpis_ros.model.shipped import locate
from rmpis_ros.model.types import Model
from rmpis_ros.report.fit import show_wiring
from rmpis_ros.report.terminal import console, progress
from rmpis_ros.sources.routes import Address

if TYPE_CHECKING:
    from rmpis_ros.fitting.fit import Options
    from rmpis_ros.fitting.log import Log

EXAMPLE = "rmpis fit trip_bag --logbook logbook.csv --budget 4 --failures 1 -o robot.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_log(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="MODEL", type=Path, required=True, help="the file to write")
    for flag, metavar, text in (
        ("--sensors", "GLOB", "the topics, fields or columns to take (default: all that could be)"),
        ("--ignore", "NAME", "those that are no sensors"),
        ("--categorical", "NAME", "those whose numbers are names, not amounts"),
        ("--platform", "[NAME=]GLOB", "for each platform, a pattern on its sensors' names"),
    ):
        add(flag, metavar=metavar, nargs="+", action="extend", default=[], help=text)
    add(
        "--like", metavar="MODEL", type=locate, help="fit it again, keeping its wiring and settings"
    )
    add("--group", metavar="COLUMN", help="rows that share its value are held out together")
    add("--penalties", metavar="CSV", type=Path, help="true classes by reported (default: all 1)")
    add("--budget", metavar="K", type=checked(POSITIVE), help="sensors active at once (default: 8)")
    add("--failures", metavar="A", type=checked(COUNT), help="losses to survive (default: 1)")
    add(
        "--rate",
        metavar="HZ",
        type=checked(POSITIVE),
        help="a table's rows a second (default: as --time measures, or 1)",
    )
    add("--horizon", metavar="S", type=checked(POSITIVE), help="the model's (default: the best)")
    add(
        "--origin",
        metavar=("LATITUDE", "LONGITUDE"),
        type=checked(Number(-180, 180)),
        nargs=2,
        help="of the fixed frame, for AIS (default: from the robot's own fix)",
    )
    add(
        "--switch-rate",
        metavar="HZ",
        type=checked(NON_NEGATIVE),
        help="the model's switch_rate (default: the best on held-out rows)",
    )
    add(
        "--modes",
        metavar="N",
        type=checked(Number(1, whole=True)),
        help="modes to a class, on average (default: as many as pay)",
    )
    add(
        "--type",
        type=checked(message_type),
        help=f"the message type of a table's numeric columns (default: {NUMBER_TYPE})",
    )
    add("--field", type=checked(FieldPath.parse), help="the number's path in it (default: data)")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Fit, and write the model."""
    from rmpis_ros.fitting.fit import fit  # scipy would slow --help down

    output: Path = arguments.output
    for source in filter(None, (*arguments.logs, *arguments.logbook, arguments.penalties)):
        if (
            source.exists()
            and output.exists()
            and (output.samefile(source) or output.parent.samefile(source))
        ):
            raise InputError(f"{output}: this is an input; choose another path for the model")
    wiring = Wiring(
        arguments.platform, arguments.type or NUMBER_TYPE, arguments.field and arguments.field.text
    )
    log, given, left = _read(arguments)
    with progress("fitting") as report:
        fitted = fit(log, _options(arguments, log, wiring, given), warn, report)
    write_text(output, fitted.text)
    model, rows = fitted.model, len(log.labels.indices)
    for notice in fitted.model.notices if left is not None else ():
        warn(notice)
    if arguments.json:
        print_json(
            {
                "model": str(output),
                "rows": rows,
                "classes": model.classes,
                "sensors": [sensor.name for sensor in model.sensors],
                "modes": dict(zip(model.classes, model.modes.counts.tolist(), strict=True)),
                "adapt": model.adapt,
                "cross_check": model.cross_check,
                "left": left or {},
            }
        )
        return 0
    if left is not None:
        show_wiring(model, left, console())
    _summarise(model, output, log, is_new=given.like is None)
    return 0


def _summarise(model: Model, output: Path, log: Log, is_new: bool) -> None:
    modes = "" if model.modes.are_single else f" in {len(model.modes)} modes"
    rate = f" at {log.timing.rate:.3g} Hz" if log.timing.rate else ""
    print(
        f"Wrote {printable(str(output))}: {len(model.sensors)} sensors and "
        f"{len(model.classes)} classes{modes} from {len(log.labels.indices):,} rows{rate}, "
        f"with budget {model.budget:g} and failures {model.failures}."
    )
    if is_new and model.adapt is not None:
        print("`adapt` paid on held-out rows, so it is on: give slow starters a `warmup`.")
    if is_new and model.cross_check:
        print("`cross_check` caught false readings in held-out rows, so it is on.")


def _read(arguments: argparse.Namespace) -> tuple[Log, Given, dict[str, str] | None]:
    """The log, what is to be written as it is, and if it is a bag, what was left out of it."""
    from rmpis_ros.fitting.log import Log

    path, given, left = table_of(arguments, "group", "rate", "type", "field"), Given(), None
    if arguments.like is not None:
        for flag in ("sensors", "ignore", "categorical", "type", "field", "origin"):
            if getattr(arguments, flag) and (flag, bool(path)) != ("ignore", True):
                raise InputError(
                    f"--like keeps the model's sensors; edit that, and remove --{flag}"
                )
        given = kept_of(arguments.like, open_model(arguments.like))
    with progress("reading") as report:
        if path is None:
            table, given, left = _read_bags(arguments, given, report)
        else:
            known = (
                None
                if given.like is None
                else {
                    x.name: x.emission.bins is None
                    for x in given.like.sensors
                    if x.emission.tells_class
                }
            )
            flags = ("label", "group", "ignore", "categorical", "time", "sensors")
            layout = Layout(**{flag: getattr(arguments, flag) for flag in flags}, known=known)
            table = read_labelled(path, layout, arguments.encoding, warn, report)
    if given.like is not None:
        table = in_terms_of(given.like, table, warn)
    return Log.of(table, warn), given, left


def _read_bags(
    arguments: argparse.Namespace, given: Given, report: Callable[[float], None]
) -> tuple[Labelled, Given, dict[str, str]]:
    with open_trip(arguments) as trip:
        from rmpis_ros.datasets.discovery.candidates import Wishes
        from rmpis_ros.datasets.discovery.wiring import found_log, known_log

        if given.like is not None:
            return known_log(trip, given, given.like, address_of(arguments, given.like), report)
        if arguments.remap:
            raise InputError("--remap goes with --like; a new model names the bag's own topics")
        wishes = Wishes(
            *(
                Patterns(f"--{x}", getattr(arguments, x))
                for x in ("sensors", "ignore", "categorical")
            )
        )
        address = Address(arguments.namespace, arguments.diagnostics_topic)
        return found_log(trip, wishes, arguments.origin, address, report)


def _options(arguments: argparse.Namespace, log: Log, wiring: Wiring, given: Given) -> Options:
    from rmpis_ros.fitting.fit import Options

    flags = ("budget", "failures", "switch_rate", "horizon")
    chosen = {key: (x, "as given") for key in flags if (x := getattr(arguments, key)) is not None}
    if given.like is None:
        chosen = {key: each for key, each in chosen.items() if key == "horizon"}
    penalties = _read_penalties(arguments, log.labels.names)
    given = replace(
        given,
        settings={**given.settings, **chosen},
        penalties=given.penalties if penalties is None else penalties,
    )
    rate = (
        arguments.rate
        or log.timing.rate
        or (max(x.source.rate for x in given.like.sensors) if given.like else 1.0)
    )
    options = Options(
        penalties,
        arguments.budget,
        arguments.failures,
        rate,
        arguments.switch_rate,
        arguments.modes,
        wiring,
        given,
    )
    return options if given.like is None else options.like(given.like)


def _read_penalties(arguments: argparse.Namespace, classes: tuple[str, ...]) -> FloatArray | None:
    if arguments.penalties is None:
        return None
    matrix = read_matrix(arguments.penalties, Choice(classes), arguments.encoding)
    if matrix.row_names is None and matrix.column_names is None:
        raise matrix.error("it names no classes; add them as a first row and a first column")
    values = penalties.from_matrix(matrix, classes, warn, others=True)
    if others := [name for name in matrix.row_names or () if name not in classes]:
        warn(f"{matrix.path}: the log has no rows of {listed(others)}, so the model has none")
    return values
