"""What the benchmarks on labelled tables share: the tables, and the command."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from common import reference_file

from rmpis_ros.cli.main import main

NAMES = "sonar_ring", "body_worn", "gas", "terrain"


def reference_table(name: str) -> Path:
    """A table of the reference data."""
    return reference_file(f"tables/{name}.csv")


def rmpis(*words: object) -> dict[str, Any]:
    """Run a command as a user would, and return its JSON."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([*map(str, words), "--json"])
    if code:
        sys.exit(err.getvalue())
    result: dict[str, Any] = json.loads(out.getvalue())
    return result


def fit(folder: Path, name: str, *flags: object) -> Path:
    """Fit a model to a data set's training file."""
    path, group = folder / f"{name}.yaml", ("--group", "run") if name == "terrain" else ()
    rmpis("fit", reference_table(f"{name}_train"), "--label", "label", "-o", path, *group, *flags)
    return path
