"""`rmpis fit` and `rmpis evaluate` on real sensors, against a random forest.

The forest is scikit-learn's: 30 trees with balanced classes, on the K sensors that it finds most
important, and trained again for each loss. In time it is followed by the Markov smoothing that does
best on the test rows, which flatters it. Every figure is on rows that no fit saw.

    python benchmarks/real_data.py
"""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import combinations, product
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
SWITCHES = 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0
SEEDS = 5
PENALTY_DRAWS = 3
VESSEL_FOLDS = 4

Rows = Iterator[list[Any]]


def forest_errors(name: str, budget: int, failures: int, seed: int) -> tuple[float, float]:
    """The forest's worst class-balanced error; and with nothing lost, its least after smoothing."""
    train, test = (
        pd.read_csv(reference_table(f"{name}_{part}")).drop(columns="run", errors="ignore")
        for part in ("train", "test")
    )
    seen, truth = train.pop("label"), test.pop("label")

    def grown(columns: list[str]) -> RandomForestClassifier:
        forest = RandomForestClassifier(30, class_weight="balanced", random_state=seed)
        return forest.fit(train[columns], seen)

    def error(labels: object) -> float:
        return float(1 - balanced_accuracy_score(truth, labels))

    chosen = list(train.columns[np.argsort(-grown(list(train)).feature_importances_)][:budget])
    left = map(list, combinations(chosen, budget - failures))
    whole = grown(chosen)
    votes = whole.predict_proba(test[chosen]) + 0.01
    return (
        max(error(grown(each).predict(test[each])) for each in left),
        min(error(whole.classes_[smoothed(votes, switch)]) for switch in SWITCHES),
    )


def smoothed(votes: np.ndarray, switch: float) -> list[int]:
    """The labels of a Markov filter, in which the class is drawn afresh with this chance a row."""
    belief, labels = np.full(votes.shape[1], 1 / votes.shape[1]), []
    for row in votes:
        belief = ((1 - switch) * belief + switch / len(belief)) * row
        belief /= belief.sum()
        labels.append(int(belief.argmax()))
    return labels


def measured(folder: Path, name: str, budget: int, failures: int, *flags: object) -> dict[str, Any]:
    """What `evaluate` gives on the test file, for a model fitted to the training file."""
    began = time.process_time()
    model = fit(folder, name, "--budget", budget, "--failures", failures, *flags)
    cost = {"seconds": time.process_time() - began, "KB": model.stat().st_size / 1000}
    result = rmpis("evaluate", model, reference_table(f"{name}_test"), "--label", "label")
    return result | cost | {"modes": len(load_model(model).modes)}


def worst_errors(result: dict[str, Any]) -> list[float]:
    """The worst error of each of `CHOICES`."""
    return [each["worst_error"] for each in (result, *result["baselines"].values())]


def trial(name: str, limits: tuple[int, int], seed: int) -> dict[str, float]:
    """One seed of the bare commands, and of the forest."""
    with tempfile.TemporaryDirectory() as folder:
        result = measured(Path(folder), name, *limits, "--seed", seed)
    forest, smooth = forest_errors(name, *limits, seed)
    return dict(zip(CHOICES, worst_errors(result), strict=True)) | {
        "forest": forest,
        "by row": result["error"],
        "in time": result["in_time"]["error"],
        "smoothed forest": smooth,
        "ECE": result["in_time"]["calibration_error"],
        **{key: result[key] for key in ("modes", "seconds", "KB")},
    }


def against_the_forest() -> None:
    """Means over the seeds, each with its standard deviation."""
    cases = list(product(NAMES, BUDGETS, range(SEEDS)))
    with ProcessPoolExecutor() as pool:
        trials = pd.DataFrame(pool.map(trial, *zip(*cases, strict=True)))
    trials["ratio"] = trials["ours"] / trials["forest"]
    trials["seed"] = [seed for _, _, seed in cases]
    by_data = trials.groupby([[f"{name} {k}, {a}" for name, (k, a), _ in cases]], sort=False)
    overall = trials.groupby("seed").mean()
    overall["ratio"] = trials.groupby("seed")["ratio"].agg(geometric_mean)
    groups = [*((name, each) for (name,), each in by_data), ("mean", overall)]
    for title, columns, digits in (
        ("Worst error; the mean ratio is geometric", ["ours", "forest", "ratio"], 3),
        ("Worst error of other sets in our model", list(CHOICES[1:]), 3),
        ("Error with nothing lost", ["by row", "in time", "smoothed forest", "ECE"], 3),
        ("The fit", ["modes", "seconds", "KB"], 1),
    ):
        rows = (
            [name, *(f"{x[c].mean():.{digits}f} ± {x[c].std():.{digits}f}" for c in columns)]
            for name, x in groups
        )
        print_table(title, ["data, K, A", *columns], rows)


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
    against_the_forest()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("Worst error, with platforms", errors, platforms(folder))
        print_table("Worst error, on unseen vessels", errors, harbour(folder))
        print_table("Decision rules", ["data", "measure", *RULES], rules(folder))


if __name__ == "__main__":
    main()
