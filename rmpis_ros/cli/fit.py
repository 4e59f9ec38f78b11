"""Make a calibrated model from bags with a logbook, or from labelled tables.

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
from rmpis_ros.cli.datasets import add_dataset, open_bags, tables_of
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature, encode
from rmpis_ros.datasets.patterns import Patterns
from rmpis_ros.datasets.tables.reader import Layout, read_tables
from rmpis_ros.errors import InputError
from rmpis_ros.files.atomic import write_text
from rmpis_ros.files.matrix.reader import read_matrix
from rmpis_ros.files.notices import listed
from rmpis_ros.files.scalars import COUNT, NON_NEGATIVE, POSITIVE, Choice, Number
from rmpis_ros.fitting.config import NUMBER_TYPE, FitConfig
from rmpis_ros.fitting.like import in_terms_of, like
from rmpis_ros.model import penalties
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import message_type
from rmpis_ros.model.shipped import locate
from rmpis_ros.report.fit import assessment_json, show_summary, show_views, show_wiring
from rmpis_ros.report.terminal import console, progress

if TYPE_CHECKING:
    from rmpis_ros.datasets.discovery.wiring import Wired

EXAMPLE = "rmpis fit trip_bag --logbook logbook.csv --budget 4 --failures 1 -o robot.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_dataset(parser)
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
    add("--seed", type=checked(COUNT), default=0, help="for the clustering (default: 0)")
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
    dataset, config, left = _read(arguments)
    with progress("fitting") as report:
        fitted = fit(dataset, _with_flags(config, arguments, dataset), warn, report)
    write_text(output, fitted.text)
    model, rows = fitted.model, len(dataset)
    sources = {x: each.comments["view"] for x, each in config.sensors.items() if each.comments}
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
                "unknown": model.unknown,
                "hold": model.hold,
                "views": sources,
                "left": left or {},
                "held_out": fitted.assessment and assessment_json(fitted.assessment),
            }
        )
        return 0
    if left is not None:
        show_wiring(model, left, console())
        show_views(model, sources, console())
    rate = arguments.rate or dataset.timing.rate
    show_summary(fitted, output, rows, rate, config.like is None, console())
    return 0


def _read(
    arguments: argparse.Namespace,
) -> tuple[Dataset[Feature], FitConfig, dict[str, str] | None]:
    """The dataset, what is to be written as it is, and if it is a bag, what was left out of it."""
    config = FitConfig(
        budget=arguments.budget,
        failures=arguments.failures,
        switch_rate=arguments.switch_rate,
        modes=arguments.modes,
        seed=arguments.seed,
        platforms=arguments.platform,
        type=arguments.type or NUMBER_TYPE,
        field=arguments.field and arguments.field.text,
    )
    tables, left = tables_of(arguments, "group", "rate", "type", "field"), None
    if arguments.like is not None:
        for flag in ("sensors", "ignore", "categorical", "type", "field", "origin"):
            if getattr(arguments, flag) and (flag, bool(tables)) != ("ignore", True):
                raise InputError(
                    f"--like keeps the model's sensors; edit that, and remove --{flag}"
                )
        config = like(config, arguments.like, open_model(arguments.like))
    with progress("reading") as report:
        if not tables:
            dataset, sensors, settings, left = _read_bags(arguments, config, report)
            config = replace(config, sensors=sensors, settings={**config.settings, **settings})
        else:
            flags = ("label", "group", "ignore", "categorical", "time", "sensors", "rate")
            layout = Layout(**{x: getattr(arguments, x) for x in flags}, model=config.like)
            dataset = read_tables(tables, layout, arguments.encoding, warn, report)
    if config.like is not None:
        dataset = in_terms_of(config.like, dataset, warn)
    return encode(dataset), config, left


def _read_bags(
    arguments: argparse.Namespace, config: FitConfig, report: Callable[[float], None]
) -> Wired:
    address = address_of(arguments, config.like)
    with open_bags(arguments, address) as bags:
        from rmpis_ros.datasets.discovery.candidates import FieldFilter
        from rmpis_ros.datasets.discovery.wiring import discover, measure_again

        if (model := config.like) is not None:
            return measure_again(bags, model, config.sensors, address, report)
        flags = "sensors", "ignore", "categorical"
        wanted = FieldFilter(*(Patterns(f"--{x}", getattr(arguments, x)) for x in flags))
        return discover(bags, wanted, arguments.origin, address, report)


def _with_flags(
    config: FitConfig, arguments: argparse.Namespace, dataset: Dataset[Feature]
) -> FitConfig:
    """With those that can be understood only once the dataset has been read."""
    flags = ("switch_rate", "horizon", *(("budget", "failures") if config.like else ()))
    given = {key: (x, "as given") for key in flags if (x := getattr(arguments, key)) is not None}
    if (penalties := _read_penalties(arguments, dataset.classes)) is not None:
        config = replace(config, penalties=penalties)
    usual = max(x.source.rate for x in config.like.sensors) if config.like else 1.0
    rate = arguments.rate or dataset.timing.rate or usual
    return replace(config, settings={**config.settings, **given}, rate=rate)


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
