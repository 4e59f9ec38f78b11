"""A table with a header, streamed in blocks. Titles, empty rows and totals are passed over."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.block import Block
from rmpis_ros.files.cells import TOTALS, decimal_mark, fold, not_a_number, read_number
from rmpis_ros.files.csv_stream import CsvStream, Row, open_csv
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED

_HEAD_ROWS = 100
_SAMPLE_CELLS = 10_000
_OPEN_INDEX = re.compile(r"[\[(]\s*\w+(\s*[,;]\s*\w+)*$")
_REST_OF_INDEX = re.compile(r"\s*(\w+\s*[\])]|\d+$)")


@contextmanager
def open_table(
    path: Path,
    expected: Sequence[str],
    encoding: str | None,
    notify: Notify,
    is_heading: Callable[[str], bool] | None = None,
) -> Iterator[Table]:
    """Open the table whose header is the first row to have one of the `expected` names.

    With `is_heading`, that recognises them instead, and a table may have no header at all.
    """
    wanted = {_spellings(name)[-1] for name in expected}
    with open_csv(path, encoding) as stream:
        recognises = is_heading or (lambda cell: _spellings(cell)[-1] in wanted)
        yield Table(stream, _take_header(stream, recognises, bool(is_heading)), notify)


class Table:
    """An open table. Its rows can be read once."""

    def __init__(self, stream: CsvStream, header: Row, notify: Notify) -> None:
        self.path = stream.path
        self.notify = notify
        self.mark = "."
        """The decimal mark, known from the first block on."""
        self._stream, self._header = stream, header
        self.has_header = header.line > 0
        """If it has none, its columns are named 1, 2 and so on."""
        self._blocks: Iterator[Block] | None = None
        self._name(header.cells)

    def _name(self, names: Iterable[str]) -> None:
        self.names = tuple(each.strip() for each in names)
        """The name of each column; empty where the header has none."""
        self._spellings: list[dict[str, list[int]]] = [{}, {}, {}]
        for column, name in enumerate(self.names):
            for spellings, spelling in zip(self._spellings, _spellings(name), strict=True):
                spellings.setdefault(spelling, []).append(column)

    @property
    def fraction(self) -> float:
        """How much of the file has been read."""
        return self._stream.fraction

    def error(self, line: int, column: int, message: str) -> InputError:
        """An error about a cell."""
        return self._stream.error(line, f"column {quoted(self.names[column])}: {message}")

    def find(self, name: str) -> int | None:
        """The column of this name, or else of this name in another case or as separate words."""
        for spellings, spelling in zip(self._spellings, _spellings(name), strict=True):
            columns = spellings.get(spelling, []) if spelling else []
            if len(columns) > 1:
                raise self._stream.error(
                    self._header.line,
                    f"{len(columns)} columns are named {quoted(name)}; rename one",
                )
            if columns:
                return columns[0]
        return None

    def column(self, name: str) -> int:
        """As `find`, for a column that must be there."""
        column = self.find(name)
        if column is None:
            message = unknown("column", name, filter(None, self.names))
            if not name.isascii() and UNDECODED in "".join(self.names):
                message = f"the header is in a legacy code page; {CODE_PAGE_REMEDY}"
            raise self._stream.error(self._header.line, message)
        return column

    def blocks(self) -> Iterator[Block]:
        """The rows below the header. There is at least one."""
        return self._blocks or self._read_blocks()

    def recast(self, names: Iterable[str], blocks: Iterator[Block]) -> None:
        """Have these columns and rows from now on, which were made from its own."""
        self._name(names)
        self._blocks = blocks

    def _read_blocks(self) -> Iterator[Block]:
        blocks = filter(len, map(self._without_headers, self._all_blocks()))
        block = next(blocks, None)
        if block is None:
            raise InputError(f"{self.path}: there are no rows below the header")
        self._learn_mark(block)
        for following in blocks:
            yield block
            block = following
        yield self._without_totals(block)

    def numbers(self, block: Block, columns: Sequence[int]) -> list[FloatArray]:
        """The cells of columns that must hold numbers; NaN where there is none."""
        read = block.numbers(columns, self.mark)
        if odd := [(texts[0], c) for c, (_, texts) in zip(columns, read, strict=True) if texts]:
            row, column = min(odd)
            text = block.row(row)[column]
            raise self.error(block.lines[row], column, f"{quoted(text)} {not_a_number(text)}")
        return [numbers for numbers, _ in read]

    def _all_blocks(self) -> Iterator[Block]:
        stream = self._stream
        while (chunk := stream.chunk())[1]:
            line, text = chunk
            block = Block.of_plain_text(text, stream.separator, len(self.names), line)
            if block is not None:
                yield block
            elif rows := list(stream.rows(line, text)):
                yield Block.of_rows([self._fitted(row) for row in rows], [row.line for row in rows])

    def _fitted(self, row: Row) -> list[str]:
        width = len(self.names)
        if not self.has_header:  # Audacity and ELAN leave out a blank last cell
            row.cells.extend([""] * (width - len(row.cells)))
        if len(row.cells) < width or any(map(str.strip, row.cells[width:])):
            remedy = "complete or remove the row"
            if len(row.cells) > width:
                remedy = f"quote a cell that has {quoted(self._stream.separator)} in it"
            raise self._stream.error(
                row.line,
                f"the header on line {self._header.line} has {width} cells, and this row has "
                f"{len(row.cells)}; {remedy}",
            )
        return row.cells[:width]

    def _learn_mark(self, block: Block) -> None:
        rows = range(0, len(block), 1 + len(block) * len(self.names) // _SAMPLE_CELLS)
        cells = chain.from_iterable(map(block.row, rows))
        self.mark, doubtful = decimal_mark(cells, self._stream.separator)
        if doubtful is not None:
            self.notify(
                f"{self.path}: {quoted(doubtful)} and its like are read as decimals; "
                f"if {quoted(self.mark)} separates thousands, save the file without it"
            )

    def _without_headers(self, block: Block) -> Block:
        """Leave out the header where it comes again, as it does in logs that were joined."""
        header = list(self.names)
        likely = [
            row for row, cell in enumerate(block.column(block.width - 1)) if cell == header[-1]
        ]
        repeats = [row for row in likely if block.row(row) == header]
        return block.take(np.delete(np.arange(len(block)), repeats)) if repeats else block

    def _without_totals(self, block: Block) -> Block:
        def title(row: int) -> str:
            return fold(next(filter(None, block.row(row)))).rstrip(":")

        # A word that also starts other rows is a class or a reading.
        if title(-1) not in TOTALS or title(-1) in map(title, range(len(block) - 1)):
            return block
        if len(block) == 1 and block.lines[0] == self._header.line + 1:
            return block
        self.notify(f"{self.path}:{block.lines[-1]}: the row of totals is left out")
        return block.take(np.arange(len(block) - 1))


def _spellings(name: str) -> tuple[str, str, str]:
    """A column's name, ever more loosely."""
    return name, fold(name), re.sub(r"[ _]|^#", "", fold(name))


def _take_header(stream: CsvStream, recognises: Callable[[str], bool], is_optional: bool) -> Row:
    """Find the header, and leave the stream on the line below it."""
    head = list(islice(stream.rows(*stream.chunk()), _HEAD_ROWS))
    if not head:
        raise InputError(f"{stream.path}: the file is empty")
    if max(len(row.cells) for row in head) > limits.COLUMNS:
        raise InputError(f"{stream.path}: more than the limit of {limits.COLUMNS:,} columns")
    widest = max(row.filled for row in head)

    def merit(row: Row) -> tuple[bool, bool]:
        return any(map(recognises, row.cells)), 2 * row.filled > widest

    header = max(head, key=merit)
    if is_optional and not merit(header)[0] and any(x.strip()[:1].isdigit() for x in header.cells):
        stream.rewind(header.line)
        return Row(0, [str(column + 1) for column in range(len(header.cells))])
    if not merit(header)[0] and _is_data(header):
        raise stream.error(
            header.line,
            "the file has no header, as from `ros2 topic echo --csv`; add a first row that names "
            "the columns, or give a bag in its place",
        )
    stream.rewind(header.line + 1 + sum(cell.count("\n") for cell in header.cells))
    while not header.cells[-1].strip():
        header.cells.pop()
    names, below = _whole_names(header.cells, stream.separator), head[head.index(header) + 1 :]
    is_longer = all(len(row.cells) == len(names) + 1 and row.cells[-1].strip() for row in below)
    if is_longer and len({row.cells[0] for row in below}) == len(below) > 1:
        names.insert(0, "")  # R gives each row a name, and that column none
    return header._replace(cells=names)


def _is_data(row: Row) -> bool:
    numbers = [read_number(cell, ".") is not None for cell in row.cells if cell.strip()]
    is_numbering = [cell.strip() for cell in row.cells[1:3]] in (["0", "1"], ["1", "2"])
    return 2 * sum(numbers) > len(numbers) and not is_numbering


def _whole_names(cells: list[str], separator: str) -> list[str]:
    """Exporters leave names such as `covariance[0,0]` unquoted."""
    names: list[str] = []
    for cell in cells:
        is_rest = names and _OPEN_INDEX.search(names[-1]) and _REST_OF_INDEX.match(cell)
        names.append(names.pop() + separator + cell if is_rest else cell)
    return names
