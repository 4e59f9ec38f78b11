"""`unknown` on real sensors: each class in turn is kept from `rmpis fit`, and then met.

The test rows run in order through the node's engine. The peers are what a user would build on the
same sensors: a threshold on the confidence of scikit-learn's random forest, and one on the distance
to the 5 nearest training rows, on ranks. Each is a mean over 5 rows, and each gets the threshold at
which it doubts as many rows of known classes as we did in that run.

    python benchmarks/unknown.py [--most N]
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_table
from labelled_data import NAMES, reference_table, rmpis
from sklearn.ensemble import RandomForestClassifier
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import QuantileTransformer

_SMOOTHING = 5  # rows


def table(name: str, part: str) -> pd.DataFrame:
    """The training rows, or the test rows."""
    return pd.read_csv(reference_table(f"{name}_{part}"))


def peer_scores(train: pd.DataFrame, test: pd.DataFrame, sensors: list[str]) -> list[pd.Series]:
    """How odd each test row is, by the forest and by the neighbours."""
    forest = RandomForestClassifier(30, class_weight="balanced", random_state=0)
    confidence = forest.fit(train[sensors], train["label"]).predict_proba(test[sensors]).max(axis=1)
    ranks = QuantileTransformer(n_quantiles=200).fit(train[sensors]).transform
    distances, _ = NearestNeighbors().fit(ranks(train[sensors])).kneighbors(ranks(test[sensors]))
    scores = -confidence, distances.mean(axis=1)
    return [pd.Series(each).rolling(_SMOOTHING, min_periods=1).mean() for each in scores]


def kept_out(name: str, stranger: str) -> list[float]:
    """Our false doubt; the stranger's rows that we and each peer find; and sensors failed."""
    train, test = table(name, "train").query("label != @stranger"), table(name, "test")
    with tempfile.TemporaryDirectory() as folder:
        rows, model = Path(folder, "train.csv"), Path(folder, "model.yaml")
        train.to_csv(rows, index=False)
        rmpis("fit", rows, "--label", "label", "-o", model, *["--group", "run"] * ("run" in train))
        result = rmpis("evaluate", model, reference_table(f"{name}_test"), "--label", "label")
    false, is_new = result["in_time"]["unknown"], test["label"] == stranger
    peers = peer_scores(train, test, result["selected"])
    found = [(each[is_new] > each[~is_new].quantile(1 - false)).mean() for each in peers]
    return [
        false,
        result["in_time"]["unknown_found"],
        *found,
        sum(result["in_time"]["suspects"].values()),
    ]


def main() -> None:
    """Print a row for each table, and their mean."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--most", type=int, help="classes of each table, spread over them all")
    most, means = parser.parse_args().most, {}
    with ProcessPoolExecutor() as pool:
        for name in NAMES:
            classes = sorted(set(table(name, "train")["label"]))
            classes = classes[:: -(-len(classes) // (most or len(classes)))]
            runs = pool.map(kept_out, [name] * len(classes), classes)
            means[f"{name}, {len(classes)} classes"] = np.mean(list(runs), axis=0)
    means["mean"] = np.mean(list(means.values()), axis=0)
    print_table(
        "Share of rows above the threshold",
        ["data", "known classes", "the unseen class: ours", "forest", "neighbours", "suspects"],
        ([name, *each.tolist()] for name, each in means.items()),
    )


if __name__ == "__main__":
    main()
