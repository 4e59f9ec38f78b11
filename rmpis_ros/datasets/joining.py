"""From readings that each have a time of their own, to rows.

A row is one cycle of a sensor of middling rate. A faster sensor gives it the last of several
readings. A slower one leaves it blank, and its last reading is *held* where sensors are compared.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.datasets.timing import SLOW, Timing
from rmpis_ros.sources.rates import usual_rate

_FASTEST = 50.0  # rows a second
_FEW_READINGS = 50  # too few for a sensor to set the pace of the rows
_PHASES = 128
_SAMPLE = 2000  # of a sensor's times
_BREAK_ROWS, _BREAK_SECONDS = 5, 5.0  # with no row; after both, a new run begins


class Series(NamedTuple):
    """When one sensor spoke."""

    times: FloatArray
    """Of its readings, rising."""
    rate: float
    """Messages a second about one object."""
    subjects: IntArray | None = None
    """The object that each reading is about, if there are several."""


class Joined(NamedTuple):
    """The rows that have both a reading and a label, by object and then by time."""

    labels: IntArray
    subjects: IntArray
    times: FloatArray
    picks: dict[str, IntArray]
    """For each sensor, the index of each row's reading, or -1."""
    timing: Timing


Labeller = Callable[[IntArray, FloatArray], IntArray]
"""Gives the class of each of some objects at its time; a negative one is unknown."""


def join(series: Mapping[str, Series], labeller: Labeller, told: Series) -> Joined:
    """`told` is when the truth was given."""
    cycle = _Cycle([each for each in series.values() if len(each.times)], told)
    keys = {name: cycle.keys(each) for name, each in series.items()}
    rows = np.zeros(0, np.int64)
    for each in keys.values():
        rows = np.union1d(rows, each)
    sums, counts, picks, repeats = np.zeros(len(rows)), np.zeros(len(rows)), {}, {}
    for name, (times, rate, _) in series.items():
        places = rows.searchsorted(keys.pop(name))
        picks[name] = np.full(len(rows), -1)
        np.maximum.at(picks[name], places, np.arange(len(places)))
        is_read = picks[name] >= 0
        sums[is_read] += times[picks[name][is_read]]
        counts += is_read
        if len(places) > SLOW * is_read.sum():
            repeats[name] = max(len(places) / int(is_read.sum()), rate / cycle.rate)
    subjects, cells = np.divmod(rows, cycle.cells)
    times = sums / counts
    # A label that comes with every cycle belongs to it, even if it comes last.
    labels = labeller(subjects, cycle.ends(cells) if told.rate * SLOW > cycle.rate else times)
    kept = labels >= 0
    gaps = np.diff(cells[kept], prepend=0) > max(_BREAK_ROWS, _BREAK_SECONDS * cycle.rate)
    runs = (gaps | (np.diff(subjects[kept], prepend=0) != 0)).cumsum()
    rates = {name: each.rate for name, each in series.items()}
    timing = Timing(cycle.rate, runs, rates, repeats, not subjects.any())
    picks = {name: each[kept] for name, each in picks.items()}
    return Joined(labels[kept], subjects[kept], times[kept], picks, timing)


class _Cycle:
    """Counts the cycles of one sensor, so that neither drift nor jitter splits a row."""

    def __init__(self, series: Sequence[Series], told: Series) -> None:
        topics = {(len(x.times), x.times[0], x.times[-1]): x for x in series}.values()
        fewest = min(_FEW_READINGS, max(len(x.times) for x in topics) / 10)
        steady = sorted((x for x in topics if len(x.times) >= fewest), key=lambda x: x.rate)
        middling = steady[len(steady) // 2]
        self.rate = min(middling.rate, _FASTEST)
        anchors = np.unique(middling.times)
        gaps = np.diff(anchors)
        long = gaps[gaps * middling.rate > 0.5]
        if 2 * len(long) < len(gaps) and 2 * long.sum() > gaps.sum():  # it comes in batches
            anchors = anchors[np.diff(anchors, prepend=-np.inf) * middling.rate > 0.5]
            self.rate = min(self.rate, float(f"{usual_rate(np.diff(anchors)) or self.rate:.3g}"))
        if (np.diff(anchors) * self.rate < 0.6).sum() > len(anchors) / 5:
            anchors = anchors[:1]  # it has no cycle of that length
        else:
            anchors = anchors[np.diff(anchors, prepend=-np.inf) * self.rate >= 0.5]
        counts = np.append(0, np.rint(np.diff(anchors) * self.rate).clip(min=1).cumsum())
        if counts[-1]:  # lost messages lower the sensor's rate, but their cycles still pass
            self.rate = float(f"{counts[-1] / np.ptp(anchors):.3g}")
        before = np.ceil((anchors[0] - min(x.times[0] for x in series)) * self.rate) + 2
        after = np.ceil((max(x.times[-1] for x in series) - anchors[-1]) * self.rate) + 2
        self._times = np.r_[
            anchors[0] - before / self.rate, anchors, anchors[-1] + after / self.rate
        ]
        self._counts = np.r_[0, before + counts, before + counts[-1] + after]
        self.cells = int(self._counts[-1]) + 1
        self._phase = self._quietest(
            [*topics, told] if told.rate * SLOW > self.rate else topics, told
        )

    def keys(self, series: Series) -> IntArray:
        """For each reading, a number for its object and its cycle."""
        cells = (np.interp(series.times, self._times, self._counts) - self._phase).astype(np.int64)
        return np.asarray(
            cells if series.subjects is None else series.subjects * self.cells + cells
        )

    def ends(self, cells: IntArray) -> FloatArray:
        """When each of these cycles ends."""
        return np.asarray(np.interp(cells + 1 + self._phase, self._counts, self._times))

    def _quietest(self, series: Iterable[Series], told: Series) -> float:
        """The part of a cycle that is furthest from messages, and then just before new labels."""
        phases = np.arange(_PHASES) / _PHASES

        def nearness(times: FloatArray, width: float, lead: float = 0.0) -> FloatArray:
            sample = times[:: len(times) // _SAMPLE + 1]
            own = (np.interp(sample, self._times, self._counts) - lead) % 1
            apart = np.abs((phases[:, None] - own + 0.5) % 1 - 0.5)
            return np.asarray(np.exp(-apart / width).sum(axis=1) / max(len(sample), 1))

        # A faster sensor speaks all through the cycle, and so says nothing of where it begins.
        steady = [x for x in series if x.rate < SLOW * self.rate] or [told]
        noise = np.mean(
            [nearness(x.times, 0.02) + nearness(x.times, 0.2) / 50 for x in steady], axis=0
        )
        # Labels that come in every cycle may come at any point of it.
        trust = 1e-4 if told.rate * SLOW > self.rate else 0.05
        return float(phases[np.argmin(noise - trust * nearness(told.times, 0.1, 0.03))])
