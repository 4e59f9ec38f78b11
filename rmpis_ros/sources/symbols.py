"""The one rule by which a number or a text becomes a symbol, from a topic, a bag or a table."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray, Symbols
from rmpis_ros.files.cells import fold
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model.sensor import Emission
from rmpis_ros.sources.counts import Drop, PastEnd
from rmpis_ros.sources.fields import plain, spelled

_FLAGS = {True: ("true", "1", "yes", "on"), False: ("false", "0", "no", "off")}
_IN_CACHE = 2**19  # comparisons


class Bins:
    """An edge belongs to the bin above.

    A float32 field cannot hold 0.7, only a number just below it. That still means the edge.
    """

    def __init__(self, edges: Sequence[float]) -> None:
        self.edges = tuple(edges)
        with np.errstate(over="ignore"):
            narrowed = np.array(edges, np.float32).tolist()
        self._ceilings = [
            narrow if -math.inf < narrow < edge and narrowed.count(narrow) == 1 else math.nan
            for narrow, edge in zip(narrowed, edges, strict=True)
        ] + [math.nan]

    def index(self, number: float) -> int:
        """The bin of a number."""
        index = bisect_right(self.edges, number)
        return index + (number == self._ceilings[index])

    def within(self, index: int) -> float:
        """A number that is in a bin."""
        return self.edges[index - 1] if index else -math.inf

    def indices(self, numbers: FloatArray) -> Symbols:
        """The bin of each number; the number of bins for NaN."""
        symbols = np.zeros(len(numbers), np.min_scalar_type(len(self.edges) + 1))
        # For a few edges, counting those below is several times as fast as a binary search.
        column, step = np.reshape(self.edges, (-1, 1)), _IN_CACHE // (len(self.edges) + 1)
        for start in range(0, len(numbers), step):
            part = numbers[start : start + step]
            index = (part >= column).view(np.uint8).sum(axis=0, dtype=np.uint16)
            symbols[start : start + step] = index + (part == np.take(self._ceilings, index))
        symbols[np.isnan(numbers)] = len(self.edges) + 1
        return symbols


class SymbolRule:
    """One sensor's `bins`, `symbols`, `empty` and `other`."""

    def __init__(self, emission: Emission) -> None:
        self._columns, self._empty, self._other = emission.columns, emission.empty, emission.other
        self._spellings = Choice(tuple(emission.columns))
        self.bins = None if emission.bins is None else Bins(emission.bins)

    def symbol(self, value: Any) -> int | Drop:
        """The index of the symbol that a value stands for, or why there is none."""
        symbol = self.listed(value)
        return self._other if symbol is Drop.UNKNOWN_SYMBOL and self._other is not None else symbol

    def listed(self, value: Any) -> int | Drop:
        """The same, but for `other`."""
        if type(value) is not float and type(value) is not str:
            if isinstance(value, Drop):
                return self._of_text("") if value is Drop.EMPTY else value
            if isinstance(value, PastEnd):
                return Drop.EMPTY
            value = plain(value)
            if value is None:
                return Drop.UNREADABLE
        if type(value) is str:
            column = self._columns.get(value)
            return self._of_text(value) if column is None else column
        if value != value:
            return Drop.NAN
        return self._of_number(value) if self.bins is None else self.bins.index(value)

    def _of_text(self, text: str) -> int | Drop:
        """A text may also spell a number or a flag, as the cells of a table do."""
        if len(text) > limits.TEXT_LENGTH:
            return Drop.UNKNOWN_SYMBOL
        if not text.strip():
            return self._of_text(self._empty) if self._empty else Drop.EMPTY
        if (name := self._spellings.find(text)) is not None:
            return self._columns[name]
        with suppress(ValueError):
            if self.bins is not None or math.isfinite(float(text)):
                return self.listed(float(text))
        is_flag = fold(text) in ("true", "false")
        return self.listed(fold(text) == "true") if is_flag else Drop.UNKNOWN_SYMBOL

    def _of_number(self, number: float) -> int | Drop:
        """Match a number or a flag to a symbol that spells it: `1`, `1.0`, `true` or `on`."""
        if isinstance(number, bool):
            spellings = list(_FLAGS[number])
        else:
            spellings = [spelled(number), f"{spelled(number)}.0"]
            if isinstance(number, float) and number % 1:
                spellings.append(f"{number:.7g}")  # as typed before it became a float32
        name = next(filter(None, map(self._spellings.find, spellings)), None)
        return Drop.UNKNOWN_SYMBOL if name is None else self._columns[name]
