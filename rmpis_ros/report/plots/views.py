"""The plot of a selection's views."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from rmpis_ros.model import plan
from rmpis_ros.model.types import Model
from rmpis_ros.report.plots.figures import COLOURS, figure, label


def plot(model: Model, selected: Collection[int], left: Collection[int], path: Path) -> None:
    """Draw what the `selected` sensors see, and beside it what those `left` by the attack do."""
    panels = {"Nothing lost": selected}
    if len(left) < len(selected):
        panels["After the worst loss"] = left
    with figure(path, 5.4 * len(panels), 5.8) as drawn:
        for number, (title, sensors) in enumerate(panels.items(), 1):
            axes = drawn.add_subplot(1, len(panels), number)
            _draw(axes, model, sensors)
            axes.set_title(f"{title}: {100 * model.uncovered(sensors):.3g}% uncovered, in orange")


def _draw(axes: Any, model: Model, active: Collection[int]) -> None:
    """Ahead is up."""

    def axes_of(points: list[complex]) -> tuple[list[float], list[float]]:
        return [-each.imag for each in points], [each.real for each in points]

    for hole in plan.holes(model, active):
        axes.fill(*axes_of(hole), color=COLOURS[1], alpha=0.3, linewidth=0)
    for wedge in plan.wedges(model, active):
        colour = COLOURS[0] if wedge.is_active else "#999999"
        axes.plot(*axes_of(wedge.outline), color=colour, lw=1.4 if wedge.is_active else 0.6)
        if wedge.is_active and any(
            model.sensors[model.index(x)].emission.tells_class for x in wedge.names
        ):
            axes.fill(*axes_of(wedge.outline), color=colour, alpha=0.15, linewidth=0)
        names = "\n".join(map(label, wedge.names))
        at = -wedge.label_at.imag, wedge.label_at.real
        axes.text(*at, names, color=colour, ha="center", va="center", fontsize="small")
    everywhere = model.names(i for i in active if model.sensors[i].geometry.view is None)
    note = f"\nSeeing everywhere: {label(', '.join(everywhere))}" if everywhere else ""
    limits = -1.05 * plan.reach(model), 1.05 * plan.reach(model)
    axes.plot(0, 0, "k^")
    axes.set(aspect="equal", xlim=limits, ylim=limits, ylabel="metres ahead")
    axes.set_xlabel(f"metres to starboard{note}", wrap=True)
