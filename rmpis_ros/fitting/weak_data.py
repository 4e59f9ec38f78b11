"""Telling the user of whatever in a dataset is too weak to learn from."""

from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import BoolArray, IntArray
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.datasets.leakage import drifts, echoes_labels
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify, listed

_RARE_ROWS = 10
_STRAYS = 0.02


def check_data(dataset: Dataset[Feature], notify: Notify) -> None:
    """Refuse what cannot be fitted, and mention what will be fitted badly."""
    if len(dataset.classes) < 2:
        raise InputError(
            f"{dataset.path}: fewer than two classes have readings: {listed(dataset.classes)}"
        )

    def mention(names: Sequence[str], text: str) -> None:
        if names:
            notify(f"{dataset.path}: {text}: {listed(names)}")

    classes, labels, columns = np.array(dataset.classes), dataset.labels, dataset.columns.items()
    rare = classes[np.bincount(labels) < _RARE_ROWS].tolist()
    mention(rare, f"these classes have under {_RARE_ROWS} rows, so little is known of them")
    if dataset.groups is not None:
        pairs = np.unique(dataset.groups * len(classes) + labels)
        alone = classes[np.bincount(pairs % len(classes)) < 2].tolist()
        mention(alone, "these classes are in one group only, so they cannot be held out")
    mention([name for name, each in columns if each.is_constant], "these columns never change")
    # What describes an object, such as its length, is steady for as long as that is in view.
    if dataset.groups is None or dataset.timing.is_one_subject:
        mention(
            [name for name, each in columns if drifts(each, labels, dataset.groups)],
            "these drift one way, and so may only tell the time; --ignore any that do",
        )
        mention(
            [name for name, each in columns if echoes_labels(each, labels, dataset.timing.runs)],
            "these change only when the class does; --ignore any that merely repeat the truth",
        )
    unseen = [
        f"{sensor} for {name}"
        for sensor, column in columns
        for name in classes[_hardly_read(column, labels)]
    ]
    mention(unseen, "these columns have no reading for a class, so that likelihood is a guess")


def _hardly_read(column: Feature, labels: IntArray) -> BoolArray:
    """By class. A reading or two may stray over from the class before."""
    shares = np.bincount(labels, column.symbols < column.size) / np.bincount(labels)
    return np.asarray(shares <= _STRAYS * shares.max())
