"""A logbook: a table in which each row says what was there from one time to another."""

import math
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, timezone
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from rmpis_ros.datasets.bags.logbook_rows import Row, Rows, Style, read_rows
from rmpis_ros.datasets.bags.logbook_times import Entry, Extent, unix_times
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.bags.truth import UNKNOWN, Truth
from rmpis_ros.datasets.times import DAY, Moment, read_moment
from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.cells import fold
from rmpis_ros.files.notices import Notify
from rmpis_ros.model.types import DEFAULT_TRACK

_GRACE = 1.0  # seconds by which a span may stick out of its bag with no notice
_SLIP = 0.5  # seconds by which spans may overlap, as those drawn with a mouse do
_UNITS = "numbers are seconds, unless their heading ends in a unit such as (ms)"
_TIMECODE = re.compile(r"(\d+:\d\d:\d\d)[:;](\d+)")


class _Span(NamedTuple):
    start: float
    end: float
    row: Row
    legs: Sequence[Leg]


def read_logbook(
    path: Path,
    legs: Sequence[Leg],
    truth: Truth,
    style: Style,
    ids: Collection[str],
    notify: Notify,
) -> None:
    """Add what a logbook says about some bags to the truth. Their sensors have these `ids`."""
    book = read_rows(path, style, notify)
    spans = _without_points(path, _spans(path, book, legs, style, notify), notify)
    if book.has_plain_ids and _number_rows(spans, ids):
        notify(f"{path}: `id` only numbers the rows; if it names objects, call it `track`")
        for span in spans:
            span.row.cells["track"] = ""
    by_subject = defaultdict(list)
    for span in spans:
        by_subject[span.row.subject].append(span)
    whole = [span for each in by_subject.values() for span in _in_turn(path, each)]
    _mention_outside(path, whole, notify)
    for start, end, row, own in whole:
        for leg in own:
            if max(start, leg.start) < min(end, leg.end + _GRACE):
                subject = truth.subject(
                    leg.number, row.cells["track"] or DEFAULT_TRACK, row.cells["sensor"] or None
                )
                subject.set(
                    leg.joined_time(max(start, leg.start - _GRACE)),
                    truth.number(row.cells["class"]),
                )
                subject.set(leg.joined_time(min(end, leg.end + _GRACE)), UNKNOWN)


def _spans(
    path: Path, book: Rows, legs: Sequence[Leg], style: Style, notify: Notify
) -> list[_Span]:
    """In Unix time. A blank is the start or the end of the bag."""
    rows = _about(path, book, legs, notify)
    entries = {
        (number, key): Entry(moment, [Extent(x.start, x.end) for x in own])
        for number, (row, own) in enumerate(rows)
        for key in ("start", "end")
        if (moment := _moment(path, book, row, key, style)) is not None
    }
    try:
        found = unix_times([*entries.values()], style.zone, lambda text: notify(f"{path}: {text}"))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    times, spans = dict(zip(entries, found, strict=True)), []
    for number, (row, own) in enumerate(rows):
        start, end = times.get((number, "start"), -math.inf), times.get((number, "end"), math.inf)
        if duration := _moment(path, book, row, "duration", style):
            end = (own[0].start if start == -math.inf else start) + duration.seconds
        if end < start:
            raise InputError(f"{path}:{row.line}: the span does not end after it starts")
        spans.append(_Span(start, end, row, own))
    return spans


def _about(
    path: Path, book: Rows, legs: Sequence[Leg], notify: Notify
) -> list[tuple[Row, Sequence[Leg]]]:
    """The rows that are about some of these bags. One with no class only ends the span before."""
    for row in (unlabelled := [row for row in book.rows if not row.cells["class"]]):
        row.cells.update(end="", duration="")
    if unlabelled:
        notify(f"{path}: {len(unlabelled):,} rows have no class, and are left out")
    rows = [
        (row, _legs_named(row.cells["bag"], legs))
        for row in book.rows
        if row.cells["class"] or read_moment(row.cells["start"], book.mark)
    ]
    if not any(own and row.cells["class"] for row, own in rows):
        bags = [leg.path.name for leg in legs]
        named = next(
            (unknown("bag", x.cells["bag"], bags) for x, _ in rows if x.cells["class"]), ""
        )
        raise InputError(f"{path}: {named or 'no row has a class'}")
    if others := sum(not own for _, own in rows):
        notify(f"{path}: {others:,} rows are about other bags, and are left out")
    return [each for each in rows if each[1]]


def _legs_named(name: str, legs: Sequence[Leg]) -> Sequence[Leg]:
    """Those that are called so, with or without a suffix; or whose folder is."""
    wanted = {fold(Path(name).name), fold(Path(name).stem)}

    def names(path: Path) -> set[str]:
        return set(
            map(fold, (path.name, path.stem, (path.parent if path.is_file() else path).name))
        )

    return [leg for leg in legs if not name or wanted & names(leg.path)]


def _moment(path: Path, book: Rows, row: Row, key: str, style: Style) -> Moment | None:
    """None for a blank."""
    text, date, mark = row.cells[key], row.cells["date"], book.mark
    if fold(text) in ("", key, "-"):
        return None
    if timecode := _TIMECODE.fullmatch(text):
        if int(timecode[2]) >= (style.frame_rate or 1):
            raise InputError(
                f"{path}:{row.line}: {quoted(text)} ends in the number of a frame; give the "
                "video's --frame-rate"
            )
        text = timecode[1] + f"{int(timecode[2]) / (style.frame_rate or 1):.4f}"[1:]
    is_dated = date and ":" in text and key != "duration"
    moment = read_moment(f"{date} {text}", mark) if is_dated else None
    start = read_moment(f"{date} {row.cells['start']}", mark) if moment else None
    if moment and start and start.seconds - moment.seconds > DAY / 2:  # it ends after midnight
        return moment._replace(seconds=moment.seconds + DAY)
    if (moment := moment or read_moment(text, mark, book.units.get(key))) is None:
        raise InputError(
            f"{path}:{row.line}: {quoted(text)} is no time; write seconds into the bag, h:mm:ss, "
            "Unix time, or a date and time such as 2024-03-05T10:15:00Z"
        )
    return moment


def _without_points(path: Path, spans: list[_Span], notify: Notify) -> list[_Span]:
    """If all rows are points in time, each lasts until the next. Among spans they are left out."""
    points = [span for span in spans if span.start == span.end]
    if len(points) == sum(bool(span.row.cells["class"]) for span in spans):
        notify(f"{path}: every row is a point in time, so each is taken to last until the next")
        return [span._replace(end=math.inf) for span in spans]
    if points:
        more = f", as are {len(points) - 1:,} more" if points[1:] else ""
        notify(f"{path}:{points[0].row.line}: this span has no length, and is left out{more}")
    return [span for span in spans if span.start != span.end]


def _number_rows(spans: Sequence[_Span], ids: Collection[str]) -> bool:
    """Whether the tracks are but the rows' numbers: one to a span, in turn, and no sensor's."""
    names = [span.row.cells["track"] for span in spans]
    in_order = sorted(spans, key=lambda span: span.start)
    are_apart = all(a.end == math.inf or a.end <= b.start + _SLIP for a, b in pairwise(in_order))
    are_counted = all(x.isdecimal() and int(x) <= 2 * len(names) for x in names)
    is_unused = not ids or (are_counted and set(ids).isdisjoint(names))
    return len(set(names)) == len(names) and are_apart and is_unused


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
            slip = min(_SLIP, (before.end - before.start) / 10, (span.end - span.start) / 10)
            if fold(first) != fold(second) and before.end - span.start > slip:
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
        return max(min(span.end, x.end) - max(span.start, x.start) for x in span.legs)

    def sticks_out(span: _Span) -> bool:
        first, last = min(x.start for x in span.legs), max(x.end for x in span.legs)
        return -math.inf < span.start < first - _GRACE or last + _GRACE < span.end < math.inf

    leg = spans[0].legs[0]
    began, length = datetime.fromtimestamp(leg.start, timezone.utc), leg.end - leg.start
    extent = f"{leg.path.name} begins at {began:%Y-%m-%dT%H:%M:%SZ} and lasts {length:.1f} s"
    outside = [
        span for span in spans if inside(span) < 0 or (inside(span) == 0 and span.end > span.start)
    ]
    if len(outside) == len(spans):
        raise InputError(f"{path}: every span is outside the bag; {extent}; {_UNITS}")
    cut = [span for span in spans if inside(span) > 0 and sticks_out(span)]
    for some, fate in (
        (outside, "outside the bag, and left out"),
        (cut, "partly outside the bag, and cut to fit"),
    ):
        if some:
            more = f", as are {len(some) - 1:,} more" if some[1:] else ""
            notify(f"{path}:{some[0].row.line}: this span is {fate}{more}; {extent}")
