"""From the times in a logbook to those of its bags, however they are written."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from itertools import product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from rmpis_ros.datasets.times import Moment, read_offset, spreadsheet_date
from rmpis_ros.errors import InputError, quoted

_SLACK = 30.0  # seconds by which a watch and a recorder may differ
_HOURS = (*range(-12, 15), -9.5, -3.5, 3.5, 4.5, 5.5, 5.75, 6.5, 9.5, 10.5)
_ZONES = [timezone(timedelta(hours=each)) for each in _HOURS]
_REMEDY = "give --timezone, such as UTC, +01:00 or Europe/Oslo, or write the zone after each time"


class Extent(NamedTuple):
    """When a bag begins and ends, in Unix time."""

    start: float
    end: float


class Entry(NamedTuple):
    """A time in a logbook, and the bags that it may be in."""

    moment: Moment
    bags: Sequence[Extent]


class _Reading(NamedTuple):
    """One way to read what a logbook leaves open."""

    is_elapsed: bool
    day_order: int
    zone: tzinfo


class _Fit(NamedTuple):
    inside: int
    zone: tzinfo
    times: tuple[float, ...]


def read_zone(value: object) -> tzinfo:
    """A zone by its name or its offset."""
    text = str(value).strip()
    offset = read_offset(text.upper().removeprefix("UTC").removeprefix("GMT").lstrip("Z") or "+0")
    if offset is not None:
        return timezone(timedelta(seconds=offset))
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise InputError(f"unknown time zone {quoted(text)}; {_REMEDY}") from None


def unix_times(
    entries: Sequence[Entry], zone: tzinfo | None, notify: Callable[[str], None]
) -> list[float]:
    """The times, in the one reading that puts them inside their bags."""
    entries = _as_dates(entries, notify)
    elapsed = _readings(entries, True, zone)
    is_open = any(entry.moment.parts for entry in entries)  # to be since the start, or of the day
    of_day = _readings(entries, False, zone) if is_open else elapsed
    is_elapsed = not is_open or _is_elapsed(entries, elapsed[0].inside, of_day[0].inside, zone)
    best, *others = elapsed if is_elapsed else of_day
    is_tied = bool(best.inside and others and others[0].inside == best.inside)
    needs_zone = _needs_zone(entries, is_elapsed)
    if needs_zone and zone is not None:
        _refuse_doubles(entries, best.times, zone)
    elif needs_zone and (is_tied or best.inside < len(entries)):
        fit = "several zones put" if best.inside == len(entries) else "no zone puts all of"
        raise InputError(f"the times have no time zone, and {fit} them inside the bag; {_REMEDY}")
    elif needs_zone:
        notify(f"the times have no time zone; {best.zone} is taken, as no other fits the bag")
    if is_tied:
        raise InputError(
            "the dates could have the day or the month first; write them as 2024-03-05"
        )
    return list(best.times)


def _as_dates(entries: Sequence[Entry], notify: Callable[[str], None]) -> Sequence[Entry]:
    """Numbers as a spreadsheet's dates, if each is one, and too large to be seconds into a bag."""
    dates = [
        Entry(found, bags)
        for moment, bags in entries
        if moment == Moment(moment.seconds)
        and moment.seconds > bags[0].end - bags[0].start
        and (found := spreadsheet_date(moment.seconds))
    ]
    if not dates or len(dates) < len(entries):
        return entries
    notify("the times look like a spreadsheet's dates, and are read so")
    return dates


def _readings(entries: Sequence[Entry], is_elapsed: bool, zone: tzinfo | None) -> list[_Fit]:
    """Each distinct result of a zone and an order of day and month, the best first."""
    zones = [zone] if zone else _ZONES if _needs_zone(entries, is_elapsed) else [timezone.utc]
    orders = (0, -1) if any(len(set(entry.moment.days)) > 1 for entry in entries) else (0,)
    fits: dict[tuple[float, ...], _Fit] = {}
    for order, each in product(orders, zones):
        times = tuple(_unix(entry, _Reading(is_elapsed, order, each)) for entry in entries)
        pairs = zip(times, entries, strict=True)
        inside = sum(any(_is_in(at, bag) for bag in entry.bags) for at, entry in pairs)
        fits.setdefault(times, _Fit(inside, each, times))
    return sorted(fits.values(), key=lambda fit: -fit.inside)


def _is_elapsed(entries: Sequence[Entry], elapsed: int, of_day: int, zone: tzinfo | None) -> bool:
    """Whether times such as 0:10:05 count from the bag's start, by how many then lie inside it."""
    count, is_short = len(entries), any(entry.moment.parts == 2 for entry in entries)
    if zone is not None and 2 * of_day > count:  # a zone is given only for times of day
        return False
    if is_short and 4 * min(elapsed, of_day) >= 3 * count:
        raise InputError(
            "times such as 10:05 could be h:mm or m:ss; write them as h:mm:ss, or give the "
            "--timezone of a time of day"
        )
    return elapsed >= of_day or (of_day < count and 2 * elapsed >= of_day)


def _is_in(moment: float, bag: Extent) -> bool:
    return bag.start - _SLACK <= moment <= bag.end + _SLACK


def _needs_zone(entries: Sequence[Entry], is_elapsed: bool) -> bool:
    moments = (entry.moment for entry in entries)
    return any(x.offset is None and (x.is_of_day or (x.parts and not is_elapsed)) for x in moments)


def _unix(entry: Entry, reading: _Reading) -> float:
    moment = entry.moment
    if moment.is_unix:
        return moment.seconds
    if not moment.is_of_day and (reading.is_elapsed or not moment.parts):
        if len(entry.bags) > 1 and not moment.parts:
            raise InputError(
                "seconds into which bag? Give a logbook for each bag, or add a column `bag`"
            )
        return entry.bags[0].start + moment.seconds if len(entry.bags) == 1 else -1.0
    zone = reading.zone if moment.offset is None else timezone(timedelta(seconds=moment.offset))
    since = timedelta(seconds=moment.seconds * (60 if moment.parts == 2 else 1))
    days = [moment.days[reading.day_order]] if moment.days else _days_of(entry.bags, zone)
    times = [(datetime.combine(day, time(), zone) + since).timestamp() for day in days]
    return min(times, key=lambda at: min(max(x.start - at, at - x.end) for x in entry.bags))


def _days_of(bags: Sequence[Extent], zone: tzinfo) -> Iterator[date]:
    return (datetime.fromtimestamp(each, zone).date() for bag in bags for each in bag)


def _refuse_doubles(entries: Sequence[Entry], times: Sequence[float], zone: tzinfo) -> None:
    for entry, at in zip(entries, times, strict=True):
        if entry.moment.offset is None and (entry.moment.is_of_day or entry.moment.parts):
            local = datetime.fromtimestamp(at, zone)
            if local.utcoffset() != local.replace(fold=1 - local.fold).utcoffset():
                raise InputError(
                    f"{local:%Y-%m-%d %H:%M} came twice in the time zone {zone}, as clocks went "
                    "back; write the offset after each time, as in 02:30+01:00"
                )
