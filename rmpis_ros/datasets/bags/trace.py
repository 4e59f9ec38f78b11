"""All that one sensor said in some bags, and that as a column."""

import math
from array import array
from contextlib import suppress

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import ComplexArray, FloatArray, IntArray
from rmpis_ros.datasets.dataset import Column
from rmpis_ros.datasets.tables.categories import in_order
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import read_number
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.sources.counts import Drop, PastEnd
from rmpis_ros.sources.fields import plain, spelled
from rmpis_ros.sources.ids import EMPTY_IDS, track_name
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.sources.rates import usual_rate
from rmpis_ros.sources.symbols import SymbolRule


class Trace:
    """Each reading has a value, and what else its sensor gives."""

    def __init__(self, sensor: Sensor) -> None:
        self.sensor, self._rule = sensor, SymbolRule(sensor.emission)
        self._heard, self._times, self._values = array("d"), array("d"), array("d")
        self._scores, self._places, self._ids = array("d"), array("d"), array("q")
        self._around = array("d")
        self.frame = ""
        """That of its latest place."""
        self.texts: dict[str, int] = {}
        """If it reads text, the number that stands for each among its values."""
        self.id_numbers: dict[str, int] = {}
        self._latest: dict[str | None, int] = {}  # the last reading under each id
        self._empties = array("q")
        self.sent_empty = False

    def __len__(self) -> int:
        return len(self._times)

    @property
    def heard(self) -> FloatArray:
        """The times of its messages."""
        return np.asarray(self._heard)

    @property
    def times(self) -> FloatArray:
        """Those of its readings."""
        return np.asarray(self._times)

    @property
    def values(self) -> FloatArray:
        """NaN is no value."""
        return np.asarray(self._values)

    @property
    def scores(self) -> FloatArray:
        """NaN is no score."""
        return np.asarray(self._scores)

    @property
    def ids(self) -> IntArray:
        """Numbers as in `id_numbers`; -1 is an empty id."""
        return np.asarray(self._ids)

    @property
    def places(self) -> ComplexArray:
        """A row for each reading: its place as in a `Scan`, and its viewpoint."""
        return np.asarray(self._places).view(complex).reshape(-1, 2)

    @property
    def around(self) -> ComplexArray:
        """Its places about the robot, where that could be placed. A latitude is in none."""
        return np.asarray(self._around).view(complex)

    @property
    def rate(self) -> float:
        """Messages a second about one object."""
        intervals = np.diff(self.heard)
        if self.sensor.source.track_field and not self.sensor.lists_objects and len(self):
            order = self.ids.argsort(kind="stable")
            intervals = np.diff(self.times[order])[np.diff(self.ids[order]) == 0]
        return float(f"{usual_rate(intervals) or 1.0:.3g}")

    def add(self, time: float, scan: Scan) -> None:
        """Keep the measurements of one message."""
        self._heard.append(time)
        self.sent_empty |= scan.is_empty
        if scan.is_placed:  # the moment that it shows, to compare it with the truth of that moment
            time = max(time - scan.age, self._times[-1] + 1e-6 if self._times else -math.inf)
        for (
            each
        ) in scan.unplaced:  # as in AIS, where some messages have the place and some the type
            row, value = self._latest.get(track_name(each.id)), plain(each.value)
            if row is not None and value is not None:
                self._values[row] = self._number(value)
        for each in scan.measurements:
            if each.score == each.score:
                self._add(time, each, scan.viewpoint)
                self.frame = each.origin[0]
            if scan.base and not scan.is_geographic:
                is_position = self.sensor.geometry.position_field
                point = scan.base.inward(each.place) if is_position else each.place / scan.base.turn
                self._around.extend((point.real, point.imag))

    def read_empty_as(self, text: str) -> None:
        """Give a value to each message that had nothing in it."""
        number = None if self.texts else read_number(text, ".")
        if number is None and self._rule.bins is None:
            self._name_numbers()
        self.values[self._empties] = self._number(text) if number is None else number

    def column(self, is_categorical: bool) -> Column:
        """Its readings. Numbers are names if it `is_categorical`."""
        scores = self.scores if self.sensor.source.score_field else None
        if is_categorical:
            self._name_numbers()
        if not (self.texts or is_categorical):
            return Column(self.values, None, scores)
        column = Column(self.values, tuple(self.texts), scores)
        return in_order(column, Choice(tuple(self.sensor.emission.columns)))

    def _add(self, time: float, found: Measurement, viewpoint: complex) -> None:
        sensor, value, place = self.sensor, found.value, found.place
        if value is Drop.EMPTY or (isinstance(value, str) and not value.strip()):
            self._empties.append(len(self))
            self.sent_empty |= not sensor.has_tracks
        if type(value) is not float:
            value = self._number(None if isinstance(value, Drop | PastEnd) else plain(value))
        self._times.append(time)
        self._values.append(value)
        if sensor.source.score_field:
            self._scores.append(math.nan if found.score is None else found.score)
        if sensor.place_field:
            self._places.extend((place.real, place.imag, viewpoint.real, viewpoint.imag))
        if sensor.source.track_field:
            name = track_name(found.id)
            if sensor.place_field:
                self._latest[name] = len(self) - 1
            is_empty = name is None or name in EMPTY_IDS
            self._ids.append(
                -1 if is_empty else self.id_numbers.setdefault(str(name), len(self.id_numbers))
            )

    def _number(self, value: str | float | None) -> float:
        bins = self._rule.bins
        if isinstance(value, bool) and bins is None:
            value = str(value).lower()
        if not isinstance(value, str):
            return math.nan if value is None else float(value)
        if bins is not None:
            with suppress(ValueError):
                return float(value)
            symbol = self._rule.symbol(value)
            return bins.within(symbol) if isinstance(symbol, int) else math.nan
        if not value.strip() or len(value) > limits.TEXT_LENGTH or "\0" in value:
            return math.nan
        if len(self.texts) > limits.SYMBOLS:  # it is then no sensor
            return self.texts.get(value, math.nan)
        return self.texts.setdefault(value, len(self.texts))

    def _name_numbers(self) -> None:
        if self.texts:
            return
        is_read = ~np.isnan(self.values)
        distinct, indices = np.unique(self.values[is_read], return_inverse=True)
        if len(distinct) > limits.SYMBOLS:
            name = quoted(self.sensor.name)
            raise InputError(f"{name} has over {limits.SYMBOLS:,} values, so they are no names")
        names = (spelled(float(f"{x:.7g}") if x % 1 else x) for x in distinct.tolist())
        self.values[is_read] = np.array([self._number(name) for name in names])[indices]
