"""A sweep, for the terminal, as JSON and as CSV."""

from pathlib import Path

from rich.console import Console

from rmpis_ros.files.csv_writer import write_csv
from rmpis_ros.model.types import Model
from rmpis_ros.report.tables import titled_table
from rmpis_ros.selection.problem import Solution
from rmpis_ros.selection.sweep import Sweep

_FIGURES = ("worst_penalty", "nominal_penalty", "lower_bound", "optimal", "attack_exact")
_MARKS = {
    "*": "the best found, not proven optimal",
    "?": "an estimate: the limit ended the search for the worst loss",
    "-": "no allowed set within this budget outlasts so many failures",
}


def as_json(sweep: Sweep, model: Model) -> dict[str, object]:
    """What `--json` prints."""
    return {
        "needed": [
            {"failures": lost, "target": target, "budget": sweep.needed(lost)}
            for lost, target in sweep.targets.items()
        ],
        "cells": [
            {"budget": budget, "failures": lost, "selected": model.names(cell.selected)}
            | {name: getattr(cell, name) for name in _FIGURES}
            for (budget, lost), cell in sweep.cells.items()
        ],
    }


def write_table(sweep: Sweep, model: Model, path: Path) -> None:
    """Write a row for each cell."""
    rows = (
        [*key, *(getattr(cell, name) for name in _FIGURES), "; ".join(model.names(cell.selected))]
        for key, cell in sweep.cells.items()
    )
    write_csv(path, ["budget", "failures", *_FIGURES, "selected"], rows)


def show(sweep: Sweep, console: Console) -> None:
    """Print the table, and the budget that each number of failures needs."""
    console.print("Risk after the worst loss")
    table = titled_table((), ("budget", *(f"{lost} lost" for lost in sweep.failures)))
    marks = set()
    for budget in sweep.budgets:
        cells = [_text(sweep.cells.get((budget, lost))) for lost in sweep.failures]
        marks |= {cell[-1] for cell in cells}
        table.add_row(f"{budget:g}", *cells)
    console.print(table)
    for mark, meaning in _MARKS.items():
        if mark in marks:
            console.print(f"{mark} {meaning}")
    console.print("\nThe budget that is enough")
    for lost, goal in sweep.targets.items():
        needed = sweep.needed(lost)
        answer = "none of these" if needed is None else f"{needed:g}"
        console.print(f"  with {lost} lost: {answer}, for a risk of at most {goal:.4g}")


def _text(cell: Solution | None) -> str:
    if cell is None:
        return "-"
    mark = "" if cell.optimal else "*" if cell.attack_exact else "?"
    return f"{cell.worst_penalty:.4g}{mark}"
