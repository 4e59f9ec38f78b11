"""What `exact` proves and `auto` finds on the reference instances, and how hard attacks are.

python benchmarks/solver_quality.py
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from common import print_table
from solver_instances import Instance, reference_instances, timed

from rmpis_ros.evaluation.study import random_confusion, random_penalties
from rmpis_ros.selection.problem import Confusion, Problem
from rmpis_ros.selection.solvers import assess, repair, solve

KINDS = ("groups", "groups, horizon", "Gaussian, horizon")
FAMILIES = ("small", "medium", "large", "fleet")


def proofs(instances: list[Instance]) -> Iterator[list[object]]:
    """How many of each family `exact` proves in 60 s, and its longest time."""
    for family in FAMILIES:
        own = [instance for instance in instances if instance.name.startswith(family)]
        runs = [timed(solve, instance.problem, "exact", time_limit=60) for instance in own]
        proven = sum(solution.optimal for solution, _ in runs)
        yield [family, f"{proven} of {len(own)}", max(seconds for _, seconds in runs)]


def anytime(instances: list[Instance]) -> Iterator[list[object]]:
    """The optima that `auto` finds, and what it leaves of the greedy's penalty on the fleets."""
    for limit in (1.0, 0.1, 0.02):
        runs = [(i, solve(i.problem, time_limit=limit)) for i in instances]
        found = [s.worst_penalty < i.optimum + 1e-9 for i, s in runs if i.optimum is not None]
        fleets = [(s.worst_penalty, i.paper_greedy) for i, s in runs if i.optimum is None]
        left, greedy = np.sum(fleets, axis=0)
        longest = max(solution.seconds for _, solution in runs)
        yield [f"{limit:g}", f"{sum(found)} of {len(found)}", f"{left / greedy:.1%}", longest]


def generated(sensors: int, classes: int, kind: str) -> Problem:
    """Random sensors of one of `KINDS`, with K = 30 and A = 8."""
    chance = np.random.RandomState(0)
    plain = random_confusion(chance, random_penalties(chance, classes), sensors)
    means = chance.normal(size=(sensors, classes))[:, plain.pairs]
    evidence = {
        "groups": plain.evidence,
        "groups, horizon": plain.evidence * chance.uniform(0.3, 1.5, (sensors, 1)),
        "Gaussian, horizon": np.ascontiguousarray(means[..., 0] - means[..., 1]) ** 2 / 8,
    }[kind]
    graded = kind != "groups"
    confusion = Confusion.of_arrays(evidence, plain.xi, graded, plain.costs, plain.platforms)
    return Problem(confusion, 30, 8, "max", frozenset(range(sensors)))


def attacks() -> Iterator[list[object]]:
    """The time to prove the worst of the 5,852,925 ways to lose 8 of 30 sensors."""
    for kind, objective in product(KINDS, ("total", "max")):
        row: list[object] = [kind, objective]
        for classes in (10, 30, 50):
            problem = replace(generated(30, classes, kind), objective=objective)
            solution, seconds = timed(assess, problem, range(30), work_limit=60)
            row.append(seconds if solution.attack_exact else f"not in {seconds:.0f}")
        yield row


def failover() -> Iterator[list[object]]:
    """The time that `repair` takes to replace one of 12 sensors, out of 200 with 10 classes."""
    for kind in KINDS:
        problem = replace(generated(200, 10, kind), budget=12, failures=3)
        active = repair(problem)
        changes = {"current": frozenset(active), "usable": problem.usable - {active[0]}}
        _, seconds = timed(
            lambda p=problem, c=changes: [repair(replace(p, **c)) for _ in range(1000)]
        )
        yield [kind, seconds]


def main() -> None:
    """Print the tables."""
    header = ("sensors", "objective", "10 classes", "30 classes", "50 classes")
    print_table("The worst loss of 8 of 30 sensors, CPU seconds", header, attacks())
    print_table("repair", ("sensors", "CPU milliseconds"), failover())
    instances = reference_instances(*FAMILIES)
    print_table("exact", ("instances", "proven", "longest, CPU seconds"), proofs(instances))
    header = ("time limit, s", "optima found", "fleet penalty left", "longest, s")
    print_table("auto", header, anytime(instances))


if __name__ == "__main__":
    main()
