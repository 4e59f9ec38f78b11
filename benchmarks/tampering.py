"""A dataset as it would have been if one sensor had failed without saying so."""

from dataclasses import replace

import numpy as np

from rmpis_ros.arrays import Symbols
from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature


def stuck(dataset: Dataset[Feature], sensor: str) -> Dataset[Feature]:
    """The sensor repeats its first reading, whenever it speaks."""
    feature = dataset.columns[sensor]
    is_read = feature.fresh < feature.size
    return _with(dataset, sensor, np.where(is_read, feature.fresh[is_read.argmax()], feature.fresh))


def spoofed(dataset: Dataset[Feature], sensor: str) -> Dataset[Feature]:
    """The sensor replays its readings of the next class, in their order."""
    symbols, present = dataset.columns[sensor].fresh, np.unique(dataset.labels)
    false = symbols.copy()
    for true, shown in zip(present, np.roll(present, -1), strict=True):
        rows = dataset.labels == true
        false[rows] = np.resize(symbols[dataset.labels == shown], np.count_nonzero(rows))
    return _with(dataset, sensor, false)


def _with(dataset: Dataset[Feature], sensor: str, symbols: Symbols) -> Dataset[Feature]:
    feature = replace(dataset.columns[sensor], fresh=symbols)
    return replace(dataset, columns={**dataset.columns, sensor: feature})
