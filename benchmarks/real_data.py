"""`rmpis fit` and `rmpis evaluate` on real sensors, against a random forest.

The forest is scikit-learn's: 30 trees with balanced classes, on the K sensors that it finds most
important, and trained again for each loss. Every figure is on rows that no fit saw.

    python benchmarks/real_data.py
"""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import pandas as pd
from common import print_table
from labelled_data import NAMES, fit, held_out_rows, reference_table, rmpis
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import balanced_accuracy_score

from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.evaluation.scores import Scorer
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

BUDGETS = (5, 1), (8, 2)
UNITS = "torso", "right_arm", "left_arm", "right_leg", "left_leg"
RULES = "most_likely", "expected", "minimax"
CHOICES = "ours", "Algorithm 1", "Algorithm 2", "top-K", "random"
PENALTY_DRAWS = 3
VESSEL_FOLDS = 4

Rows = Iterator[list[Any]]


def forest_error(name: str, budget: int, failures: int) -> float:
    """The forest's worst class-balanced error."""
    train, test = (
        pd.read_csv(reference_table(f"{name}_{part}")).drop(columns="run", errors="ignore")
        for part in ("train", "test")
    )
    seen, truth = train.pop("label"), test.pop("label")

    def grown(columns: list[str]) -> RandomForestClassifier:
        forest = RandomForestClassifier(30, class_weight="balanced", random_state=0)
        return forest.fit(train[columns], seen)

    ranked = train.columns[np.argsort(-grown(list(train)).feature_importances_)]
    left = map(list, combinations(ranked[:budget], budget - failures))
    return max(1 - balanced_accuracy_score(truth, grown(each).predict(test[each])) for each in left)


@cache
def measured(folder: Path, name: str, budget: int, failures: int, *flags: object) -> dict[str, Any]:
    """What `evaluate` gives on the test file, for a model fitted to the training file."""
    model = fit(folder, name, "--budget", budget, "--failures", failures, *flags)
    result = rmpis("evaluate", model, reference_table(f"{name}_test"), "--label", "label")
    return result | {"modes": len(load_model(model).modes)}


def worst_errors(result: dict[str, Any]) -> list[float]:
    """The worst error of each of `CHOICES`."""
    return [each["worst_error"] for each in (result, *result["baselines"].values())]


def against_the_forest(folder: Path) -> Rows:
    """The worst errors of the bare commands, of the forest, and of other sets of our model."""
    ratios = []
    for name in NAMES:
        for limits in BUDGETS:
            result, forest = measured(folder, name, *limits), forest_error(name, *limits)
            ours, *others = worst_errors(result)
            ratios.append(ours / forest)
            yield [
                f"{name} {limits[0]}, {limits[1]}",
                result["modes"],
                ours,
                forest,
                ratios[-1],
                *others,
            ]
    yield ["geometric mean", "", "", "", geometric_mean(ratios), *[""] * len(others)]


def in_time(folder: Path) -> Rows:
    """Error and calibration error with nothing lost, row by row and through the engine."""
    figures = []
    for name in NAMES:
        for limits in BUDGETS:
            result = measured(folder, name, *limits)
            ways = result, result["in_time"]
            figures.append([way[key] for key in ("error", "calibration_error") for way in ways])
            yield [f"{name} {limits[0]}, {limits[1]}", *figures[-1]]
    yield ["mean", *np.mean(figures, axis=0).tolist()]


def platforms(folder: Path) -> Rows:
    """body_worn, where a whole unit fails at once."""
    units = "--platform", *(f"{unit}_*" for unit in UNITS)
    for budget, failures in BUDGETS:
        result = measured(folder, "body_worn", budget, failures, *units)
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
        for (budget, failures), figures in results.items():
            limits = "--budget", budget, "--failures", failures
            rmpis(
                "fit", train, *label, *limits, "--group", "Vessel", "--ignore", "Cargo", "-o", model
            )
            result = rmpis("evaluate", model, test, *label)
            figures.append([result["error"], *worst_errors(result)])
    for (budget, failures), figures in results.items():
        yield [f"harbour_ais {budget}, {failures}", *np.mean(figures, axis=0).tolist()]


def rules(folder: Path) -> Rows:
    """Each rule's penalty at K=8 and A=2, over matrices drawn log-uniformly from 1 to 30."""
    random = np.random.default_rng(0)
    for name in NAMES[:2]:
        classes = sorted(set(pd.read_csv(reference_table(f"{name}_train"))["label"]))
        figures = []
        for _ in range(PENALTY_DRAWS):
            matrix = 30 ** random.random((len(classes),) * 2) * (1 - np.eye(len(classes)))
            pd.DataFrame(matrix, classes, classes).to_csv(folder / "penalties.csv")
            flags = "--penalties", folder / "penalties.csv", "--failures", 2
            model = load_model(fit(folder, name, *flags))
            rows = held_out_rows(model, name)
            selected = solve(Problem.of(model), work_limit=2).selected
            figures.append([_costs(replace(model, decision=r), rows, selected) for r in RULES])
        measures = "penalty", "worst penalty", "grave mistakes"
        for title, means in zip(measures, np.mean(figures, axis=0).T, strict=True):
            changes = [f"{mean:.4f} ({mean / means[0] - 1:+.0%})" for mean in means[1:]]
            yield [name, title, f"{means[0]:.4f}", *changes]


def _costs(model: Model, rows: Dataset[Feature], selected: tuple[int, ...]) -> list[float]:
    """The penalties, and the share of rows whose mistake is in the costliest quarter."""
    scorer = Scorer(model, rows)
    score, counts = scorer.score(selected, model.failures), scorer.confusion(selected)
    grave = model.penalties >= np.quantile(model.penalties[model.penalties > 0], 0.75)
    shares = counts / counts.sum(axis=1, keepdims=True)
    return [score.penalty, score.worst_penalty, shares[grave].sum() / len(counts)]


def main() -> None:
    """Print each table."""
    errors = ["data, K, A", "error, nothing lost", *CHOICES]
    peers = ["data, K, A", "modes", "ours", "forest", "ratio", *CHOICES[1:]]
    ways = [f"{what}, {how}" for what in ("error", "ECE") for how in ("by row", "in time")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("Worst error", peers, against_the_forest(folder))
        print_table("In time", ["data, K, A", *ways], in_time(folder))
        print_table("Worst error, with platforms", errors, platforms(folder))
        print_table("Worst error, on unseen vessels", errors, harbour(folder))
        print_table("Decision rules", ["data", "measure", *RULES], rules(folder))


if __name__ == "__main__":
    main()
