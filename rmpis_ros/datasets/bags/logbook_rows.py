"""A logbook's rows, however a person or an annotation tool has laid them out."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from rmpis_ros import limits
from rmpis_ros.datasets.bags.logbook_columns import (
    HEADINGS,
    STARTS,
    STOPS,
    find_columns,
    heading,
    unit_in,
)
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import fold, is_missing
from rmpis_ros.files.notices import Notify
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED

_FILE = re.compile(r"\.[a-z]\w{1,3}$")
_SAMPLE = 200  # rows


@dataclass(frozen=True)
class Style:
    """What the user says of how a logbook is written."""

    zone: tzinfo | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    frame_rate: float | None = None


class Row(NamedTuple):
    """It has a cell for each part in `HEADINGS`, which may be blank."""

    line: int
    cells: dict[str, str]

    @property
    def subject(self) -> tuple[str, str, str]:
        """What it is about."""
        return fold(self.cells["track"]), self.cells["sensor"], self.cells["bag"]


class Rows(NamedTuple):
    """With what it takes to read their cells."""

    rows: list[Row]
    mark: str
    units: dict[str, float | None]
    has_plain_ids: bool
    """Whether the tracks are from a column that is called just `id`."""


def read_rows(path: Path, style: Style, notify: Notify) -> Rows:
    """Each row is a span. Neighbours of one class are merged, so that a long log stays small."""
    names = [x for part in ("start", "end", "class") for x in HEADINGS[part]]
    names += [*style.columns.values(), *(f"{x} time" for x in (*STARTS, *STOPS))]

    def is_heading(name: str) -> bool:
        return heading(name) in names or name in style.columns.values()

    with open_table(path, names, style.encoding, notify, is_heading) as table:
        first = next(blocks := table.blocks())
        every = (
            (int(line), x.row(i)) for x in chain([first], blocks) for i, line in enumerate(x.lines)
        )
        # Audacity gives a label's frequencies on a line of their own.
        every = (each for each in every if each[1][0] != "\\")
        sample = [row for i in range(min(len(first), _SAMPLE)) if (row := first.row(i))[0] != "\\"]
        cells = list(zip(*sample, strict=True))
        if packed := [c for c, x in enumerate(cells) if any(each.startswith("[{") for each in x)]:
            # Each row is then a recording; if there are several, its file's name says which.
            files = (c for c, x in enumerate(cells) if len(set(x)) > 1 and _FILE.search(x[0]))
            where = packed[0], next(files, None)
            found = (row for line, own in every for row in _unpacked(table, line, own, *where))
            return Rows(_merged(path, found), ".", {}, False)
        columns = find_columns(table, cells, style.columns)
        found = (_row(table, line, own, columns) for line, own in every)
        rows = _merged(path, _paired(found) if "event" in columns else found)
        units = {part: unit_in(table.names[column]) for part, column in columns.items()}
        is_plain = "track" in columns and fold(table.names[columns["track"]]) == "id"
        return Rows(rows, table.mark, units, is_plain and "track" not in style.columns)


def _row(table: Table, line: int, own: list[str], columns: Mapping[str, int]) -> Row:
    cells = dict.fromkeys(HEADINGS, "") | {part: own[column] for part, column in columns.items()}
    if UNDECODED in cells["class"]:
        problem = f"{quoted(cells['class'])} is in a legacy code page; {CODE_PAGE_REMEDY}"
        raise table.error(line, columns["class"], problem)
    cells |= {part: "" for part in ("track", "class") if is_missing(cells[part])}
    return Row(line, cells | {"duration": ""} if "end" in columns else cells)


def _unpacked(
    table: Table, line: int, own: list[str], column: int, bag: int | None
) -> Iterator[Row]:
    """The spans in a cell of JSON, as Label Studio writes them."""
    try:
        for span in json.loads(own[column] or "[]"):
            name = next(each[0] for each in span.values() if isinstance(each, list))
            cells = {"start": str(span["start"]), "end": str(span["end"]), "class": str(name)}
            yield Row(
                line, dict.fromkeys(HEADINGS, "") | cells | {"bag": "" if bag is None else own[bag]}
            )
    except (ValueError, LookupError, AttributeError, StopIteration, RecursionError):
        problem = "this is no JSON list of spans, each with a start, an end and a list of labels"
        raise table.error(line, column, problem) from None


def _paired(rows: Iterable[Row]) -> Iterator[Row]:
    """Each START with its STOP. Any other row is a point."""
    begun: dict[tuple[str, ...], Row] = {}
    for row in rows:
        key, event = (*row.subject, fold(row.cells["class"])), fold(row.cells["event"])
        if event not in STARTS and event not in STOPS:
            yield Row(row.line, row.cells | {"end": row.cells["start"]})
            continue
        if (start := begun.pop(key, None)) is not None:
            yield Row(start.line, start.cells | {"end": row.cells["start"]})
        elif event in STOPS:
            yield Row(row.line, row.cells | {"start": "", "end": row.cells["start"]})
        if event in STARTS:
            begun[key] = row
    yield from begun.values()


def _merged(path: Path, rows: Iterable[Row]) -> list[Row]:
    merged: list[Row] = []
    latest: dict[tuple[str, str, str], dict[str, str]] = {}
    for row in rows:
        before, cells = latest.get(row.subject), row.cells
        is_alike = before and all(before[x] == cells[x] for x in ("class", "date", "duration"))
        if before and is_alike and cells["class"] and _follows(before, cells):
            before["end"] = cells["end"]
            continue
        if len(merged) == limits.SPANS:
            raise InputError(
                f"{path}:{row.line}: over the limit of {limits.SPANS:,} spans; begin each span "
                "where the last one ends, so that those of one class count as one"
            )
        merged.append(row)
        latest[row.subject] = cells
    return merged


def _follows(before: Mapping[str, str], cells: Mapping[str, str]) -> bool:
    """Whether a span begins where another ends. One with no end goes on until the next."""
    if cells["duration"] or not cells["start"] or cells["start"] == cells["end"]:
        return False
    if before["end"]:
        return before["end"] == cells["start"] != before["start"]
    return not cells["end"] and (len(before["start"]), before["start"]) < (
        len(cells["start"]),
        cells["start"],
    )
