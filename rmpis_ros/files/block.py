"""Some rows of a table, held as one buffer and the span of each cell in it.

A million rows are too many to make a Python string of each cell, so readers work on spans.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import IntArray

ByteArray = npt.NDArray[np.uint8]

_NEWLINE, _QUOTE, _SPACE = b'\n" '
_LONG_PADDING = " " * 100  # `_trim` takes a step for each space


@dataclass(frozen=True)
class Block:
    """Rows of equal width. `starts` and `ends` have a row for each row of the table."""

    content: bytes
    """UTF-8."""
    starts: IntArray
    ends: IntArray
    lines: IntArray
    """The line of the file on which each row starts."""

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> Block:
        """The block of one or more parsed rows, which hold no NUL."""
        content = "".join("\0".join(map(str.strip, row)) + "\0" for row in rows).encode()
        ends = np.flatnonzero(np.frombuffer(content, np.uint8) == 0).reshape(len(rows), -1)
        return cls(content, _starts(ends), ends, np.array(lines))

    @classmethod
    def of_plain_text(cls, text: str, separator: str, width: int, line: int) -> Block | None:
        """The block of whole lines, or None if it takes a real CSV parser to read them.

        Plain lines all have the same `width` or more cells, the extra ones empty, and have quotes
        only around a whole cell with no separator or quote in it. Empty rows are left out.
        """
        padded = " " in text
        if padded and _LONG_PADDING in text:
            return None
        content = text.encode()
        codes = np.frombuffer(content, np.uint8)
        breaks = codes == _NEWLINE
        ends: IntArray = np.flatnonzero(breaks | (codes == ord(separator)))
        rows = np.count_nonzero(breaks)
        if len(ends) % rows or len(ends) < rows * width:
            return None
        ends = ends.reshape(rows, -1)
        if not breaks[ends[:, -1]].all():
            return None
        starts = _starts(ends)
        if padded:
            _trim(codes, starts, ends)
        if '"' in text and not _unquote(codes, starts, ends):
            return None
        filled = ends > starts
        if filled[:, width:].any():
            return None
        block = cls(content, starts[:, :width], ends[:, :width], np.arange(line, line + rows))
        kept = filled.any(axis=1)
        return block if kept.all() else block.take(np.flatnonzero(kept))

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: IntArray | slice) -> Block:
        """The block of some of these rows."""
        return Block(self.content, self.starts[rows], self.ends[rows], self.lines[rows])

    def cells(self, rows: IntArray | slice | int, columns: IntArray | slice | int) -> list[bytes]:
        """The cells that these numpy indices pick, row by row."""
        starts = self.starts[rows, columns].ravel().tolist()
        ends = self.ends[rows, columns].ravel().tolist()
        content = self.content
        return [content[start:end] for start, end in zip(starts, ends, strict=True)]


def _starts(ends: IntArray) -> IntArray:
    starts = np.zeros(ends.size, np.intp)
    np.add(ends.ravel()[:-1], 1, out=starts[1:])
    return starts.reshape(ends.shape)


def _trim(codes: ByteArray, starts: IntArray, ends: IntArray) -> None:
    """Move the spans, in place, off the spaces at either end."""
    first, last = starts.reshape(-1), ends.reshape(-1)
    for edge, offset, step in ((first, 0, 1), (last, -1, -1)):
        moving = np.flatnonzero((codes[edge + offset] == _SPACE) & (first < last))
        while len(moving):
            edge[moving] += step
            more = (codes[edge[moving] + offset] == _SPACE) & (first[moving] < last[moving])
            moving = moving[more]


def _unquote(codes: ByteArray, starts: IntArray, ends: IntArray) -> bool:
    """Move the spans inside their quotes. False if some quote is not around a whole cell."""
    quoted = (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE) & (ends - starts > 1)
    if 2 * np.count_nonzero(quoted) != np.count_nonzero(codes == _QUOTE):
        return False
    starts += quoted
    ends -= quoted
    _trim(codes, starts, ends)
    return True
