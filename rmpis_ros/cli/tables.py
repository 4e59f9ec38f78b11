"""The arguments of the commands that read a labelled table."""

import argparse
from pathlib import Path


def add_table(parser: argparse.ArgumentParser) -> None:
    """Add TABLE, `--label` and `--encoding`."""
    parser.add_argument("table", metavar="TABLE", type=Path, help="a CSV file with a header")
    parser.add_argument("--label", metavar="COLUMN", required=True, help="the column of classes")
    parser.add_argument(
        "--encoding", metavar="NAME", help="the code page, such as cp1252, if it is not Unicode"
    )
