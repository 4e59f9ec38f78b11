"""The study's results, for the terminal and as CSV."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rich.console import Console

from rmpis_ros.errors import printable
from rmpis_ros.evaluation.study import PANELS, Trial
from rmpis_ros.files.csv_writer import write_csv
from rmpis_ros.report.tables import titled_table
from rmpis_ros.selection.incumbent import above

TITLES = {
    "robust-greedy": "Algorithm 1",
    "surrogate-greedy": "Algorithm 2",
    "oblivious": "oblivious",
    "greedy": "greedy",
    "pro": "PRo",
    "auto": "ours (auto)",
    "nothing": "no sensor",
}

PUBLISHED = {"f": 0.7644, "g": 0.8061}
"""The mean utility ratios that the paper reports for its algorithms."""

_WHERE = ("panel", "instance", "budget", "failures", "beta")


class Result(NamedTuple):
    """One solver's means over one panel."""

    panel: str
    solver: str
    trials: int
    utility_ratio: float
    worst_penalty: float
    optimal_share: float


def summary(trials: Sequence[Trial]) -> Iterator[Result]:
    """The results of each panel and solver."""
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.panel, trial.solver].append(trial)
    for (panel, solver), group in groups.items():
        yield Result(
            panel,
            solver,
            len(group),
            fmean(trial.utility_ratio for trial in group),
            fmean(trial.penalty for trial in group),
            fmean(trial.penalty < above(trial.optimum) for trial in group),
        )


def show(trials: Sequence[Trial], files: Sequence[Path], console: Console) -> None:
    """Print the means, with the paper's own figures beside them."""
    panels = {panel.name: panel for panel in PANELS}
    numbers = ("utility\nratio", "in the\npaper", "risk", "optimal")
    table = titled_table(("panel", "objective", "solver"), numbers)
    for result in summary(trials):
        panel = panels[result.panel]
        first = result.solver == panel.solvers[0]
        table.add_row(
            *((panel.name, panel.objective) if first else ("", "")),
            TITLES[result.solver],
            f"{result.utility_ratio:.2%}",
            f"{PUBLISHED[panel.name]:.2%}" if first and panel.name in PUBLISHED else "",
            f"{result.worst_penalty:.3f}",
            f"{result.optimal_share:.0%}",
        )
    console.print(table)
    console.print()
    for theorem in (2, 3):
        bounded = [(t, t.bound.fraction) for t in trials if t.bound and t.bound.theorem == theorem]
        held = [t.utility_ratio >= bound - 1e-9 for t, bound in bounded if bound is not None]
        verdict = f", and holds on {sum(held)}" if held else ""
        console.print(
            f"Theorem {theorem} applies to {len(held)} of {len(bounded)} trials{verdict}."
        )
    console.print(printable(f"Wrote {', '.join(map(str, files))}"), soft_wrap=True)


def write_tables(trials: Sequence[Trial], folder: Path) -> list[Path]:
    """Write each trial, and each quantity in the theorems; return the files."""
    outcomes, bounds = folder / "trials.csv", folder / "bounds.csv"
    write_csv(
        outcomes,
        [*_WHERE, "solver", "worst_penalty", "optimum", "utility_ratio"],
        ([*_where(t), t.solver, t.penalty, t.optimum, t.utility_ratio] for t in trials),
    )
    write_csv(
        bounds,
        [*_WHERE, "theorem", "fraction", "unmet", "quantity", "closed_form", "defined"],
        (
            [
                *_where(trial),
                *(bound.theorem, bound.fraction, "; ".join(bound.unmet)),
                *(name, value, bound.defined[name] if bound.defined else None),
            ]
            for trial in trials
            if (bound := trial.bound)
            for name, value in bound.closed_form.items()
        ),
    )
    return [outcomes, bounds]


def _where(trial: Trial) -> tuple[object, ...]:
    setting = trial.setting
    return trial.panel, trial.instance, setting.budget, setting.failures, setting.beta
