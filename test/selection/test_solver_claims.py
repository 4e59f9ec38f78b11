"""Every solver's claims against the oracle. RMPIS_PROBLEMS sets how many problems are drawn."""

import os

import pytest

from rmpis_ros.selection import attack, effort
from rmpis_ros.selection.problem import indices
from rmpis_ros.selection.search import strategy, tree
from rmpis_ros.selection.solvers import SOLVERS, assess, repair, solve
from support.selection import Oracle, close, random_model, random_problem

PROBLEMS = int(os.environ.get("RMPIS_PROBLEMS", "160"))
PROVING = ("auto", "exact", "brute-force")


def poor_set(problem):
    taken = problem.required.tolist()
    for sensor in sorted(problem.candidates, key=lambda s: -problem.confusion.alone("total")[s]):
        if problem.spare(indices([*taken, sensor])) >= 0:
            taken.append(sensor)
    return indices(taken)


def check_every_solver(folder, seed, with_modes):
    sensors = 11 if seed % 40 == 0 and not with_modes else None
    model = random_model(folder, seed, sensors, with_modes=with_modes)
    problem = random_problem(model, seed)
    oracle = Oracle(model, problem).solve()
    for solver in SOLVERS:
        check = oracle.check_best if solver in PROVING else oracle.check_claims
        check(solve(problem, solver))
    quick = assess(problem, repair(problem))
    oracle.check_claims(quick)
    assert quick.worst_penalty == close(oracle.worst(quick.selected, oracle.failures))

    # From a good start the tree has little to find, and a cut that prunes too much would hide.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(strategy, "_seeds", lambda *_, **__: iter([poor_set(problem)]))
        oracle.check_best(solve(problem, "exact"))

    # The same again by the paths that large problems take, to the end and then cut short.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(attack, "_FEW_ATTACKS", 0)
        patch.setattr(strategy, "_FEW_SETS", 0)
        patch.setattr(tree, "_BATCH", 3)
        patch.setattr(effort, "_GRACE", 0)
        oracle.check_best(solve(problem, "auto"))
        for work in (1e-5, 1e-3, 3e-3):
            oracle.check_claims(solve(problem, PROVING[seed % 3], work_limit=work))


@pytest.mark.parametrize("part", range(4))
@pytest.mark.parametrize("with_modes", [False, True])
def test_claims_hold_on_random_problems(tmp_path, part, with_modes):
    for seed in range(part, PROBLEMS // (1 + with_modes), 4):
        try:
            check_every_solver(tmp_path, seed, with_modes)
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {error}") from error


def check_against_brute_force(folder, seed):
    """Too large for the oracle, and large enough for full batches and forgotten cuts."""
    model = random_model(
        folder,
        seed,
        sensors=12 + seed % (5 if seed > 8 else 3),
        classes=4 + seed % 5,
        with_modes=seed % 3 == 2,
    )
    problem = random_problem(model, seed)
    found, known = solve(problem, "exact"), solve(problem, "brute-force")
    assert found.optimal
    assert found.worst_penalty == close(known.worst_penalty)
    assert found.nominal_penalty == close(known.nominal_penalty)
    if problem.current:
        assert len(problem.current ^ set(found.selected)) == len(
            problem.current ^ set(known.selected)
        )


@pytest.mark.parametrize("seed", range(max(8, PROBLEMS // 30)))
def test_exact_agrees_with_brute_force_on_larger_problems(tmp_path, seed):
    check_against_brute_force(tmp_path, seed)
