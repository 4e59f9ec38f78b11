"""A selection and its explanation, for the terminal and as JSON."""

from dataclasses import asdict, dataclass

import numpy as np
from rich.console import Console
from rich.table import Table

from rmpis_ros.diagnostics.coverage import gaps
from rmpis_ros.errors import printable
from rmpis_ros.model.types import Model
from rmpis_ros.report.tables import titled_table
from rmpis_ros.selection.api import Selection
from rmpis_ros.selection.explanation import Explanation
from rmpis_ros.selection.paper.theorems import PaperBound
from rmpis_ros.selection.problem import Problem

_SHOWN = 8


@dataclass(frozen=True)
class SelectionReport:
    """All that `rmpis select` says."""

    model: Model
    problem: Problem
    solver: str
    selection: Selection
    explanation: Explanation
    bound: PaperBound | None
    """For the paper's two algorithms."""

    def as_json(self) -> dict[str, object]:
        """What `--json` prints."""
        classes, sensors, explanation = self.model.classes, self.model.sensors, self.explanation
        return asdict(self.selection) | {
            "solver": self.solver,
            "objective": self.problem.objective,
            "budget": self.problem.budget,
            "cost": self._cost(),
            "confused": [
                mistake._asdict()
                | {"true": classes[mistake.true], "reported": classes[mistake.reported]}
                for mistake in explanation.mistakes
            ],
            "without": [
                part._asdict() | {"sensor": sensors[part.sensor].name}
                for part in explanation.contributions
            ],
            "inseparable": [
                {"classes": [classes[first], classes[second]], "confusion": confusion}
                for first, second, confusion in explanation.inseparable
            ],
            "zones": self._zones(),
            "paper_bound": self.bound and asdict(self.bound),
        }

    def show(self, console: Console) -> None:
        """Print the report."""
        console.print(self._summary())
        if self.selection.selected:
            console.print("\nWhat each sensor contributes")
            console.print(self._sensors())
        self._show_mistakes(console)
        self._show_inseparable(console)

    @property
    def coverage(self) -> tuple[list[int], list[int]]:
        """The selected sensors, and those that the worst attack leaves."""
        index, selection = self.model.index, self.selection
        left = (name for name in selection.selected if name not in selection.worst_attack)
        return list(map(index, selection.selected)), list(map(index, left))

    def _zones(self) -> list[dict[str, object]]:
        model, zones, (selected, left) = self.model, self.model.zones, self.coverage
        unseen, lost = model.unseen(selected), model.unseen(left)
        return [
            {
                "weight": float(zones.weights[zone]),
                "sectors": [x.as_keys() for x in zones.sectors(np.arange(len(zones)) == zone)],
                "sensors": model.names(seen.nonzero()[0].tolist()),
                "covered": not unseen[zone],
                "covered_after_attack": not lost[zone],
            }
            for zone, seen in enumerate(zones.seen)
        ]

    def _cost(self) -> float:
        costs = (self.model.sensors[part.sensor].cost for part in self.explanation.contributions)
        return float(f"{sum(costs):.14g}")

    def _summary(self) -> Table:
        selection, problem = self.selection, self.problem
        losses = f"{selection.failures} platform{'' if selection.failures == 1 else 's'} lost"
        if selection.degraded:
            losses += f" (degraded: {problem.failures} asked)"
        proof = f"not proven optimal; no set is below {selection.lower_bound:.4g}"
        rows = {
            "Selected": _listed(selection.selected),
            "Cost": f"{self._cost():g} of {problem.budget:g}",
            "Worst loss": f"{_listed(selection.worst_attack)}, by the model; {losses}",
            "Risk after it": f"{_penalty(selection.worst_penalty, selection.attack_exact)}, "
            f"{'proven optimal' if selection.optimal else proof}",
            "With none lost": _penalty(selection.nominal_penalty),
            "Solver": f"{self.solver}, objective {problem.objective}, {selection.seconds:.3f} s"
            + (f", beta {selection.beta:.4g}" if self.solver == "robust-greedy" else ""),
        }
        if self.model.has_views:
            selected, left = self.coverage
            rows |= {
                "Uncovered": gaps(self.model, selected),
                "After the loss": gaps(self.model, left),
            }
        if self.bound is not None:
            rows[f"Theorem {self.bound.theorem}"] = (
                f"does not apply: {'; '.join(self.bound.unmet)}"
                if self.bound.fraction is None
                else f"the paper's formula gives {self.bound.fraction:.3g} of the optimal utility"
            )
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for row in rows.items():
            grid.add_row(*row)
        return grid

    def _sensors(self) -> Table:
        table = titled_table(
            ("sensor", "platform", "lost"),
            ("cost", "risk\nwithout it", "the same with\nnothing lost"),
        )
        for part in self.explanation.contributions:
            sensor = self.model.sensors[part.sensor]
            table.add_row(
                printable(sensor.name),
                printable(sensor.platform or "-"),
                "yes" if sensor.name in self.selection.worst_attack else "",
                f"{sensor.cost:g}",
                _penalty(part.worst_penalty, part.attack_exact),
                _penalty(part.nominal_penalty),
            )
        return table

    def _show_mistakes(self, console: Console) -> None:
        mistakes = self.explanation.mistakes
        if not mistakes:
            console.print("\nAfter the worst loss, no confusion brings a risk.")
            return
        console.print("\nConfused after the worst loss")
        table = titled_table(("true class", "taken for"), ("confusion", "risk"))
        for true, reported, confusion, penalty in mistakes[:_SHOWN]:
            names = (printable(self.model.classes[index]) for index in (true, reported))
            table.add_row(*names, f"{confusion:.3g}", _penalty(penalty))
        if rest := mistakes[_SHOWN:]:
            table.add_row(f"{len(rest)} more", "", "", _penalty(sum(m.penalty for m in rest)))
        console.print(table)

    def _show_inseparable(self, console: Console) -> None:
        pairs, classes = self.explanation.inseparable, self.model.classes
        within = " within the horizon" if self.model.horizon else ""
        if not pairs:
            console.print(f"\nThe available sensors can separate every pair of classes{within}.")
            return
        console.print(f"\nNo available sensor separates these{within}")
        for first, second, _ in pairs[:_SHOWN]:
            console.print(printable(f"  {classes[first]} and {classes[second]}"))
        if pairs[_SHOWN:]:
            console.print(f"  {len(pairs) - _SHOWN} more pairs; --json lists them all")


def _listed(names: tuple[str, ...]) -> str:
    return printable(", ".join(names)) or "none"


def _penalty(value: float, exact: bool = True) -> str:
    return f"{'' if exact else 'at least '}{value:.4g}"
