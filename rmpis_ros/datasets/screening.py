"""Telling clocks and counters from sensors. In a log they predict the class, and later nothing."""

import re
from collections.abc import Sequence

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.times import read_moment
from rmpis_ros.files.cells import fold

_NAME = re.compile(
    r"(^|[/.:])[_%]*((date_?)?time|time_?stamp\w*|stamp|date|seq|sequence|n?secs?|nanosec|counter"
    r"|millis|micros)"
    r"([ _]?[\[(]?[mnu]?s[\])]?)?$"
)
_FEWEST_STEPS = 8
_RISING, _TICKING = 0.98, 0.85  # of its steps; the others are where it wraps or starts again


def has_clock_name(name: str) -> bool:
    """Whether a column or field is called as only clocks and counters are."""
    return _NAME.search(fold(name)) is not None


def is_clock(values: FloatArray) -> bool:
    """Whether numbers only rise or only fall, or count up and now and then start again."""
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0]
    if len(steps) < _FEWEST_STEPS:
        return False
    rising = float((steps > 0).mean())
    if rising < _TICKING:
        return rising == 0
    is_even = np.isclose(steps, np.median(steps), rtol=0.01, atol=0).mean() >= _TICKING
    return rising >= _RISING or bool(is_even)


def are_times(texts: Sequence[str]) -> bool:
    """Whether these texts are dates or times of day."""
    moments = [read_moment(text) for text in texts[:50]]
    return len(texts) > 1 and all(each and (each.is_of_day or each.parts) for each in moments)
