import queue
from dataclasses import replace

import psutil
import pytest

from rmpis_ros.engine.planning import solver_process
from rmpis_ros.engine.planning.jobs import Job
from rmpis_ros.engine.planning.solver_process import SolverProcess
from rmpis_ros.selection.problem import Problem
from support.engines import hard_model_keys
from support.models import make_model


def workers():
    return [
        child for child in psutil.Process().children() if "planning.worker" in str(child.cmdline())
    ]


@pytest.fixture
def solving(tmp_path):
    """A solver process that has answered once, a quick job for it, and its answers."""
    problem, answers = Problem.of(make_model(tmp_path, **hard_model_keys())), queue.Queue()
    process = SolverProcess(problem.confusion, lambda *both: answers.put(both))
    quick = Job(replace(problem, budget=2, failures=0), "greedy", limit=5, epoch=0)
    process.submit(quick)
    job, answer = answers.get(timeout=30)
    assert job is quick
    assert answer.best.selected == quick.run().best.selected
    yield process, quick, Job(problem, "exact", limit=1000, epoch=0), answers
    process.close()
    assert workers() == []


def test_a_newer_job_cuts_a_long_one_short(solving):
    process, quick, endless, answers = solving
    process.submit(endless)
    with pytest.raises(queue.Empty):
        answers.get(timeout=0.3)
    process.submit(quick)
    assert answers.get(timeout=30)[0] is quick


def test_a_dead_process_is_replaced_and_its_job_run_again(solving):
    process, quick, _, answers = solving
    (worker,) = workers()
    worker.suspend()
    process.submit(quick)
    worker.kill()
    assert answers.get(timeout=30)[0] is quick
    assert process.restarts == 1


def test_a_hung_process_is_replaced(solving, monkeypatch):
    process, quick, _, answers = solving
    monkeypatch.setattr(solver_process, "_HUNG_AFTER", 2.0)
    workers()[0].suspend()
    process.submit(replace(quick, limit=0.5))
    assert answers.get(timeout=30)[1].best.selected
    assert process.restarts >= 1
