"""Which of a logbook's columns plays which part: by a flag, by its name, or by what it holds."""

import re
from collections.abc import Mapping, Sequence

from rmpis_ros.datasets.times import read_moment, unit_of, without_unit
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.cells import fold, is_missing
from rmpis_ros.files.notices import listed
from rmpis_ros.files.table import Table

HEADINGS = {
    "start": ("start", "begin", "from", "onset", "tmin", "time", "timestamp"),
    "end": ("end", "stop", "to", "until", "offset", "tmax", "finish"),
    "duration": ("duration", "delta"),
    "class": ("class", "label", "true class", "labels", "behavior", "behaviour", "annotation"),
    "track": ("track", "track id", "id"),
    "sensor": ("sensor",),
    "bag": ("bag",),
    "date": ("date", "day"),
}
"""For each part, its names from the likeliest down."""

STARTS, STOPS = ("start", "begin"), ("stop", "end")

_REMARKS = re.compile("note|comment|remark|description|file|view|tier|annotator")
_REMEDY = "name them with --logbook-columns start=NAME end=NAME class=NAME"

Cells = Sequence[Sequence[str]]
"""Of the first rows, by column."""


def column_rule(value: object) -> tuple[str, str]:
    """A part and its column, as `--logbook-columns` takes them."""
    part, _, name = str(value).partition("=")
    if not name:
        raise InputError(f"{quoted(value)} names no column; write it as in start=NAME")
    if fold(part) not in HEADINGS:
        raise InputError(unknown("part", part, HEADINGS))
    return fold(part), name


def heading(name: str) -> str:
    """Without a unit or a format, as in `Begin Time (s)` or `End Time - hh:mm:ss.ms`."""
    bare = re.split(r"[(\[]| - ", without_unit(name).replace("_", " "))[0]
    return re.sub(r"(?<=\w) ?time$|^time (?=\w)", "", fold(bare))


def find_columns(table: Table, cells: Cells, given: Mapping[str, str]) -> dict[str, int]:
    """The column of each part that has one. `event` is that which says START or STOP."""
    found = {part: table.column(name) for part, name in given.items()}
    times = [c for c, column in enumerate(cells) if _are_times(column, table.mark)]
    if not table.has_header:
        return _by_position(table, cells, times) | found if "start" not in found else found
    headings = list(map(heading, table.names))
    for part, names in HEADINGS.items():
        named = [c for name in names for c, each in enumerate(headings) if each == name]
        named = [c for c in named if c not in found.values()]
        if named and not (part == "end" and "duration" in given):
            # Some exports also have the start of the whole recording in every row.
            is_time = part in ("start", "end", "duration")
            found.setdefault(part, min(named, key=lambda c: is_time and len(set(cells[c])) == 1))
    free = [c for c in range(len(cells)) if c not in found.values()]
    events = (c for c in free if {*STARTS} & (seen := set(map(fold, cells[c]))) and {*STOPS} & seen)
    if "end" not in found and (event := next(events, None)) is not None:
        found["event"] = event
        free.remove(event)
    texts = [
        c for c in free if c not in times and any(cells[c]) and not _REMARKS.search(headings[c])
    ]
    if "class" not in found and len(texts) == 1 and "start" in found:
        found["class"] = texts[0]
        table.notify(f"{table.path}: {quoted(table.names[texts[0]])} is taken as the class")
    lacking = [part for part in ("start", "class") if part not in found]
    if not lacking and found.keys().isdisjoint(("end", "duration", "event")):
        later = (c for c in free if c in times and _is_later(cells[c], cells[found["start"]]))
        lacking = ["end" for _ in later]
    if lacking:
        raise InputError(
            f"{table.path}: a logbook needs the columns start, end and class, and this has no "
            f"{quoted(lacking[0])} among {listed([x for x in table.names if x])}; {_REMEDY}"
        )
    return found


def unit_in(name: str) -> float | None:
    """The seconds in a column's unit. ELAN's `ss.msec` are seconds."""
    return 1.0 if fold(name).endswith("ss.msec") else unit_of(name)


def _by_position(table: Table, cells: Cells, times: list[int]) -> dict[str, int]:
    """The first two times, each of which may come in several notations; and the last text."""
    distinct = [c for c in times if not any(_are_same(cells[c], cells[x]) for x in times if x < c)]
    texts = [c for c, column in enumerate(cells) if c not in times and any(column)]
    if not (distinct and texts) or (
        distinct[1:] and not _is_later(*(cells[c] for c in distinct[1::-1]))
    ):
        raise InputError(
            f"{table.path}: the file has no header, and its columns are not clearly a start, "
            f"an end and a class; {_REMEDY}, where the first column's name is 1"
        )
    found = dict(zip(("start", "end"), distinct, strict=False)) | {"class": texts[-1]}
    taken = ", ".join(f"{part}={column + 1}" for part, column in found.items())
    table.notify(f"{table.path}: the file has no header, so its columns are taken as {taken}")
    return found


def _seconds(column: Sequence[str], mark: str = ".") -> list[float | None]:
    return [x.elapsed if (x := read_moment(cell, mark)) else None for cell in column]


def _are_times(column: Sequence[str], mark: str) -> bool:
    filled = [cell for cell in column if not is_missing(cell)]
    return bool(filled) and None not in _seconds(filled, mark)


def _is_later(column: Sequence[str], other: Sequence[str]) -> bool:
    pairs = [
        (a, b)
        for a, b in zip(_seconds(column), _seconds(other), strict=True)
        if a and b is not None
    ]
    return bool(pairs) and all(a >= b for a, b in pairs)


def _are_same(column: Sequence[str], other: Sequence[str]) -> bool:
    pairs = [(a or 0.0, b or 0.0) for a, b in zip(_seconds(column), _seconds(other), strict=True)]
    return any(all(abs(a * unit - b) < 0.002 for a, b in pairs) for unit in (1, 1e-3))
