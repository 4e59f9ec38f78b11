"""What the subcommands share: the model argument, checked flags, warnings and JSON."""

import argparse
import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from rmpis_ros.errors import InputError, printable
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.shipped import locate
from rmpis_ros.model.types import Model

T = TypeVar("T")


def checked(kind: Callable[[object], T]) -> Callable[[str], T]:
    """An argparse `type` that applies one of `files.scalars`, and keeps its message."""

    def convert(text: str) -> T:
        try:
            return kind(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def add_model(parser: argparse.ArgumentParser) -> None:
    """Add the MODEL argument."""
    parser.add_argument(
        "model",
        metavar="MODEL",
        type=locate,
        help="a model file, or the name of a shipped one such as `maritime`",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, and no more")


def open_model(path: Path) -> Model:
    """Load a model and pass its notices on."""
    model = load_model(path)
    for notice in model.notices:
        warn(notice)
    return model


def warn(message: str) -> None:
    """Print a warning on standard error."""
    print(f"rmpis: warning: {printable(message)}", file=sys.stderr)


def print_json(result: Mapping[str, object]) -> None:
    """Print the result as strict JSON."""
    print(json.dumps(result, indent=2, allow_nan=False))
