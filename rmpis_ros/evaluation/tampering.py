"""Labelled rows as they would have been if one sensor had failed without saying so."""

from dataclasses import replace

import numpy as np

from rmpis_ros.datasets.features import Trial


def stuck(trial: Trial, sensor: int) -> Trial:
    """The sensor repeats its first reading."""
    symbols = trial.symbols[sensor]
    return replace(trial, symbols={**trial.symbols, sensor: np.full_like(symbols, symbols[0])})


def spoofed(trial: Trial, sensor: int) -> Trial:
    """The sensor replays its readings of the next class, in their order."""
    symbols, present = trial.symbols[sensor], np.unique(trial.labels)
    false = symbols.copy()
    for true, shown in zip(present, np.roll(present, -1), strict=True):
        rows = trial.labels == true
        false[rows] = np.resize(symbols[trial.labels == shown], np.count_nonzero(rows))
    return replace(trial, symbols={**trial.symbols, sensor: false})
