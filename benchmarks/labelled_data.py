"""What the benchmarks on labelled tables share: the reference data, the command, and output."""

import io
import json
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from rmpis_ros.cli.main import main


def reference_table(name: str) -> Path:
    """A table of the reference data. Ends the benchmark, saying so, if it is absent."""
    folder = Path(os.environ.get("RMPIS_DATA", Path(__file__).resolve().parents[2] / "shared"))
    path = folder / "tables" / f"{name}.csv"
    if not path.is_file():
        print(f"skipped: the reference data has no tables/{path.name}; set RMPIS_DATA")
        sys.exit(0)
    return path


def rmpis(*words: object) -> dict[str, Any]:
    """Run a command as a user would, and return its JSON."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([*map(str, words), "--json"])
    if code:
        sys.exit(err.getvalue())
    result: dict[str, Any] = json.loads(out.getvalue())
    return result


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
