"""The plot of a sweep."""

from pathlib import Path

from matplotlib.ticker import MaxNLocator

from rmpis_ros.report.plots.figures import figure
from rmpis_ros.selection.sweep import Sweep


def plot(sweep: Sweep, path: Path) -> None:
    """Draw the worst penalty against the budget, with a line for each number of failures."""
    with figure(path, 7, 4.2) as drawn:
        axes = drawn.subplots()
        for lost in sweep.failures:
            if not (column := sweep.column(lost)):
                continue
            penalties = [cell.worst_penalty for cell in column.values()]
            (line,) = axes.plot(list(column), penalties, marker="o", label=f"{lost} lost")
            unproven = {k: cell.worst_penalty for k, cell in column.items() if not cell.optimal}
            axes.plot(list(unproven), list(unproven.values()), "o", color=line.get_color(), mfc="w")
        if not all(cell.optimal for cell in sweep.cells.values()):
            axes.plot([], [], "o", color="grey", mfc="w", label="not proven optimal")
        enough = [(k, lost) for lost in sweep.failures if (k := sweep.needed(lost)) is not None]
        reached = [sweep.cells[key].worst_penalty for key in enough]
        axes.plot([k for k, _ in enough], reached, "ko", mfc="none", ms=13, label="enough")
        values = [cell.worst_penalty for cell in sweep.cells.values()] or [0.0]
        if max(values) > 20 * min(values) > 0:
            axes.set_yscale("log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=all(k % 1 == 0 for k in sweep.budgets)))
        axes.set(xlabel="budget", ylabel="risk after the worst loss")
        axes.grid(True)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
