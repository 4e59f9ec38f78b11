"""Some rows of a table. Each stays one string, as a string for every cell would be slow."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmpis_ros.arrays import FloatArray, IntArray
from rmpis_ros.files.cells import FOR_FLOAT, read_numbers

_PARSED = "\0"  # parts the cells of rows that needed a CSV parser; no cell holds it
_NEAR = 6  # columns
_SPACES = " \t\N{NO-BREAK SPACE}"
_HAS_FAST_LOADTXT = np.lib.NumpyVersion(np.__version__) >= "1.23.0"


@dataclass(frozen=True)
class Block:
    """Rows of `width` cells, none of which holds the `separator`."""

    rows: list[str]
    separator: str
    width: int
    lines: IntArray
    """The line of the file on which each row starts."""

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Block:
        """The block of one or more parsed rows."""
        return cls(list(map(_PARSED.join, rows)), _PARSED, len(rows[0]), np.array(lines))

    @classmethod
    def of_plain_text(cls, text: str, separator: str, width: int, line: int) -> Block | None:
        """The block of whole lines, or None if it takes a CSV parser to read them.

        A plain line has `width` cells, perhaps one more separator, and quotes only around a
        whole cell that needs none.
        """
        if separator == " ":  # several spaces then count as one
            return None
        if quotes := text.count('"'):
            ends = re.escape(separator) + "\n"
            if 2 * len(re.findall(f'"(?<![^{ends}]")[^"{ends}]*"(?=[{ends}])', text)) != quotes:
                return None
            text = text.replace('"', "")
        rows = text.split("\n")[:-1]
        if rows[0].count(separator) == width:
            rows = [row.removesuffix(separator) for row in rows]
        if {row.count(separator) for row in rows} != {width - 1}:
            return None
        filled = np.flatnonzero([bool(row.strip(separator + _SPACES)) for row in rows])
        return cls(rows, separator, width, np.arange(len(rows)) + line).take(filled)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: IntArray) -> Block:
        """The block of these rows."""
        taken = [self.rows[row] for row in rows.tolist()]
        return Block(taken, self.separator, self.width, self.lines[rows])

    def row(self, row: int) -> list[str]:
        """A row's cells, without stray spaces."""
        return [cell.strip() for cell in self.rows[row].split(self.separator)]

    def column(self, column: int) -> list[str]:
        """A column's cells, without stray spaces."""
        # Labels are most often near an end, and then the rest of each row need not be split.
        if column < _NEAR:
            return [row.split(self.separator, column + 1)[column].strip() for row in self.rows]
        if (back := self.width - column) <= _NEAR:
            return [row.rsplit(self.separator, back)[-back].strip() for row in self.rows]
        return list(map(str.strip, self._cells[column :: self.width]))

    def numbers(self, columns: Sequence[int], mark: str) -> list[tuple[FloatArray, list[int]]]:
        """For each of these columns, what `read_numbers` gives."""
        if _HAS_FAST_LOADTXT and self.separator not in (_PARSED, mark) and self.rows and columns:
            with suppress(ValueError):  # some cell is no plain number
                return [(numbers, []) for numbers in self._plain_numbers(columns, mark).T]
        return [read_numbers(self._cells[column :: self.width], mark) for column in columns]

    @cached_property
    def _cells(self) -> list[str]:
        return self.separator.join(self.rows).split(self.separator) if self.rows else []

    def _plain_numbers(self, columns: Sequence[int], mark: str) -> FloatArray:
        separator = self.separator

        def load(rows: list[str]) -> FloatArray:
            return np.loadtxt(rows, delimiter=separator, usecols=columns, comments=None, ndmin=2)

        rows = self.rows
        if mark == ",":
            rows = "\n".join(rows).translate(FOR_FLOAT[mark]).split("\n")
        with suppress(ValueError):
            return load(rows)
        # loadtxt takes no blank cell, so `nan` goes wherever two ends of cells meet.
        codes = np.frombuffer("\n".join(["", *rows, ""]).encode(), np.uint8)
        ends = (codes == ord(separator)) | (codes == ord("\n"))
        blanks = np.flatnonzero(ends[:-1] & ends[1:]) + 1
        filled = np.insert(codes, blanks.repeat(3), np.tile(list(b"nan"), len(blanks)))
        return load(filled.tobytes().decode().split("\n")[1:-1])
