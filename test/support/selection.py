"""Random selection problems, and an oracle for them that shares no code with the solvers.

The oracle works from the model's likelihoods by the definitions, in plain Python, with exact
fractions for costs.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, islice

import numpy as np
import pytest

from rmpis_ros.evaluation.study import random_confusion, random_penalties
from rmpis_ros.selection.problem import Confusion, Problem
from support.models import make_model


def close(value):
    return pytest.approx(value, rel=5e-9, abs=1e-290)


def random_model(folder, seed, sensors=None, classes=None, with_modes=False, **changes):
    """A small model that draws on every option: horizons, costs, platforms, twins and ties."""
    chance = random.Random(seed)
    names = [f"c{index}" for index in range(classes or chance.randint(2, 6))]
    count = sensors or chance.randint(1, 9)
    highest = chance.choice([1, 3, 25])
    costs = chance.choice([[1], [1], [1, 2, 3], [0, 1, 1, 2], [0.1], [0.1, 0.2, 0.3, 0.7]])
    platforms = chance.choice([0, 0, 2, 3, 5])
    horizon = chance.choice([None, None, None, 0.05, 1, 5, 60, 2000])
    modes = {}
    if with_modes:
        counts = {name: chance.randint(1, 3) for name in names}
        modes = {name: [chance.randint(1, 9) for _ in range(n)] for name, n in counts.items()}
        changes = {"modes": modes} | changes
    entries = []
    for index in range(count):
        twin = entries and chance.random() < 0.15
        entry = dict(chance.choice(entries)) if twin else _random_sensor(chance, names, horizon)
        if modes and not twin and chance.random() < 0.8:
            entry = _sensor_of_modes(chance, modes, horizon)
        entry.update(name=f"s{index}", cost=chance.choice(costs))
        entry.pop("platform", None)
        if platforms and chance.random() < 0.8:
            entry["platform"] = f"p{chance.randrange(platforms)}"
        entries.append(entry)
    keys = {
        "classes": names,
        "penalties": [[(p != q) * chance.randint(0, highest) for q in names] for p in names],
        "normalize": chance.random() < 0.7,
        "budget": round(chance.randint(1, count + 1) * chance.choice([c for c in costs if c]), 1),
        "failures": chance.choice([0, 1, 1, 2, 2, 3, 4]),
        "objective": chance.choice(["max", "total"]),
        "sensors": entries,
    }
    return make_model(folder, **keys | ({"horizon": horizon} if horizon else {}) | changes)


def _random_sensor(chance, names, horizon):
    if horizon and chance.random() < 0.6:
        shares = [chance.randint(1, 19) / 20 for _ in names]
        rows = {name: [share, 1 - share] for name, share in zip(names, shares, strict=True)}
        rate, weight = chance.choice([1, 1, 4]), chance.choice([1, 0.5])
        return {"symbols": ["x", "y"], "likelihood": rows, "rate": rate, "weight": weight}
    kinds = chance.choice([1, 2, 2, 2, 3, 3, 4])
    labels = [chance.randrange(kinds) for _ in names]
    groups = [
        [name for name, label in zip(names, labels, strict=True) if label == kind]
        for kind in range(kinds)
    ]
    return {"groups": [group for group in groups if group]}


def _sensor_of_modes(chance, modes, horizon):
    shares = [step / 16 for step in range(1, 16)] if horizon else [0.25, 0.75]

    def rows(count):
        return [[share, 1 - share] for share in chance.choices(shares, k=count)]

    table = {name: rows(chance.choice([1, len(each), len(each)])) for name, each in modes.items()}
    return {"symbols": ["x", "y"], "likelihood": table, "weight": chance.choice([1, 0.5])}


def random_problem(model, seed):
    """The model's problem with some sensors unusable, some required and some now active."""
    chance = random.Random(seed)
    sensors = range(len(model.sensors))

    def some(*shares):
        share = chance.choice(shares)
        return frozenset(sensor for sensor in sensors if chance.random() < share)

    usable, require = some(1, 1, 0.8), some(0, 0, 0.2)
    if cost(model, require & usable) > Fraction(str(model.budget)):
        require = frozenset()
    return replace(Problem.of(model), usable=usable, require=require, current=some(0, 0.3, 0.7))


def generated(sensors, classes, budget, failures, strength=None, objective="max", seed=0):
    """One of the study's random problems. With `strength`, it has evidence of about so much."""
    chance = np.random.RandomState(seed)
    confusion = random_confusion(chance, random_penalties(chance, classes), sensors)
    if strength:
        evidence = (
            confusion.evidence * strength * chance.uniform(0.3, 1.7, confusion.evidence.shape)
        )
        confusion = Confusion.of_arrays(
            evidence, confusion.xi, True, confusion.costs, confusion.platforms
        )
    return Problem(confusion, budget, failures, objective, frozenset(range(sensors)))


def cost(model, sensors):
    return sum(Fraction(str(model.sensors[sensor].cost)) for sensor in sensors)


class Oracle:
    def __init__(self, model, problem):
        self.model, self.problem = model, problem
        self.penalty = cache(self._penalty)
        weights = iter(enumerate(model.modes.weights.tolist()))
        self._modes = [list(islice(weights, count)) for count in model.modes.counts]
        self._confusion = [self._confusion_of(sensor) for sensor in model.sensors]

    def _confusion_of(self, sensor):
        rows, horizon = sensor.emission.mode_likelihood.tolist(), self.model.horizon

        def confusion(first, second):
            if first == second or horizon is None:
                return float(first == second)
            rho = math.fsum(math.sqrt(a * b) for a, b in zip(first, second, strict=True))
            return rho ** (sensor.emission.weight * sensor.source.rate * horizon)

        return [[confusion(first, second) for second in rows] for first in rows]

    def confusion(self, sensors, p, q):
        return math.fsum(
            w_a * w_b * math.prod(self._confusion[sensor][a][b] for sensor in sensors)
            for a, w_a in self._modes[p]
            for b, w_b in self._modes[q]
        )

    def _penalty(self, sensors):
        combine = max if self.problem.objective == "max" else math.fsum
        return math.fsum(
            combine(xi * self.confusion(sensors, p, q) for q, xi in enumerate(row) if p != q)
            for p, row in enumerate(self.model.penalties.tolist())
        )

    def platforms(self, sensors):
        return {self.model.sensors[sensor].platform or sensor for sensor in sensors}

    def without(self, sensors, lost):
        return frozenset(s for s in sensors if not self.platforms([s]) & set(lost))

    def worst(self, sensors, failures):
        platforms = self.platforms(sensors)
        losses = combinations(platforms, min(failures, len(platforms)))
        return max(self.penalty(self.without(sensors, lost)) for lost in losses)

    def allows(self, sensors):
        problem = self.problem
        affordable = cost(self.model, sensors) <= Fraction(str(problem.budget))
        return affordable and problem.require & problem.usable <= sensors <= problem.usable

    def solve(self):
        """Sets `failures`, and the best worst penalty, nominal penalty and changes in turn."""
        usable = sorted(self.problem.usable)
        every = (
            frozenset(s) for size in range(len(usable) + 1) for s in combinations(usable, size)
        )
        sets = [sensors for sensors in every if self.allows(sensors)]
        most = max(len(self.platforms(sensors)) for sensors in sets)
        self.failures = max(0, min(self.problem.failures, most - 1))
        self.best = []
        for measure in (lambda s: self.worst(s, self.failures), self.penalty, self.changes):
            values = [measure(sensors) for sensors in sets]
            self.best.append(min(values))
            tied = min(values) * (1 + 3e-10) + 1e-301
            sets = [sensors for sensors, value in zip(sets, values, strict=True) if value <= tied]
        return self

    def changes(self, sensors):
        return len(sensors ^ self.problem.current) if self.problem.current else 0

    def check_claims(self, solution):
        """Everything that a solution says must be true, whichever solver or limit gave it."""
        selected, lost = frozenset(solution.selected), self.platforms(solution.worst_attack)
        assert list(solution.selected) == sorted(selected)
        assert self.allows(selected)
        assert solution.failures == self.failures
        assert len(lost) <= self.failures
        assert selected - set(solution.worst_attack) == self.without(selected, lost)
        assert solution.worst_penalty == close(self.penalty(self.without(selected, lost)))
        assert solution.nominal_penalty == close(self.penalty(selected))
        assert solution.lower_bound <= self.best[0] * (1 + 5e-9) + 1e-290
        if solution.attack_exact:
            assert solution.worst_penalty == close(self.worst(selected, self.failures))
        if solution.optimal:
            assert solution.attack_exact
            assert solution.lower_bound == solution.worst_penalty == close(self.best[0])

    def check_best(self, solution):
        """The solution must be proven, and win both tie-breaks."""
        self.check_claims(solution)
        assert solution.optimal
        selected = frozenset(solution.selected)
        # Penalties about 1e-9 apart may count as equal or not, so a solver can only do better.
        if solution.nominal_penalty >= self.best[1] * (1 - 3e-10):
            assert solution.nominal_penalty == close(self.best[1])
            assert self.changes(selected) <= self.best[2]
        if not self.problem.current:
            for sensor in self.problem.usable - selected:
                pairs = combinations(range(len(self._modes)), 2)
                separates = any(self.confusion([sensor], *pair) < 1 - 1e-12 for pair in pairs)
                assert not (separates and self.allows(selected | {sensor}))
