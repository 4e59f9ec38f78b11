"""`exact` against HiGHS and CP-SAT on the small and medium reference instances.

The peers solve the usual program, on one thread, with attacks added lazily:

    minimise z over binary x with sum x = K, where for each attack T found so far
    y[T, pair] >= 1 - sum of x over the sensors outside T that separate the pair,
    and z >= the penalty of y[T].

They start from the attack on the paper's greedy set, know the best bounds on z so far, and get
each worst attack from this package. `--strengthen` adds that a pair separated by at most A
chosen sensors costs its penalty. Each peer has 20 s, and at most three times what the other took.

    pip install ortools
    python benchmarks/solver_peers.py [--strengthen]
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from statistics import geometric_mean, median

import numpy as np
from common import print_table
from ortools.sat.python import cp_model
from scipy import optimize, sparse
from solver_instances import Instance, reference_instances, timed

from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import assess, solve

CAP = 20.0
SCALE = 10**7  # CP-SAT takes whole numbers
GAP = 1e-5


class Program:
    """Rows `sum(coefficient * variable) >= floor`. The sensors come first, and then z."""

    def __init__(self, problem: Problem, strengthen: bool) -> None:
        """The program with no attack yet."""
        self.problem, self.z = problem, len(problem.usable)
        self.binary: list[bool | None] = [True] * self.z + [False]
        self.rows: list[tuple[dict[int, float], float]] = []
        for sign in (1, -1):
            self.rows.append((dict.fromkeys(range(self.z), sign), sign * problem.budget))
        for pair, weight in enumerate(problem.penalty.weights if strengthen else []):
            exposed, need = self._variable(True), problem.failures + 1
            self.rows.append((self._separators(pair, ()) | {exposed: need}, need))
            self.rows.append(({self.z: 1, exposed: -weight}, 0))

    def add_attack(self, lost: tuple[int, ...]) -> None:
        """Make z at least the penalty after this loss."""
        penalty = self.problem.penalty
        confused = [self._variable(None) for _ in penalty.weights]
        for pair, variable in enumerate(confused):
            self.rows.append((self._separators(pair, lost) | {variable: 1}, 1))
        terms = dict(zip(confused, -penalty.weights, strict=True))
        if self.problem.objective == "max":
            worst = [self._variable(False) for _ in self.problem.confusion.xi]
            for true, pair, xi in zip(penalty.true_class, penalty.pair, penalty.xi, strict=True):
                self.rows.append(({worst[true]: 1, confused[pair]: -xi}, 0))
            terms = dict.fromkeys(worst, -1)
        self.rows.append((terms | {self.z: 1}, 0))

    def _variable(self, binary: bool | None) -> int:
        """None is for one that is 0 or 1 at the optimum without being told."""
        self.binary.append(binary)
        return len(self.binary) - 1

    def _separators(self, pair: int, lost: tuple[int, ...]) -> dict[int, float]:
        sensors = self.problem.confusion.evidence[:, pair].nonzero()[0]
        return {int(sensor): 1 for sensor in sensors if sensor not in lost}


Answer = tuple[list[int], float] | None
"""The chosen sensors and z, or None at the time limit."""


def highs(program: Program, low: float, high: float, seconds: float) -> Answer:
    """Solve the program with HiGHS, for z between `low` and `high`."""
    cells = [(r, v, c) for r, (terms, _) in enumerate(program.rows) for v, c in terms.items()]
    rows, columns, values = zip(*cells, strict=True)
    is_z = np.arange(len(program.binary)) == program.z
    result = optimize.milp(
        is_z * 1.0,
        integrality=[bool(binary) for binary in program.binary],
        bounds=optimize.Bounds(is_z * low, np.where(is_z, high, 1)),
        constraints=optimize.LinearConstraint(
            sparse.csr_matrix((values, (rows, columns)), dtype=float),
            [floor for _, floor in program.rows],
        ),
        options={"time_limit": seconds, "mip_rel_gap": 1e-6},
    )
    if result.status != 0:
        return None
    return (result.x[: program.z] > 0.5).nonzero()[0].tolist(), result.fun


def cp_sat(program: Program, low: float, high: float, seconds: float) -> Answer:
    """The same with CP-SAT, where the continuous variables count in units of 1 / SCALE."""
    model = cp_model.CpModel()
    whole = [binary is not False for binary in program.binary]
    variables = [model.new_int_var(0, 1 if flag else 100 * SCALE, "") for flag in whole]
    z = variables[program.z]
    model.add_linear_constraint(z, int(max(0, low) * SCALE), math.ceil(high * SCALE))
    for terms, floor in program.rows:
        scale = 1 if all(whole[v] for v in terms) else SCALE
        total = cp_model.LinearExpr.weighted_sum(
            [variables[v] for v in terms],
            [round(c * (scale if whole[v] else 1)) for v, c in terms.items()],
        )
        model.add(total >= round(floor * scale))
    model.minimize(z)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return [s for s in range(program.z) if solver.value(variables[s])], solver.value(z) / SCALE


def lazily(peer: Callable[..., Answer], problem: Problem, cap: float) -> float | None:
    """The optimum, or None if the peer does not prove it within `cap` CPU seconds."""
    deadline = time.process_time() + cap
    program = Program(problem, strengthen="--strengthen" in sys.argv)
    latest = solve(problem, "robust-greedy" if problem.objective == "max" else "surrogate-greedy")
    low, high = 0.0, latest.worst_penalty
    while low < high - GAP:
        program.add_attack(latest.worst_attack)
        if (left := deadline - time.process_time()) <= 0:
            return None
        answer = peer(program, max(0.0, low - GAP / 10), high + GAP, left)
        if answer is None:
            return None
        latest, low = assess(problem, answer[0]), answer[1]
        high = min(high, latest.worst_penalty)
    return high


def rows(instances: list[Instance], ratios: list[float]) -> Iterator[list[object]]:
    """Race the solvers on each instance, and check their answers."""
    for name, problem, _, optimum in instances:
        runs = [timed(solve, problem, "exact") for _ in range(3)]
        ours = median(seconds for _, seconds in runs)
        assert runs[0][0].optimal
        assert math.isclose(runs[0][0].worst_penalty, optimum, abs_tol=1e-9), name
        fastest, winner = CAP, "neither"
        for title, peer in (("CP-SAT", cp_sat), ("HiGHS", highs)):
            found, seconds = timed(lazily, peer, problem, min(CAP, 3 * fastest))
            assert found is None or math.isclose(found, optimum, abs_tol=2 * GAP), (name, title)
            # A peer's limit is on the wall clock. One that a busy machine cuts short is charged
            # only the CPU time that it had, so load can only lower the ratio.
            if seconds < fastest:
                fastest, winner = seconds, winner if found is None else title
        ratios.append(fastest / ours)
        yield [name, f"{ours:.4f}", winner, fastest, round(ratios[-1])]


def main() -> None:
    """Print the race, and the geometric mean of the ratios."""
    ratios: list[float] = []
    header = ("instance", "exact", "faster peer", "its time", "ratio")
    print_table("CPU seconds", header, rows(reference_instances("small", "medium"), ratios))
    print(f"\ngeometric mean: exact is {geometric_mean(ratios):.0f} times faster (target: 20)")


if __name__ == "__main__":
    main()
