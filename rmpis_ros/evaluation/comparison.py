"""A selection measured on labelled rows, beside the simpler ways to choose."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import fmean

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.evaluation.in_time import InTime, run_in_time
from rmpis_ros.evaluation.metrics import Reliability
from rmpis_ros.evaluation.rows import by_row
from rmpis_ros.evaluation.scores import Score, Scorer
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem, indices
from rmpis_ros.selection.solvers import solve

RANDOM_SETS = 10
_WORK_LIMIT = 2.0  # work and not time, so that the answer is the same on any machine
_ADAPTING_LIMIT = 0.2  # there is a solve every few rows, and none needs a proof
_PAPER_SOLVERS = ("robust-greedy", "surrogate-greedy")


@dataclass(frozen=True)
class Evaluation:
    """All that `rmpis evaluate` reports."""

    model: Model
    rows: int
    failures: int
    """The platforms lost: the model's `failures`, or as many as any set could survive."""
    score: Score
    baselines: dict[str, Score]
    """By name. That of `random` holds means over several sets, and so names no sensors."""
    confusion: IntArray
    reliability: Reliability
    unweighted: Reliability
    """The same sensors' reliability with every weight set to 1."""
    in_time: InTime


def evaluate(
    model: Model,
    dataset: Dataset[Feature],
    selected: Sequence[int] | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    with_strangers: Dataset[Feature] | None = None,
) -> Evaluation:
    """Measure `selected`, or else the solver's choice. The solver sees only the model.

    `with_strangers` also has the rows of classes that the model lacks, if there are any.
    """
    model = by_row(model, dataset.timing.repeats)
    problem = replace(Problem.of(model), usable=frozenset(map(model.index, dataset.columns)))
    pinned = selected
    if selected is None:
        selected = solve(problem, work_limit=_WORK_LIMIT).selected
        pinned = None if model.adapt is not None or model.cross_check else selected
    sets = {name: solve(problem, name, work_limit=_WORK_LIMIT).selected for name in _PAPER_SOLVERS}
    frequencies = np.bincount(dataset.labels, minlength=len(model.classes)) / len(dataset)
    ranked = np.argsort(-information(model, frequencies), kind="stable")
    sets["mutual-information"] = _fill(problem, ranked)
    shuffle = np.random.default_rng(0).permutation
    drawn = [_fill(problem, shuffle(len(model.sensors))) for _ in range(RANDOM_SETS)]

    scorer = Scorer(model, dataset)
    score = cache(lambda sensors: scorer.score(sensors, problem.survivable))
    everything = [tuple(selected), *sets.values(), *drawn]
    for done, sensors in enumerate(everything, 1):
        score(sensors)
        progress(done / len(everything) / 2)
    baselines = {name: score(sensors) for name, sensors in sets.items()}
    limit = _WORK_LIMIT if model.adapt is None else _ADAPTING_LIMIT
    in_order = with_strangers if with_strangers and model.unknown else dataset
    in_time = run_in_time(model, in_order, pinned, lambda done: progress((1 + done) / 2), limit)
    if with_strangers and not model.unknown:
        in_time = replace(in_time, unknown_found=0.0)
    return Evaluation(
        model=model,
        rows=len(dataset),
        failures=problem.survivable,
        score=score(tuple(selected)),
        baselines=baselines | {"random": _mean([score(sensors) for sensors in drawn])},
        confusion=scorer.confusion(selected),
        reliability=scorer.reliability(selected),
        unweighted=Scorer(without_weights(model), dataset).reliability(selected),
        in_time=in_time,
    )


def without_weights(model: Model) -> Model:
    """The model as plain naive Bayes."""
    return replace(
        model, sensors=tuple(sensor.with_emission(weight=1.0) for sensor in model.sensors)
    )


def information(model: Model, frequencies: FloatArray) -> FloatArray:
    """Each sensor's mutual information, in nats, with classes that come at these frequencies."""

    def of(likelihood: FloatArray) -> float:
        joint = frequencies[:, None] * likelihood
        return float((joint * np.log(likelihood / joint.sum(axis=0))).sum())

    return np.array([of(sensor.likelihood) for sensor in model.sensors])


def _fill(problem: Problem, order: Iterable[int]) -> tuple[int, ...]:
    """Take each usable sensor in turn, if the budget still allows it."""
    taken: list[int] = []
    for sensor in map(int, order):
        if sensor in problem.usable and problem.spare(indices([*taken, sensor])) >= 0:
            taken.append(sensor)
    return tuple(sorted(taken))


def _mean(scores: Sequence[Score]) -> Score:
    measures = ("error", "penalty", "worst_error", "worst_penalty")
    means = {name: fmean(getattr(score, name) for score in scores) for name in measures}
    return Score(selected=(), worst_loss=(), exact=all(score.exact for score in scores), **means)
