"""When a table's rows were taken, and whether each holds just one message."""

from array import array
from collections.abc import Collection, Mapping

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.datasets.joining import Joined, Series, join
from rmpis_ros.datasets.screening import are_times, has_clock_name, is_clock
from rmpis_ros.datasets.times import DAY, read_moment, spreadsheet_date, unit_of, unix_scale
from rmpis_ros.datasets.timing import Timing
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import is_missing
from rmpis_ros.files.table import Table
from rmpis_ros.sources.rates import usual_rate

_SAMPLE_CELLS = 100_000
_LONG_STEP, _TICKS = 5.0, 200.0  # from which a step may be no seconds; even in Unix time
_SHORT_STEP = 0.001  # below which it is more likely in days
_PAUSE = 1000.0  # seconds that are put wherever the clock starts again


class TableClock:
    """Give it the first block, and then `add` every block."""

    def __init__(
        self,
        table: Table,
        first: Block,
        time: str | None,
        label: int,
        sensors: Collection[int],
        rate: float | None,
    ) -> None:
        """With a given `rate`, rows that are not joined need no clock."""
        self._table, self._given = table, rate
        self.column = None if time is None else table.column(time)
        sample = first.take(np.arange(min(len(first), _SAMPLE_CELLS // first.width + 20)))
        self.is_sparse = _is_sparse(table, sample, label, set(sensors) - {self.column})
        """Whether the rows are to be joined, as each holds only one topic's message."""
        if self.is_sparse and self.column is None:
            clocks = (c for c in range(first.width) if _is_clock(table, sample, c))
            self.column = next(clocks, None)
            by = "their order" if self.column is None else quoted(table.names[self.column])
            table.notify(f"{table.path}: each row has one message, so rows are joined by {by}")
        self._times = array("d")
        self._unit = None if self.column is None else unit_of(table.names[self.column])

    def add(self, block: Block) -> None:
        """Take in a block's times."""
        if self.column is None:
            return
        ((numbers, texts),) = block.numbers([self.column], self._table.mark)
        cells = block.column(self.column) if texts or np.isnan(numbers).any() else []
        numbers = np.array(numbers)
        for row in np.flatnonzero(~np.isfinite(numbers)).tolist():
            moment = read_moment(cells[row]) if cells else None
            if moment is None:
                problem = f"{quoted(cells[row] if cells else 'inf')} is no time; correct the cell"
                raise self._table.error(block.lines[row], self.column, problem)
            numbers[row], self._unit = moment.elapsed, 1.0
        self._times.frombytes(numbers.tobytes())

    def timing(self) -> Timing:
        """That of rows which are not joined."""
        if self.column is None or self._given:
            return Timing(self._given)
        return Timing(self._rate(np.sort(self._seconds()), self._table.names[self.column]))

    def join(self, labels: IntArray, is_read: Mapping[str, BoolArray]) -> Joined:
        """Join the rows, given each one's class, and where each sensor has a reading.

        A blank label is -1. The picks are rows of the table.
        """
        times = np.arange(len(labels)) / 1e3 if self.column is None else self._seconds()
        order = times.argsort(kind="stable")
        rows = {name: order[each[order]] for name, each in is_read.items()}
        is_told = labels != -1
        # Labels on rows of their own hold until the next. Beside readings, a blank is unknown.
        if 2 * sum(is_told[each].sum() for each in rows.values()) > sum(map(len, rows.values())):
            is_told[:] = True
        told = order[is_told[order]]
        if self.column is None:  # as many cycles as the middling sensor has readings
            times *= 1e3 * np.median([len(each) for each in rows.values()]) / len(labels)
        series = {name: _series(times[each]) for name, each in rows.items()}
        if not any(len(each.times) > 1 for each in series.values()) or not len(told):
            raise InputError(f"{self._table.path}: there are too few readings or labels to join")

        def labeller(_: IntArray, at: FloatArray) -> IntArray:
            latest = times[told].searchsorted(at, "right") - 1
            return np.asarray(np.append(labels[told], -1)[latest])

        joined = join(series, labeller, _series(times[told]))
        picks = {name: np.append(rows[name], -1)[each] for name, each in joined.picks.items()}
        if self.column is None:
            return joined._replace(
                picks=picks, timing=Timing(None, joined.timing.runs, {}, joined.timing.repeats)
            )
        return joined._replace(picks=picks)

    def _seconds(self) -> FloatArray:
        times, steps = np.array(self._times), np.diff(self._times)
        step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        unit = self._unit or self._guess_unit(times, step)
        restarts = np.where(steps < -100 * step, _PAUSE / unit - steps, 0)
        return np.asarray((times - times[0] + np.append(0, restarts.cumsum())) * unit)

    def _guess_unit(self, times: FloatArray, step: float) -> float:
        name = self._table.names[self.column or 0]
        if (times[0] > 1e11 or (times % 1).any()) and (scale := unix_scale(times[0])):
            return 1 / scale
        is_date, minutes = spreadsheet_date(times[0]), step * DAY / 60
        is_whole = 1 <= round(minutes) <= 60 and abs(minutes - round(minutes)) < 1e-3
        if is_date and (step < _SHORT_STEP or is_whole):
            unit, words = float(DAY), "a spreadsheet's dates"
        elif step >= _TICKS and name.casefold() == "timestamp" and (times[0] < 1e9 or step > 3600):
            unit, words = 1e-6, "microseconds, as PX4 counts"
        elif step >= (_TICKS if times[0] > 1e9 else _LONG_STEP):
            unit, words = 1.0, "seconds"
        else:
            return 1.0
        self._table.notify(
            f"{self._table.path}: {quoted(name)} has no unit, and is taken as {words}, so a step "
            f"lasts {step * unit:.3g} s; if that is wrong, end its name with _ms, _us, _ns or _s, "
            "or give --rate"
        )
        return unit

    def _rate(self, times: FloatArray, name: str) -> float:
        if (rate := usual_rate(np.diff(times))) is None:
            raise InputError(f"{self._table.path}: the time in {quoted(name)} never changes")
        return float(f"{rate:.3g}")


def _series(times: FloatArray) -> Series:
    return Series(times, float(f"{usual_rate(np.diff(times)) or 1e-3:.3g}"))


def _is_clock(table: Table, block: Block, column: int) -> bool:
    ((numbers, texts),) = block.numbers([column], table.mark)
    if texts:
        return are_times(block.column(column))
    return not np.isnan(numbers).any() and (
        has_clock_name(table.names[column]) or is_clock(numbers)
    )


def _is_sparse(table: Table, block: Block, label: int, sensors: Collection[int]) -> bool:
    """Whether the fullest sensor all but never shares a row with another, or with the label."""
    cells = {column: block.column(column) for column in (*sensors, label)}
    filled = {}
    for column, texts in cells.items():
        blanks = {text for text in set(texts) if len(text) < 6 and is_missing(text)}
        if blanks:
            filled[column] = np.array([text not in blanks for text in texts])
        elif column != label and len(set(texts)) > 1 and not _is_clock(table, block, column):
            return False
    fullest = max((x for c, x in filled.items() if c != label), key=np.sum, default=None)
    return fullest is not None and any(
        (by_chance := fullest.mean() * each.sum()) >= 3
        and (fullest & each).sum() < by_chance / 5
        and np.count_nonzero(np.diff(each)) > 2
        for each in filled.values()
    )
