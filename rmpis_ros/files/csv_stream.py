"""A CSV file as a stream of rows, whatever its encoding, separator and line ends."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.text import detect_encoding, unreadable

_CHUNK = 2**20  # characters
_SAMPLE_LINES = 200
_SEPARATORS = "\t;|,"  # on a tie the comma loses, as it may be a decimal mark
_SEPARATOR_LINE = re.compile(r'"?sep=([\t;|, :])"?[\t;,]*\n', re.IGNORECASE)
_BINARY = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1": "a Parquet file",
    b"ULog\x01": "a PX4 log",
    b"\x93NUMPY": "a numpy array",
    b"\x89HDF": "an HDF5 file",
}
_BAGS = (b"SQLite format 3\0", b"\x89MCAP", b"\x28\xb5\x2f\xfd", b"#ROSBAG")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")


def is_bag(head: bytes) -> bool:
    """Whether a file that begins so is one of a bag."""
    return head.startswith(_BAGS)


class Row(NamedTuple):
    """The cells of a row, and the line on which it starts."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """How many cells are not blank."""
        return sum(1 for cell in self.cells if cell.strip())


@contextmanager
def open_csv(path: Path, encoding: str | None = None) -> Iterator[CsvStream]:
    """Open a CSV file. `encoding` names its code page; a byte-order mark overrides it."""
    try:
        raw = path.open("rb")
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from error
    with raw:
        yield CsvStream(path, raw, encoding)


class CsvStream:
    """Hands out a file's text in chunks of whole lines, and parses a chunk into rows."""

    def __init__(self, path: Path, raw: io.BufferedReader, encoding: str | None) -> None:
        self.path = path
        self._line = 1  # the first that has not been handed out
        self._last_chunk: list[str] = []
        self._raw = raw
        self._text = self._decoded(encoding)
        self._unread = self._read(_CHUNK)
        declared = _SEPARATOR_LINE.match(self._unread)
        if declared:
            self._unread = "\n" + self._unread[declared.end() :]
        self.separator = declared[1] if declared else _likeliest_separator(self._unread)

    @property
    def fraction(self) -> float:
        """How much of the file has been read; 0 for a pipe."""
        size = os.fstat(self._raw.fileno()).st_size
        return min(self._raw.tell() / size, 1.0) if size and self._raw.seekable() else 0.0

    def error(self, line: int, message: str) -> InputError:
        """An error about a line."""
        return InputError(f"{self.path}:{line}: {message}")

    def chunk(self) -> tuple[int, str]:
        """The next lines, after the number of the first. The text is empty at the end."""
        text, self._unread = self._unread or self._read(_CHUNK), ""
        first = self._line
        self._line += text.count("\n")
        self._last_chunk = [text]
        return first, text

    def rewind(self, line: int) -> None:
        """Go back to a line of the last chunk."""
        text = "".join(self._last_chunk)
        first = self._line - text.count("\n")
        self._line, self._unread = line, text.split("\n", line - first)[-1]

    def rows(self, first: int, text: str) -> Iterator[Row]:
        """Parse a chunk, reading on if it ends inside quotes. Empty rows are left out."""
        lines = text.split("\n")[:-1]

        def supply() -> Iterator[str]:
            yield from (line + "\n" for line in lines)
            while more := self._read(0):
                self._line += 1
                self._last_chunk.append(more)
                yield more
            raise csv.Error

        reader = csv.reader(supply(), delimiter=self.separator, skipinitialspace=True)
        try:
            while (start := reader.line_num) < len(lines):
                cells = next(reader)
                if reader.line_num - start > 1 and self._swallowed_a_row(cells):
                    raise csv.Error
                if any(map(str.strip, cells)):
                    yield Row(first + start, cells)
        except csv.Error:
            raise self.error(
                first + start,
                f"a quote is not closed, or a cell is over {csv.field_size_limit():,} characters; "
                "close or remove the quote",
            ) from None

    def all_rows(self, limit: int) -> Iterator[Row]:
        """The remaining rows of a file that may have at most `limit` characters."""
        size = 0
        while (chunk := self.chunk())[1]:
            size += len(chunk[1])
            if size > limit:
                raise InputError(f"{self.path}: larger than the limit of {limit // 2**20} MiB")
            yield from self.rows(*chunk)

    def _swallowed_a_row(self, cells: list[str]) -> bool:
        """Whether a cell of several lines looks like rows that lie between two stray quotes."""
        enough = max(len(cells) - 1, 1)
        return any("\n" in cell and cell.count(self.separator) >= enough for cell in cells)

    def _decoded(self, encoding: str | None) -> io.TextIOWrapper:
        try:
            head = self._raw.peek(256)
        except OSError as error:
            raise unreadable(self.path, error) from error
        for magic, kind in _BINARY.items():
            if head.startswith(magic):
                raise InputError(f"{self.path}: this is {kind}; save or unpack it as CSV")
        if is_bag(head):
            raise InputError(f"{self.path}: this is a bag, and a CSV file is needed here")
        try:
            encoding = detect_encoding(head, encoding)
            text = head[:256].decode(encoding, "replace")
            if len(_CONTROL.findall(text)) > len(text) / 20:
                raise InputError(f"{self.path}: this is a binary file; export it as CSV")
            return io.TextIOWrapper(self._raw, encoding, errors="replace")
        except InputError:
            raise
        except (LookupError, ValueError):
            raise InputError(
                f"unknown encoding {quoted(encoding)}; name one such as cp1252, cp1251 or gbk"
            ) from None

    def _read(self, size: int) -> str:
        """`size` characters and the rest of the last one's line."""
        try:
            text = self._text.read(size)
            rest = self._text.readline(limits.LINE_LENGTH)
        except (OSError, UnicodeError) as error:
            raise unreadable(self.path, error) from error
        if len(rest) == limits.LINE_LENGTH:
            raise self.error(
                self._line + text.count("\n"),
                f"the line is over the limit of {limits.LINE_LENGTH:,} characters; is this CSV?",
            )
        text += rest
        if text and not text.endswith("\n"):
            text = text.rstrip("\x1a") + "\n"  # old Windows tools end a file with Ctrl-Z
        # NULs pad fixed-width exports. Looking for one is much quicker than replacing none.
        return text.replace("\0", "") if "\0" in text else text


def _likeliest_separator(text: str) -> str:
    """The separator that cuts the most lines into the same number of cells."""
    lines = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]

    def agreement(separator: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):  # reported, with its line, when the rows are read
            for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
                widths[len(cells)] += len(cells) > 1
        return max(widths.values(), default=0)

    best = max(_SEPARATORS, key=agreement)
    if agreement(" ") > 2 * max(agreement(best), 1):  # as R writes by default
        return " "
    return best if agreement(best) else ","
