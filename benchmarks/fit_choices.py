"""The experiments behind the defaults of `rmpis fit`. They use the training files only.

Each training file is split again: sonar_ring into quarters of time, body_worn into pairs of
people. A figure is the worst error on the part left out, averaged over parts and over (K, A).

    python benchmarks/fit_choices.py
"""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import numpy as np
import pandas as pd
from common import print_table
from labelled_data import reference_table, rmpis

from rmpis_ros.arrays import FloatArray
from rmpis_ros.evaluation.scores import Scorer
from rmpis_ros.evaluation.trial import Trial, read_trial
from rmpis_ros.fitting.fit import SELECTION_READINGS
from rmpis_ros.fitting.folds import time_folds
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.types import Model
from rmpis_ros.selection.problem import Problem
from rmpis_ros.selection.solvers import solve

BUDGETS = ((4, 1), (5, 1), (6, 1), (8, 2), (10, 2))
PEOPLE = 6
PAIRS = ((0, 1), (2, 3), (4, 5), (0, 3), (1, 4), (2, 5))
REFITS = {
    "8 bins": ("rmpis_ros.model.binning.BINS", 8),
    "32 bins": ("rmpis_ros.model.binning.BINS", 32),
    "no spread to neighbouring bins": ("rmpis_ros.evaluation.calibration._SPREADS", (0.0,)),
    "weights not pulled together": ("rmpis_ros.evaluation.calibration._PULL", 0.0),
}


def splits(name: str) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """The rows to fit and the rows left out."""
    table = pd.read_csv(reference_table(f"{name}_train"))
    if name == "sonar_ring":
        masks = [np.arange(len(table)) * 4 // len(table) == part for part in range(4)]
    else:  # each activity's rows are in the order of the people
        people = time_folds(pd.factorize(table["label"])[0], PEOPLE)
        masks = [np.isin(people, pair) for pair in PAIRS]
        # Thirds of the whole file hold whole people. Thirds of four people would not.
        table["person"] = people
    return ((table[~mask], table[mask]) for mask in masks)


def worst_error(model: Model, trial: Trial) -> float:
    """The mean over `BUDGETS` of the worst error of the solver's choice."""
    problem, scorer = Problem.of(model), Scorer(model, trial)
    chosen = (solve(replace(problem, budget=k, failures=a), work_limit=0.1) for k, a in BUDGETS)
    return fmean(scorer.score(each.selected, each.failures).worst_error for each in chosen)


def with_weights(model: Model, weights: FloatArray) -> Model:
    """The model with weights in these proportions, and the horizon that `fit` would give it."""
    pairs = zip(model.sensors, weights / weights.mean(), strict=True)
    sensors = tuple(replace(sensor, weight=weight) for sensor, weight in pairs)
    return replace(model, sensors=sensors, horizon=SELECTION_READINGS)


def redundancy(model: Model, trial: Trial) -> FloatArray:
    """For each sensor, the sum of its evidence's squared correlations with every sensor's."""
    evidence = np.stack([trial.evidence(model, sensor, slice(None)) for sensor in trial.symbols])
    evidence -= evidence.mean(axis=2, keepdims=True)
    for label in np.unique(trial.labels):
        rows = trial.labels == label
        evidence[:, rows] -= evidence[:, rows].mean(axis=1, keepdims=True)
    return np.asarray((np.corrcoef(evidence.reshape(len(evidence), -1)) ** 2).sum(axis=1))


def variants(training: Path) -> Iterator[tuple[str, Model]]:
    """The default model, and models that each differ from it in one choice."""
    grouped = ["--group", "person"] if "person" in pd.read_csv(training, nrows=0) else []

    def fitted() -> Model:
        rmpis("fit", training, "--label", "label", *grouped, "-o", training.with_suffix(".yaml"))
        return load_model(training.with_suffix(".yaml"))

    model = fitted()
    yield "the defaults", model
    yield "`objective: max`", replace(model, objective="max")
    for factor in (1 / 3, 2 / 3, 2):
        yield f"horizon times {factor:.2g}", replace(model, horizon=factor * (model.horizon or 0))
    yield "one weight for all sensors", with_weights(model, np.ones(len(model.sensors)))
    discounts = 1 / redundancy(model, read_trial(model, training, "label"))
    yield "weights from correlations", with_weights(model, discounts)
    for title, change in REFITS.items():
        with patch(*change):
            changed = fitted()
        yield title, changed


def main() -> None:
    """Print the worst error of each variant on each data set."""
    names = "sonar_ring", "body_worn"
    errors: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder:
        training, left_out = Path(folder, "training.csv"), Path(folder, "left_out.csv")
        for name in names:
            for fitted_rows, other_rows in splits(name):
                fitted_rows.to_csv(training, index=False)
                other_rows.to_csv(left_out, index=False)
                for title, model in variants(training):
                    trial = read_trial(model, left_out, "label")
                    errors[title][name].append(worst_error(model, trial))
    rows = ([title, *(fmean(each[name]) for name in names)] for title, each in errors.items())
    print_table("Worst error on held-out training rows", ["choice", *names], rows)


if __name__ == "__main__":
    main()
