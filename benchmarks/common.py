"""What the benchmarks share: the way to the reference data, and their tables."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path


def reference_file(name: str) -> Path:
    """A file of the reference data. Ends the benchmark, saying so, if it is absent."""
    path = Path(os.environ.get("RMPIS_DATA", Path(__file__).resolve().parents[2] / "shared"), name)
    if not path.is_file():
        print(f"skipped: the reference data has no {name}; set RMPIS_DATA to its folder")
        sys.exit(0)
    return path


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
