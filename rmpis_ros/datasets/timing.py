"""How a dataset's rows lie in time, and for how long a slow sensor's reading holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rmpis_ros.arrays import BoolArray, IntArray

SLOW = 1.2
"""Rows between a sensor's readings, from which they are held."""

_HOLD = 1.5  # times those rows


@dataclass(frozen=True)
class Timing:
    """As far as it is known."""

    rate: float | None = None
    """Rows a second."""
    runs: IntArray | None = None
    """A number for each row, which changes wherever time breaks or another object begins."""
    rates: Mapping[str, float] = field(default_factory=dict)
    repeats: Mapping[str, float] = field(default_factory=dict)
    """For a sensor that is faster than the rows, how many readings each of its rows stands for."""
    is_one_subject: bool = False
    """Whether it is known that all rows are about the same thing, such as the scene."""

    def held(self, name: str, is_read: BoolArray, *breaks: IntArray | None) -> IntArray | None:
        """For each row, that of the reading which still holds; None if the sensor is not slow.

        A reading does not outlast its run, nor a change in any of `breaks`.
        """
        if is_read.all():
            return None
        known = self.rate and name in self.rates and self.rate / self.rates[name]
        period = known or _regular_period(is_read)
        if period < SLOW:
            return None
        rows, begins = np.arange(len(is_read)), is_read.copy()
        for each in (self.runs, *breaks):
            if each is not None:
                begins[1:] |= each[1:] != each[:-1]
        latest = np.maximum.accumulate(rows * begins)
        return np.asarray(np.where(rows - latest < _HOLD * period, latest, rows))


def _regular_period(is_read: BoolArray) -> float:
    """The rows between a sensor's readings if they come by the clock, and not by chance; else 1."""
    gaps = np.diff(np.flatnonzero(is_read))
    if len(gaps) < 5:
        return 1.0
    short, usual = np.quantile(gaps, [0.1, 0.5])
    return float(usual) if short >= max(2, 0.6 * usual) else 1.0
