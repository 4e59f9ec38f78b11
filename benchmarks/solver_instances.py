"""What the solver benchmarks share: the reference instances, and a CPU stopwatch."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from common import reference_file

from rmpis_ros.model.reader import load_model
from rmpis_ros.selection.problem import Problem

T = TypeVar("T")


class Instance(NamedTuple):
    """A problem with its known figures."""

    name: str
    problem: Problem
    paper_greedy: float
    optimum: float | None


def reference_instances(*families: str) -> list[Instance]:
    """The instances whose names start so. Ends the benchmark, saying so, if they are absent."""
    index = reference_file("instances/expected.json")
    return [
        Instance(Path(name).stem, Problem.of(load_model(index.with_name(name))), **known)
        for name, known in json.loads(index.read_text()).items()
        if name.startswith(families)
    ]


def timed(function: Callable[..., T], *arguments: object, **options: object) -> tuple[T, float]:
    """The result, and the CPU seconds that it took on all threads together."""
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started
