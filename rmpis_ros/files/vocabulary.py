"""The distinct texts of a column, numbered in the order in which they first come."""

from collections import defaultdict
from itertools import count, islice

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import IntArray
from rmpis_ros.errors import quoted
from rmpis_ros.files.block import Block
from rmpis_ros.files.table import Table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED


class Vocabulary:
    """Turns a column's cells into indices of `texts`."""

    def __init__(self, table: Table, column: int) -> None:
        self.texts: list[str] = []
        self.lines: list[int] = []
        """The line on which each text first comes."""
        self._table = table
        self._column = column
        self._indices: dict[str, int] = defaultdict(count().__next__)

    def indices(self, block: Block) -> IntArray:
        """The index of each of the column's cells in `block`."""
        return self.add(block.column(self._column), block.lines)

    def add(self, cells: list[str], lines: IntArray) -> IntArray:
        """The index of each of these cells, which are on these lines."""
        known = len(self.texts)
        indices = np.fromiter(map(self._indices.__getitem__, cells), np.intp, len(cells))
        if len(self._indices) > known:
            new = list(islice(reversed(self._indices), len(self._indices) - known))
            self.texts += reversed(new)
            distinct, first = np.unique(indices, return_index=True)
            self.lines += lines[first[distinct >= known]].tolist()
        return indices

    def checked(self, index: int) -> str:
        """One of `texts`, once it is known to be fit for a name."""
        text = self.texts[index]
        problem = None
        if UNDECODED in text:
            problem = f"is in a legacy code page; {CODE_PAGE_REMEDY}"
        elif len(text) > limits.TEXT_LENGTH:
            problem = f"is over the limit of {limits.TEXT_LENGTH} characters"
        if problem is not None:
            raise self._table.error(self.lines[index], self._column, f"{quoted(text)} {problem}")
        return text
