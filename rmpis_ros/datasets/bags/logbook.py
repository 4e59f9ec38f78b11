"""A logbook: a CSV file in which each row says what was there from one time to another."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timezone, tzinfo
from pathlib import Path
from typing import NamedTuple

from rmpis_ros.datasets.bags.time_zones import Entry, Extent, unix_times
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.truth import UNKNOWN, Truth
from rmpis_ros.datasets.times import Moment, read_moment, unit_of, without_unit
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.cells import fold, is_missing
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.files.table import Table, open_table
from rmpis_ros.files.text import CODE_PAGE_REMEDY, UNDECODED
from rmpis_ros.model.types import DEFAULT_TRACK

_HEADINGS = {
    "start": ("start", "start time", "begin", "from"),
    "end": ("end", "end time", "stop", "to", "until"),
    "class": ("class", "label", "true class"),
    "track": ("track", "track id", "id"),
    "sensor": ("sensor",),
    "bag": ("bag",),
    "date": ("date", "day"),
}
_NEEDED = ("start", "end", "class")
_GRACE = 1.0  # seconds by which a span may stick out of its bag with no notice


class _Row(NamedTuple):
    line: int
    cells: dict[str, str]
    legs: Sequence[Leg]


class _Span(NamedTuple):
    start: float
    end: float
    row: _Row


def read_logbook(
    path: Path,
    legs: Sequence[Leg],
    truth: Truth,
    zone: tzinfo | None,
    encoding: str | None,
    notify: Notify,
) -> None:
    """Add what a logbook says about some bags to the truth."""
    with open_table(
        path, [x for key in _NEEDED for x in _HEADINGS[key]], encoding, notify
    ) as table:
        columns = _columns(table)
        rows, mark = _rows(table, columns, legs), table.mark
    moments = {
        (row.line, key): Entry(moment, [Extent(x.start, x.end) for x in row.legs])
        for row in rows
        for key in ("start", "end")
        if (moment := _moment(path, row, key, mark, unit_of(table.names[columns[key]]))) is not None
    }
    try:
        found = unix_times(list(moments.values()), zone, lambda text: notify(f"{path}: {text}"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    times = dict(zip(moments, found, strict=True))
    spans: dict[tuple[object, ...], list[_Span]] = defaultdict(list)
    for row in rows:
        span = _Span(
            times.get((row.line, "start"), -math.inf), times.get((row.line, "end"), math.inf), row
        )
        if span.end <= span.start:
            raise InputError(f"{path}:{row.line}: the span does not end after it starts")
        spans[fold(row.cells["track"]), row.cells["sensor"], row.cells["bag"]].append(span)
    whole = [span for each in spans.values() for span in _in_turn(path, each)]
    _mention_outside(path, whole, notify)
    for start, end, row in whole:
        for leg in row.legs:
            if max(start, leg.start) < min(end, leg.end + _GRACE):
                subject = truth.subject(
                    leg.number, row.cells["track"] or DEFAULT_TRACK, row.cells["sensor"] or None
                )
                subject.set(
                    leg.joined_time(max(start, leg.start - _GRACE)),
                    truth.number(row.cells["class"]),
                )
                subject.set(leg.joined_time(min(end, leg.end + _GRACE)), UNKNOWN)


def _rows(table: Table, columns: Mapping[str, int], legs: Sequence[Leg]) -> list[_Row]:
    rows, unlabelled = [], 0
    for block in table.blocks():
        for index, line in enumerate(block.lines.tolist()):
            cells = dict.fromkeys(_HEADINGS, "") | {
                k: block.row(index)[c] for k, c in columns.items()
            }
            if UNDECODED in cells["class"]:
                problem = f"{quoted(cells['class'])} is in a legacy code page; {CODE_PAGE_REMEDY}"
                raise table.error(line, columns["class"], problem)
            cells["track"] = "" if is_missing(cells["track"]) else cells["track"]
            if is_missing(cells["class"]):
                unlabelled += 1
                cells |= {"class": "", "end": ""}
            if cells["class"] or read_moment(cells["start"], table.mark):
                rows.append(_Row(line, cells, _legs_named(cells["bag"], legs)))
    if unlabelled:
        table.notify(f"{table.path}: {unlabelled:,} rows have no class, and are left out")
    if not any(row.legs and row.cells["class"] for row in rows):
        bags = [leg.path.name for leg in legs]
        named = [unknown("bag", x.cells["bag"], bags) for x in rows if x.cells["class"]]
        raise InputError(f"{table.path}: {named[0] if named else 'no row has a class'}")
    if others := sum(not row.legs for row in rows):
        table.notify(f"{table.path}: {others:,} rows are about other bags, and are left out")
    return [row for row in rows if row.legs]


def _columns(table: Table) -> dict[str, int]:
    columns, headings = {}, list(map(_heading, table.names))
    for key, names in _HEADINGS.items():
        if found := [name for name in names if name in headings]:
            columns[key] = headings.index(found[0])
        elif key in _NEEDED:
            raise InputError(
                f"{table.path}: a logbook needs the columns start, end and class, and this has "
                f"no {quoted(key)} among {listed([name for name in table.names if name])}"
            )
    return columns


def _heading(name: str) -> str:
    """Without a unit such as `(s)`."""
    return fold(without_unit(name).replace("_", " ").partition("(")[0].partition("[")[0])


def _legs_named(name: str, legs: Sequence[Leg]) -> Sequence[Leg]:
    wanted = fold(Path(name).name)
    return [
        x
        for x in legs
        if not name
        or wanted
        in map(
            fold,
            (x.path.name, x.path.stem, x.path.parent.name if x.path.is_file() else x.path.name),
        )
    ]


def _moment(path: Path, row: _Row, key: str, mark: str, unit: float | None) -> Moment | None:
    """None stands for the start or the end of the bag."""
    text = row.cells[key]
    if fold(text) in ("", key, "-"):
        return None
    moment = (
        read_moment(f"{row.cells['date']} {text}", mark)
        if row.cells["date"] and ":" in text
        else None
    )
    if (moment := moment or read_moment(text, mark, unit)) is None:
        raise InputError(
            f"{path}:{row.line}: {quoted(text)} is no time; write seconds into the bag, h:mm:ss, "
            "Unix time, or a date and time such as 2024-03-05T10:15:00Z"
        )
    return moment


def _in_turn(path: Path, spans: list[_Span]) -> list[_Span]:
    """One subject's spans, in order and apart.

    One with no end lasts until the next row starts, even if that has no class.
    """
    starts = [*sorted(span.start for span in spans), math.inf]
    spans = [
        x._replace(end=starts[bisect_right(starts, x.start)]) if x.end == math.inf else x
        for x in sorted(spans, key=lambda span: span.start)
        if x.row.cells["class"]
    ]
    for index in range(1, len(spans)):
        before, span = spans[index - 1 : index + 1]
        if before.start == -math.inf and span.row.line < before.row.line:
            raise InputError(f"{path}:{before.row.line}: only the first span may have no start")
        if span.start < before.end:
            first, second = before.row.cells["class"], span.row.cells["class"]
            if fold(first) != fold(second):
                raise InputError(
                    f"{path}:{span.row.line}: this span of {quoted(second)} overlaps that of "
                    f"{quoted(first)} on line {before.row.line}; correct a time, or if they are "
                    "two objects, give each its `track`"
                )
            spans[index - 1] = before._replace(end=span.start)
            spans[index] = span._replace(end=max(before.end, span.end))
    return spans


def _mention_outside(path: Path, spans: Sequence[_Span], notify: Notify) -> None:
    def inside(span: _Span) -> float:
        return max(min(span.end, x.end) - max(span.start, x.start) for x in span.row.legs)

    def sticks_out(span: _Span) -> bool:
        first, last = min(x.start for x in span.row.legs), max(x.end for x in span.row.legs)
        return -math.inf < span.start < first - _GRACE or last + _GRACE < span.end < math.inf

    leg = spans[0].row.legs[0]
    began, length = datetime.fromtimestamp(leg.start, timezone.utc), leg.end - leg.start
    extent = f"{leg.path.name} begins at {began:%Y-%m-%dT%H:%M:%SZ} and lasts {length:.1f} s"
    outside = [
        span for span in spans if inside(span) < 0 or (inside(span) == 0 and span.end > span.start)
    ]
    if len(outside) == len(spans):
        raise InputError(f"{path}: every span is outside the bag; {extent}")
    cut = [span for span in spans if span not in outside and sticks_out(span)]
    for some, fate in (
        (outside, "outside the bag, and left out"),
        (cut, "partly outside the bag, and cut to fit"),
    ):
        if some:
            more = f", as are {len(some) - 1:,} more" if some[1:] else ""
            notify(f"{path}:{some[0].row.line}: this span is {fate}{more}; {extent}")
