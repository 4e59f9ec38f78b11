import json
from dataclasses import replace

import pytest

from rmpis_ros.model.reader import load_model
from rmpis_ros.selection.effort import Effort
from rmpis_ros.selection.paper.greedy import best_beta, oblivious_count
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import solve
from support.models import make_model, reference_data
from support.selection import generated


def in_stages(problem, stages):
    """The algorithms as the papers write them: (greedy?, size) for each stage."""
    taken = []
    for greedy, size in stages:
        stage = []
        for _ in range(min(size, int(problem.budget) - len(taken))):
            values = {
                sensor: problem.nominal_penalty(indices([*stage * greedy, sensor]))
                for sensor in sorted(problem.usable - {*taken, *stage})
            }
            stage.append(next(s for s in values if values[s] <= min(values.values()) * (1 + 1e-12)))
        taken += stage
    return tuple(sorted(taken))


@pytest.mark.parametrize(
    ("solver", "stages"),
    [
        ("robust-greedy", [(False, 4), (True, 99)]),
        ("surrogate-greedy", [(False, 3), (True, 99)]),
        ("greedy", [(True, 99)]),
        ("oblivious", [(False, 99)]),
        ("pro", [(True, size) for size in (1, 1, 1, 2, 2, 4, 99)]),
    ],
)
@pytest.mark.parametrize("strength", [None, 0.7])
def test_each_algorithm_follows_its_paper(solver, stages, strength):
    for seed, objective in enumerate(["max", "total"] * 2):
        problem = generated(20, 8, 9 + 2 * seed, 3, strength, objective, seed)
        guide = replace(problem, objective="total") if solver == "surrogate-greedy" else problem
        assert solve(problem, solver).selected == in_stages(guide, stages)


def test_ties_go_to_the_earlier_sensor(tmp_path):
    assert solve(Problem.of(make_model(tmp_path, budget=1)), "robust-greedy").selected == (0,)


def test_beta_times_failures_is_not_rounded_up_by_floats():
    assert [oblivious_count(*pair) for pair in ((1.1, 50), (1.1, 2), (7 / 3, 3))] == [55, 3, 7]


def test_best_beta_beats_every_other():
    chosen = set()
    for seed in range(6):
        problem = generated(16, 10, 9, 2, seed=seed)
        chosen.add(beta := best_beta(problem, Effort()))
        others = (solve(problem, "robust-greedy", beta=b / 4).worst_penalty for b in range(5, 19))
        assert solve(problem, "robust-greedy", beta=beta).worst_penalty == pytest.approx(
            min(others)
        )
    assert len(chosen) > 1


def test_reference_instances():
    index = reference_data("instances/expected.json")
    for name, known in json.loads(index.read_text()).items():
        problem = Problem.of(load_model(index.with_name(name)))
        paper = solve(
            problem, "robust-greedy" if problem.objective == "max" else "surrogate-greedy"
        )
        assert paper.worst_penalty == pytest.approx(known["paper_greedy"], abs=1e-9), name
        ours = solve(problem, work_limit=0.15 if name.startswith("large") else 1)
        assert ours.worst_penalty == pytest.approx(known["optimum"] or 0, abs=1e-9), name
        assert ours.optimal or name.startswith("large")
