"""What the benchmarks on labelled tables share: the tables, and the command."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from common import reference_file

from rmpis_ros.cli.main import main
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.evaluation.rows import rows_for
from rmpis_ros.model.types import Model

NAMES = "sonar_ring", "body_worn", "gas", "terrain"


def reference_table(name: str) -> Path:
    """A table of the reference data."""
    return reference_file(f"tables/{name}.csv")


def held_out_rows(model: Model, name: str) -> Dataset[Feature]:
    """A data set's test file, in a model's symbols."""
    return rows_for(
        model, read_table(reference_table(f"{name}_test"), Layout("label", model=model))
    )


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
