"""The experiments of the paper's Section 5, with our solver beside its algorithms."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.model.types import Objective
from rmpis_ros.selection.paper.greedy import DEFAULT_BETA
from rmpis_ros.selection.paper.theorems import PaperBound, theorem_2, theorem_3
from rmpis_ros.selection.problem import Confusion, Problem, indices
from rmpis_ros.selection.solvers import solve

_CLASSES = 10
_AUTO_WORK = 1.0
_BASELINES = ("oblivious", "greedy", "pro")

Chance = np.random.RandomState  # unlike a Generator's, its stream is the same in every numpy


class Setting(NamedTuple):
    """One position along a panel's axis."""

    label: str
    budget: int
    failures: int
    beta: float = DEFAULT_BETA


@dataclass(frozen=True)
class Panel:
    """One experiment. Those named by a letter are the panels of the paper's Figure 2."""

    name: str
    title: str
    objective: Objective
    solvers: tuple[str, ...]
    """The paper's algorithm first."""
    settings: tuple[Setting, ...] = ()
    """With none, each instance draws its budget and failures."""
    maritime: bool = False
    """Whether the penalties are the maritime ones, and not random."""
    sensors: int = 10
    share: float = 1.0
    """Its number of instances, relative to the case study's."""
    weak: bool = False
    """Whether each sensor singles out just one class."""


@dataclass(frozen=True)
class Trial:
    """One solver on one instance."""

    panel: str
    setting: Setting
    instance: int
    solver: str
    penalty: float
    optimum: float
    utility_ratio: float
    """The paper's measure: (m - penalty) / (m - optimum)."""
    bound: PaperBound | None
    """The theorem for the panel's own algorithm."""


_ONE, _TWO = ("robust-greedy",), ("surrogate-greedy",)
_HALF = tuple(Setting(str(k), k, math.ceil(k / 2)) for k in (3, 5, 7, 9))
_FAILURES = tuple(Setting(str(a), 9, a) for a in (5, 6, 7, 8))
_BUDGETS = tuple(Setting(str(k), k, 3) for k in (5, 6, 7, 8))
_BETAS = tuple(Setting(str(beta), 9, 4, beta) for beta in (1.1, 1.4, 1.7, 2.1))
_WIDE = tuple(Setting(str(k), k, 5, k // 5) for k in range(7, 20, 2))

PANELS = (
    Panel("a", "K, with A = ceil(K / 2)", "max", _ONE + _TWO, _HALF, maritime=True),
    Panel("b", "A, with K = 9", "max", _ONE, _FAILURES, maritime=True),
    Panel("c", "K, with A = 3", "max", _ONE, _BUDGETS, maritime=True),
    Panel("d", "beta, with K = 9 and A = 4", "max", _ONE, _BETAS, maritime=True),
    Panel("e", "K, with A = ceil(K / 2)", "total", _TWO, _HALF, maritime=True),
    Panel("f", "random instances", "max", _ONE, share=2),
    Panel("g", "random instances", "total", _TWO, share=2),
    Panel("h", "K, with A = 5 of 20", "max", _ONE + _BASELINES, _WIDE, sensors=20, share=0.2),
    Panel("i", "K, with A = 5 of 20", "total", _TWO + _BASELINES, _WIDE, sensors=20, share=0.2),
    Panel("f-weak", "random instances, weak sensors", "max", _ONE, share=2, weak=True),
    Panel("g-weak", "random instances, weak sensors", "total", _TWO, share=2, weak=True),
)


def run_study(
    maritime: FloatArray, seed: int, instances: int, progress: Callable[[float], None]
) -> list[Trial]:
    """Every trial. `maritime` is the case study's penalty matrix."""
    draws = [
        (number, panel, instance)
        for number, panel in enumerate(PANELS)
        for instance in range(math.ceil(instances * panel.share))
    ]
    trials: list[Trial] = []
    for done, (number, panel, instance) in enumerate(draws, 1):
        chance = Chance([seed, number, instance])
        xi = maritime if panel.maritime else random_penalties(chance, _CLASSES)
        confusion = random_confusion(chance, xi, panel.sensors, panel.weak)
        for setting in panel.settings or [_random_setting(chance)]:
            trials += _trials(panel, setting, instance, confusion)
        progress(done / len(draws))
    return trials


def random_penalties(chance: Chance, classes: int) -> FloatArray:
    """Uniform penalties off the diagonal, with each row scaled to sum to 1."""
    xi = chance.uniform(size=(classes, classes)) * (1 - np.eye(classes))
    return np.asarray(xi / xi.sum(axis=1, keepdims=True))


def random_confusion(chance: Chance, xi: FloatArray, sensors: int, weak: bool = False) -> Confusion:
    """Sensors that each have two or three groups, and put each class in one of them at random."""
    classes = len(xi)

    def groups() -> IntArray:
        if weak:
            return np.asarray(np.arange(classes) == chance.randint(classes), np.intp)
        return np.asarray(chance.randint(chance.randint(2, 4), size=classes), np.intp)

    first, second = np.triu_indices(classes, 1)
    labels = np.array([groups() for _ in range(sensors)])
    evidence = np.ascontiguousarray(labels[:, first] != labels[:, second], float)
    return Confusion.of_arrays(evidence, xi, False, np.ones(sensors), np.arange(sensors))


def _random_setting(chance: Chance) -> Setting:
    budget = int(chance.randint(5, 11))
    return Setting("", budget, int(chance.randint(1, budget)))


def _trials(panel: Panel, setting: Setting, instance: int, confusion: Confusion) -> Iterator[Trial]:
    usable = frozenset(range(panel.sensors))
    problem = Problem(confusion, setting.budget, setting.failures, panel.objective, usable)
    optimum = solve(problem, "brute-force" if panel.sensors <= 10 else "exact").worst_penalty
    penalties = {
        solver: solve(problem, solver, beta=setting.beta, work_limit=_AUTO_WORK).worst_penalty
        for solver in (*panel.solvers, "auto")
    }
    penalties["nothing"] = problem.nominal_penalty(indices(()))
    bound = theorem_2(problem, setting.beta) if panel.objective == "max" else theorem_3(problem)
    classes = len(confusion.xi)
    for solver, penalty in penalties.items():
        # Where the optimum itself is worth nothing, every set is optimal.
        ratio = (classes - penalty) / (classes - optimum) if classes - optimum > 1e-9 else 1.0
        own = bound if solver == panel.solvers[0] else None
        yield Trial(panel.name, setting, instance, solver, penalty, optimum, max(ratio, 0.0), own)
