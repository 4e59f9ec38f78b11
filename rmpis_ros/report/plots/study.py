"""The nine panels of the paper's Figure 2."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rmpis_ros.evaluation.study import PANELS, Panel, Trial
from rmpis_ros.report.plots.figures import COLOURS, figure
from rmpis_ros.report.study import TITLES

_MEASURES = {
    "utility": ("utility_ratio", "utility / optimal utility"),
    "penalty": ("penalty", "risk after the worst loss"),
}
_SOLVERS = ("robust-greedy", "surrogate-greedy", "auto", "oblivious", "greedy", "pro")
_COLOUR = dict(zip(_SOLVERS, COLOURS, strict=False))
_MARKER = dict(zip(_SOLVERS, "osDv^x", strict=True))


def plot_panels(trials: Sequence[Trial], folder: Path) -> list[Path]:
    """Draw the panels by the paper's measure, and again by the penalty left; return the files."""
    files = []
    for name, (field, title) in _MEASURES.items():
        files.append(folder / f"{name}.png")
        with figure(files[-1], 12, 9.5) as drawn:
            drawn.supxlabel("Lines are means over instances; bands span the middle half.", size=10)
            # The legend stands above the panels, in the room that this blank title keeps free.
            drawn.suptitle(" ", size=18)
            for axes, panel in zip(drawn.subplots(3, 3).flat, PANELS, strict=False):
                own = [trial for trial in trials if trial.panel == panel.name]
                _draw(axes, panel, own, attrgetter(field))
                axes.set_ylabel(title)
            keys = [Line2D([], [], color=_COLOUR[s], marker=_MARKER[s]) for s in _SOLVERS]
            drawn.legend(keys, [TITLES[s] for s in _SOLVERS], loc="upper center", ncol=len(keys))
    return files


def _draw(
    axes: Axes, panel: Panel, trials: Sequence[Trial], measure: Callable[[Trial], float]
) -> None:
    for solver in (*panel.solvers, "auto"):
        values = np.array([measure(trial) for trial in trials if trial.solver == solver])
        colour, marker = _COLOUR[solver], _MARKER[solver]
        if not panel.settings:
            axes.plot(
                np.arange(1, len(values) + 1),
                np.sort(values),
                marker,
                color=colour,
                ms=4,
                mfc="none",
            )
            continue
        labels = [setting.label for setting in panel.settings]
        values = values.reshape(-1, len(labels))
        low, high = np.percentile(values, [25, 75], axis=0)
        axes.fill_between(labels, low, high, color=colour, alpha=0.12, linewidth=0)
        axes.plot(labels, values.mean(axis=0), color=colour, marker=marker)
    penalties = "maritime" if panel.maritime else "random"
    axes.set_title(f"({panel.name}) {panel.objective} objective, {penalties} penalties", loc="left")
    axes.set_xlabel(panel.title + ("" if panel.settings else ", sorted"))
    axes.grid(True)
