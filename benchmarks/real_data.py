"""`rmpis fit` and `rmpis evaluate` on real sensors: errors, calibration and decision rules.

The yardstick is plain naive Bayes (8 quantile bins, add-one smoothing, the K sensors of most
mutual information). It is written out here, and shares no code with the package.

    python benchmarks/real_data.py
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
from common import print_table
from labelled_data import reference_table, rmpis

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.evaluation.comparison import without_weights
from rmpis_ros.evaluation.reliability import Reliability
from rmpis_ros.evaluation.scores import Scorer
from rmpis_ros.evaluation.trial import Trial, read_trial
from rmpis_ros.logs.table_readings import read_rows
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.types import Model
from rmpis_ros.runtime.engine import Engine
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

NAMES = "sonar_ring", "body_worn"
BUDGETS = (5, 1), (8, 2)
UNITS = "torso", "right_arm", "left_arm", "right_leg", "left_leg"
RULES = "most_likely", "expected", "minimax"
CHOICES = "ours", "Algorithm 1", "Algorithm 2", "top-K", "random"
PENALTY_DRAWS = 3
VESSEL_FOLDS = 4

Rows = Iterator[list[Any]]


class PlainBayes:
    """The yardstick, fitted to one data set's training file and scored on its test file."""

    def __init__(self, name: str) -> None:
        train, test = (pd.read_csv(reference_table(f"{name}_{part}")) for part in ("train", "test"))
        seen, classes = pd.factorize(train.pop("label"), sort=True)
        self.truth = classes.get_indexer(test.pop("label"))
        self.evidence, information = {}, {}
        for column in train:
            edges = np.unique(np.quantile(train[column], np.arange(1, 8) / 8))
            counts = np.ones((len(classes), len(edges) + 1))
            np.add.at(counts, (seen, np.digitize(train[column], edges)), 1)
            likelihood = counts / counts.sum(axis=1, keepdims=True)
            self.evidence[column] = np.log(likelihood.T)[np.digitize(test[column], edges)]
            joint = likelihood * np.bincount(seen)[:, None] / len(seen)
            information[column] = (joint * np.log(likelihood / joint.sum(axis=0))).sum()
        self.ranked = sorted(information, key=information.__getitem__, reverse=True)

    def log_beliefs(self, sensors: Any) -> FloatArray:
        """Each test row's log belief from these sensors."""
        return np.asarray(sum(self.evidence[sensor] for sensor in sensors))

    def worst_error(self, budget: int, failures: int) -> float:
        """The worst error of the top `budget` sensors."""
        kept = combinations(self.ranked[:budget], budget - failures)
        return max(error(self.log_beliefs(sensors), self.truth) for sensors in kept)


def error(log_beliefs: FloatArray, truth: IntArray) -> float:
    """The class-balanced error of the most likely class."""
    return float(pd.Series(log_beliefs.argmax(axis=1) != truth).groupby(truth).mean().mean())


def fit(folder: Path, name: str, *flags: object) -> Path:
    """Fit a model to a data set's training file."""
    path = folder / f"{name}.yaml"
    rmpis("fit", reference_table(f"{name}_train"), "--label", "label", "-o", path, *flags)
    return path


def evaluate(model: Path, budget: int, failures: int, *flags: object) -> dict[str, Any]:
    """Evaluate a model on its data set's test file."""
    table = reference_table(f"{model.stem}_test")
    limits = "--budget", budget, "--failures", failures
    return rmpis("evaluate", model, table, "--label", "label", *limits, *flags)


def worst_errors(result: dict[str, Any]) -> list[float]:
    """The worst error of each of `CHOICES`."""
    return [each["worst_error"] for each in (result, *result["baselines"].values())]


def selection(folder: Path) -> Rows:
    """The bare commands' worst errors, and their ratios to top-K's."""
    ratios = []
    for name in NAMES:
        model, plain = fit(folder, name), PlainBayes(name)
        for budget, failures in BUDGETS:
            result = evaluate(model, budget, failures)
            errors = [*worst_errors(result), plain.worst_error(budget, failures)]
            ratios.append((errors[0] / errors[3], errors[0] / errors[-1]))
            yield [f"{name} {budget}, {failures}", result["error"], *errors]
    own, yardstick = map(fmean, zip(*ratios, strict=True))
    yield ["mean of ours / this", "", "", "", "", own, "", yardstick]


def calibration(folder: Path) -> Rows:
    """Calibration error and error, with and without the weights, on the same sensors."""
    cases = (
        ("all", None, ()),
        ("8, 2", (8, 2), ()),
        ("5, 1", (5, 1), ()),
        ("5, 1, fitted for it", (5, 1), ("--budget", 5)),
    )
    for name in NAMES:
        plain = PlainBayes(name)
        for title, limits, flags in cases:
            path = fit(folder, name, *flags)
            model = load_model(path)
            trial = read_trial(model, reference_table(f"{name}_test"), "label")
            names = plain.ranked if limits is None else evaluate(path, *limits)["selected"]
            sensors = [model.index(sensor) for sensor in names]
            beliefs = [
                trial.log_beliefs(model, sensors, slice(None)),
                trial.log_beliefs(without_weights(model), sensors, slice(None)),
                plain.log_beliefs(names),
            ]
            yield [f"{name} {title}", *_quality(beliefs, trial.labels)]


def streams(folder: Path) -> Rows:
    """The same through the engine, whose belief carries over from row to row."""
    for name in NAMES:
        model = replace(load_model(fit(folder, name)), failures=2)
        chosen = evaluate(folder / f"{name}.yaml", 8, 2)["selected"]
        table = reference_table(f"{name}_test")
        models = model, without_weights(model), replace(model, switch_rate=5 * model.switch_rate)
        beliefs = [np.log(list(_engine_beliefs(each, chosen, table))) for each in models]
        yield [f"{name} 8, 2", *_quality(beliefs, read_trial(model, table, "label").labels)]


def _engine_beliefs(model: Model, sensors: list[str], table: Path) -> Iterator[list[float]]:
    engine = Engine(model, require=sensors)
    for second, row in enumerate(read_rows(model, table)):
        for sensor in sensors:
            engine.observe(second, sensor, row[sensor])
        yield [max(share, 1e-300) for share in engine.classifications()[0].belief.values()]


def _quality(beliefs: list[FloatArray], truth: IntArray) -> list[float]:
    calibration_errors = [Reliability.of(each, truth).calibration_error for each in beliefs]
    return calibration_errors + [error(each, truth) for each in beliefs]


def platforms(folder: Path) -> Rows:
    """body_worn, where a whole unit fails at once."""
    model = fit(folder, "body_worn", "--platform", *(f"{unit}_*" for unit in UNITS))
    for budget, failures in ((5, 1), (8, 1), (8, 2)):
        result = evaluate(model, budget, failures)
        yield [f"body_worn units {budget}, {failures}", result["error"], *worst_errors(result)]


def harbour(folder: Path) -> Rows:
    """Vessel types, where no vessel is in both the training and the test rows."""
    table = pd.read_csv(reference_table("harbour_ais"), dtype=str).dropna(subset="VesselType")
    vessels = table.sort_values(["VesselType", "Vessel"])["Vessel"].unique()
    train, test, model = folder / "train.csv", folder / "test.csv", folder / "harbour.yaml"
    results: dict[tuple[int, int], list[list[float]]] = {(4, 1): [], (6, 2): []}
    for fold in range(VESSEL_FOLDS):
        left_out = table["Vessel"].isin(vessels[fold::VESSEL_FOLDS])
        table[~left_out].to_csv(train, index=False)
        table[left_out].to_csv(test, index=False)
        label = "--label", "VesselType"
        rmpis("fit", train, *label, "--group", "Vessel", "--ignore", "Cargo", "-o", model)
        for (budget, failures), figures in results.items():
            limits = "--budget", budget, "--failures", failures
            result = rmpis("evaluate", model, test, *label, *limits)
            figures.append([result["error"], *worst_errors(result)])
    for (budget, failures), figures in results.items():
        yield [f"harbour_ais {budget}, {failures}", *np.mean(figures, axis=0).tolist()]


def rules(folder: Path) -> Rows:
    """Each rule's penalty at K=8 and A=2, over matrices drawn log-uniformly from 1 to 30."""
    random = np.random.default_rng(0)
    for name in NAMES:
        classes = load_model(fit(folder, name)).classes
        figures = []
        for _ in range(PENALTY_DRAWS):
            matrix = 30 ** random.random((len(classes),) * 2) * (1 - np.eye(len(classes)))
            pd.DataFrame(matrix, classes, classes).to_csv(folder / "penalties.csv")
            flags = "--penalties", folder / "penalties.csv", "--failures", 2
            model = load_model(fit(folder, name, *flags))
            trial = read_trial(model, reference_table(f"{name}_test"), "label")
            selected = solve(Problem.of(model), work_limit=2).selected
            figures.append([_costs(replace(model, decision=r), trial, selected) for r in RULES])
        measures = "penalty", "worst penalty", "grave mistakes"
        for title, means in zip(measures, np.mean(figures, axis=0).T, strict=True):
            changes = [f"{mean:.4f} ({mean / means[0] - 1:+.0%})" for mean in means[1:]]
            yield [name, title, f"{means[0]:.4f}", *changes]


def _costs(model: Model, trial: Trial, selected: tuple[int, ...]) -> list[float]:
    """The penalties, and the share of rows whose mistake is in the costliest quarter."""
    scorer = Scorer(model, trial)
    score, counts = scorer.score(selected, model.failures), scorer.confusion(selected)
    grave = model.penalties >= np.quantile(model.penalties[model.penalties > 0], 0.75)
    shares = counts / counts.sum(axis=1, keepdims=True)
    return [score.penalty, score.worst_penalty, shares[grave].sum() / len(counts)]


def main() -> None:
    """Print each table."""
    errors = ["data, K, A", "error, nothing lost", *CHOICES]

    def quality(third: str) -> list[str]:
        kinds = "fitted", "weights at 1", third
        return ["data, K, A", *(f"{what}: {kind}" for what in ("ECE", "error") for kind in kinds)]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("Worst error", [*errors, "plain top-K"], selection(folder))
        print_table("Calibration, row by row", quality("plain"), calibration(folder))
        print_table("Calibration of a stream", quality("5 x switch_rate"), streams(folder))
        print_table("Worst error, with platforms", errors, platforms(folder))
        print_table("Worst error, on unseen vessels", errors, harbour(folder))
        print_table("Decision rules", ["data", "measure", *RULES], rules(folder))


if __name__ == "__main__":
    main()
