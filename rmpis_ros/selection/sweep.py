"""The best penalty for each budget and number of failures: how many sensors are needed?"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rmpis_ros.selection.attack import worst_attack
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.incumbent import above
from rmpis_ros.selection.problem import Problem, Solution, indices

_BUDGETS = 12
_FAILURES = 6
_MARGIN = 0.01


@dataclass(frozen=True)
class Sweep:
    """The answers over a grid."""

    budgets: tuple[float, ...]
    failures: tuple[int, ...]
    cells: dict[tuple[float, int], Solution]
    """By budget and failures. Absent where no affordable set outlasts so many failures."""
    targets: dict[int, float]
    """For each number of failures, a worst penalty that is good enough."""

    def column(self, failures: int) -> dict[float, Solution]:
        """The answers for so many failures, by rising budget."""
        return {budget: cell for (budget, lost), cell in self.cells.items() if lost == failures}

    def needed(self, failures: int) -> float | None:
        """The least budget at which a set was shown to reach the target."""
        for budget, cell in self.column(failures).items():
            if cell.attack_exact and cell.worst_penalty < above(self.targets[failures]):
                return budget
        return None


def usual_budgets(problem: Problem) -> list[float]:
    """Even steps up to twice the problem's budget, or to the cost of every usable sensor."""
    costs = problem.confusion.costs[indices(problem.usable)]
    if not costs.any():
        return [problem.budget]
    unit = float(costs[costs > 0].min())
    top = min(float(costs.sum()), max(2 * problem.budget, 8 * unit))
    step = unit * math.ceil(min(top / unit, 1e15) / _BUDGETS - 1e-9)
    budgets = {top, min(top, problem.budget), *np.arange(step, top, step).tolist()}
    return sorted({float(f"{budget:.14g}") for budget in budgets})


def usual_failures(problem: Problem) -> list[int]:
    """From none to one more than the problem's."""
    top = max(problem.failures + 1, 2)
    return sorted({*range(0, top, math.ceil(top / (_FAILURES - 1))), problem.failures, top})


def _usual_target(problem: Problem, failures: int) -> float:
    """The worst penalty with every usable sensor on, plus a hundredth of that with none."""
    attack = worst_attack(problem, indices(problem.usable), failures, Effort(work_limit=0.2))
    return attack.penalty + _MARGIN * problem.nominal_penalty(indices(()))


def sweep(
    problem: Problem,
    budgets: Sequence[float],
    failures: Sequence[int],
    target: float | None,
    solve: Callable[[Problem], Solution],
    progress: Callable[[float], None],
) -> Sweep:
    """Solve the problem for each budget and number of failures."""
    budgets, failures = sorted(set(budgets)), sorted(set(failures))
    # Posing the largest problem refuses required sensors that no budget can afford.
    required = replace(problem, budget=budgets[-1]).required
    cells: dict[tuple[float, int], Solution] = {}
    for done, (lost, budget) in enumerate(product(failures, budgets), 1):
        varied = replace(problem, budget=budget, failures=lost)
        if varied.spare(required) >= 0 and varied.survivable == lost:
            cells[budget, lost] = solve(varied)
        progress(done / (len(budgets) * len(failures)))
    targets = {a: _usual_target(problem, a) if target is None else target for a in failures}
    return Sweep(tuple(budgets), tuple(failures), cells, targets)
