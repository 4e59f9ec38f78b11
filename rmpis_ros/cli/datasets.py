"""The arguments of the commands that read a labelled log: a table, or bags with their truth."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from rmpis_ros.cli.address import add_address
from rmpis_ros.cli.common import checked, warn
from rmpis_ros.datasets.bags.logbook_columns import column_rule
from rmpis_ros.datasets.bags.logbook_rows import Style
from rmpis_ros.datasets.bags.logbook_times import read_zone
from rmpis_ros.errors import InputError
from rmpis_ros.files.csv_stream import is_bag
from rmpis_ros.files.scalars import POSITIVE
from rmpis_ros.sources.routes import Address

if TYPE_CHECKING:
    from rmpis_ros.datasets.bags.reader import LabelledBags

_BAG_SUFFIXES = (".mcap", ".db3", ".zstd", ".bag")


def add_dataset(parser: argparse.ArgumentParser) -> None:
    """Add LOG, and the flags that say where the truth is."""
    add = parser.add_argument
    add(
        "logs",
        metavar="LOG",
        type=Path,
        nargs="+",
        help="one or more bags, or one or more CSV files with a header",
    )
    add("--label", metavar="NAME", help="the column, or the bag's topic, that has the classes")
    add(
        "--logbook",
        metavar="CSV",
        type=Path,
        action="append",
        default=[],
        help="for bags: the start, end and class of each span; give it once, or once for each bag",
    )
    add(
        "--logbook-columns",
        metavar="PART=NAME",
        type=checked(column_rule),
        nargs="+",
        action="extend",
        default=[],
        help="its columns for start, end or duration, class and track, if they are not recognised",
    )
    add("--frame-rate", metavar="HZ", type=checked(POSITIVE), help="of a logbook's h:mm:ss:ff")
    add(
        "--timezone", metavar="ZONE", type=checked(read_zone), help="of the logbook, such as +01:00"
    )
    add("--time", metavar="COLUMN", help="a table's clock, by which rates are measured")
    add("--encoding", metavar="NAME", help="the code page, such as cp1252, if it is not Unicode")
    add_address(parser)


def tables_of(arguments: argparse.Namespace, *table_flags: str) -> list[Path]:
    """The tables; none if the logs are bags. Flags that do not go with either are refused."""
    if all(map(_is_bag, arguments.logs)):
        if bool(arguments.label) == bool(arguments.logbook):
            raise InputError(
                "say what was true in the bag, by either --logbook CSV or --label TOPIC"
            )
        for flag in ("time", *table_flags):
            if getattr(arguments, flag) is not None:
                raise InputError(f"--{flag} is for tables, as a bag says that itself; remove it")
        return []
    tables = [each for each in arguments.logs if not _is_bag(each)]
    for table in tables:
        if not table.exists():
            raise InputError(f"{table}: cannot read: No such file or directory")
    if len(tables) < len(arguments.logs):
        raise InputError(f"{tables[0]} is no bag; give either tables or bags")
    if arguments.logbook or not arguments.label:
        raise InputError(f"{tables[0]} is a table; name its column of classes with --label")
    return tables


@contextmanager
def open_bags(arguments: argparse.Namespace, address: Address) -> Iterator["LabelledBags"]:
    """The bags, with their truth."""
    from rmpis_ros.datasets.bags.reader import LabelledBags, Labels
    from rmpis_ros.datasets.bags.timeline import open_legs

    columns = dict(arguments.logbook_columns)
    style = Style(arguments.timezone, arguments.encoding, columns, arguments.frame_rate)
    with open_legs(arguments.logs) as legs:
        yield LabelledBags(legs, Labels(arguments.label, arguments.logbook, style), address, warn)


def _is_bag(path: Path) -> bool:
    if path.is_dir() or path.suffix in _BAG_SUFFIXES or path.name == "metadata.yaml":
        return True
    if path.is_file():  # and not a pipe, which can be read only once
        with suppress(OSError), path.open("rb") as file:
            return is_bag(file.read(16))
    return False
