"""Make a calibrated model from a labelled table, with one sensor for each column.

Numeric columns are binned, other columns are categories, and a blank cell is no evidence.
Keep the rows in time order: modes, weights and rates are chosen on held-out blocks of them, or
on held-out groups. They are chosen for the budget and failures, so give the real ones.
"""

import argparse
from pathlib import Path

from rmpis_ros.arrays import FloatArray
from rmpis_ros.cli.common import add_json, checked, print_json, warn
from rmpis_ros.cli.tables import add_table
from rmpis_ros.errors import InputError, printable
from rmpis_ros.files.atomic import write_text
from rmpis_ros.files.matrix.reader import read_matrix
from rmpis_ros.files.notices import listed
from rmpis_ros.files.scalars import COUNT, NON_NEGATIVE, POSITIVE, Choice, Number
from rmpis_ros.fitting.wiring import NUMBER_TYPE, Wiring
from rmpis_ros.logs.labelled import Layout, read_labelled
from rmpis_ros.model import penalties
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import message_type
from rmpis_ros.report.terminal import progress

EXAMPLE = "rmpis fit log.csv --label class --ignore time --rate 10 --budget 6 -o model.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_table(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="MODEL", type=Path, required=True, help="the file to write")
    for flag, metavar, text in (
        ("--ignore", "COLUMN", "columns that are no sensors"),
        ("--categorical", "COLUMN", "columns whose numbers are names, not amounts"),
        ("--platform", "[NAME=]GLOB", "for each platform, a pattern on its sensors' columns"),
    ):
        add(flag, metavar=metavar, nargs="+", action="extend", default=[], help=text)
    add("--group", metavar="COLUMN", help="rows that share its value are held out together")
    add("--penalties", metavar="CSV", type=Path, help="true classes by reported (default: all 1)")
    add("--budget", metavar="K", type=checked(POSITIVE), help="sensors active at once (default: 8)")
    add("--failures", metavar="A", type=checked(COUNT), help="losses to survive (default: 1)")
    add(
        "--rate",
        metavar="HZ",
        type=checked(POSITIVE),
        default=1.0,
        help="rows a second (default: 1)",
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
        default=NUMBER_TYPE,
        help="the message type of the numeric columns (default: %(default)s)",
    )
    add("--field", type=checked(FieldPath.parse), help="the number's path in it (default: data)")
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Fit, and write the model."""
    from rmpis_ros.fitting.fit import Options, fit  # scipy would slow --help down
    from rmpis_ros.fitting.log import Log

    output: Path = arguments.output
    for source in filter(None, (arguments.table, arguments.penalties)):
        if source.exists() and output.exists() and output.samefile(source):
            raise InputError(f"{output}: this is an input; choose another path for the model")
    wiring = Wiring(arguments.platform, arguments.type, arguments.field and arguments.field.text)
    layout = Layout(arguments.label, arguments.group, arguments.ignore, arguments.categorical)
    with progress("reading") as report:
        log = Log.of(read_labelled(arguments.table, layout, arguments.encoding, warn, report), warn)
    options = Options(
        penalties=_read_penalties(arguments, log.labels.names),
        budget=arguments.budget,
        failures=arguments.failures,
        rate=arguments.rate,
        switch_rate=arguments.switch_rate,
        modes=arguments.modes,
        wiring=wiring,
    )
    with progress("fitting") as report:
        fitted = fit(log, options, warn, report)
    write_text(output, fitted.text)
    model, rows = fitted.model, len(log.labels.indices)
    if arguments.json:
        sensors = [sensor.name for sensor in model.sensors]
        print_json(
            {
                "model": str(output),
                "rows": rows,
                "classes": model.classes,
                "sensors": sensors,
                "modes": dict(zip(model.classes, model.modes.counts.tolist(), strict=True)),
                "adapt": model.adapt,
                "cross_check": model.cross_check,
            }
        )
    else:
        modes = "" if model.modes.are_single else f" in {len(model.modes)} modes"
        print(
            f"Wrote {printable(str(output))}: {len(model.sensors)} sensors and "
            f"{len(model.classes)} classes{modes} from {rows:,} rows, "
            f"with budget {model.budget:g} and failures {model.failures}."
        )
        if model.adapt is not None:
            print("`adapt` paid on held-out rows, so it is on: give slow starters a `warmup`.")
        if model.cross_check:
            print("`cross_check` caught false readings in held-out rows, so it is on.")
    return 0


def _read_penalties(arguments: argparse.Namespace, classes: tuple[str, ...]) -> FloatArray | None:
    if arguments.penalties is None:
        return None
    matrix = read_matrix(arguments.penalties, Choice(classes), arguments.encoding)
    if matrix.row_names is None and matrix.column_names is None:
        raise matrix.error("it names no classes; add them as a first row and a first column")
    values = penalties.from_matrix(matrix, classes, warn, others=True)
    if others := [name for name in matrix.row_names or () if name not in classes]:
        warn(f"{matrix.path}: the table has no rows of {listed(others)}, so the model has none")
    return values
