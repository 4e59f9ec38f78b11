from itertools import combinations

import pytest

from rmpis_ros.selection.attack import worst_attack
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.incumbent import above, below
from rmpis_ros.selection.problem import indices
from rmpis_ros.selection.search.tree import FullSets, NearSets
from support.selection import Oracle, random_model, random_problem


def found(tree):
    sets = [frozenset(selected.tolist()) for selected in tree.sets() if selected is not None]
    assert len(sets) == len(set(sets))
    return set(sets)


def allowed_sets(problem, oracle):
    free, fixed = problem.candidates.tolist(), frozenset(problem.required.tolist())
    every = (fixed.union(s) for size in range(len(free) + 1) for s in combinations(free, size))
    return {sensors for sensors in every if oracle.allows(sensors)}


@pytest.mark.parametrize("part", range(2))
def test_trees_hold_their_sets_and_cuts_drop_just_the_bad_ones(tmp_path, part):
    for seed in range(part, 80, 2):
        model = random_model(tmp_path, seed, sensors=7)
        problem = random_problem(model, seed)
        oracle, order, failures = Oracle(model, problem), problem.candidates, problem.survivable
        allowed = allowed_sets(problem, oracle)
        near = NearSets(problem, order, Effort())
        assert near.changes == min(len(s ^ problem.current) for s in allowed)
        near.changes += 2
        assert found(near) == {s for s in allowed if len(s ^ problem.current) == near.changes}
        full = {s for s in allowed if not any(s | {x} in allowed for x in order if x not in s)}
        tree = FullSets(problem, order, Effort())
        assert found(tree) == full

        # The limit is a hair above some set's penalty, so a cut has no room to be too strong.
        worst = {s: oracle.worst(s, failures) for s in sorted(full, key=sorted)}
        limit = above(sorted(worst.values())[len(worst) // 2])
        cuts = tree.demand(failures, limit)
        for sensors in worst:
            attack = worst_attack(problem, indices(sensors), failures, Effort())
            if attack.penalty >= limit or (problem.confusion.graded and attack.penalty > 1e-290):
                cuts.learn(attack.evidence)
        passed = found(tree)
        assert passed >= {s for s in full if worst[s] < limit * (1 - 1e-10)}
        assert passed <= {s for s in full if below(worst[s]) < limit}
