"""From the times in a logbook to those of its bags, however they are written."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from itertools import product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from rmpis_ros.datasets.times import Moment, read_offset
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
    readings: dict[tuple[float, ...], _Reading] = {}
    for choice in product((True, False), (0, -1), [zone] if zone else _ZONES):
        reading = _Reading(*choice)
        readings.setdefault(tuple(_unix(each, reading) for each in entries), reading)

    def inside(times: tuple[float, ...]) -> int:
        pairs = zip(times, entries, strict=True)
        return sum(any(_is_in(at, bag) for bag in entry.bags) for at, entry in pairs)

    most = max(map(inside, readings))
    best = [times for times in readings if inside(times) == most]
    elapsed = [
        times for times in readings if readings[times].is_elapsed and not _needs_zone(entries, True)
    ]
    is_short = any(entry.moment.parts == 2 for entry in entries)
    if (
        len(elapsed) == 1
        and (most < len(entries) or not is_short)
        and 2 * inside(elapsed[0]) >= most
    ):
        best = elapsed
    chosen = readings[best[0]]
    needs_zone = zone is None and _needs_zone(entries, chosen.is_elapsed)
    if most and len({readings[each].is_elapsed for each in best}) > 1:
        raise InputError("times such as 10:05 could be h:mm or m:ss; write them as h:mm:ss")
    if needs_zone and (len(best) > 1 or most < len(entries)):
        fit = "several zones put" if most == len(entries) else "no zone puts all of"
        raise InputError(f"the times have no time zone, and {fit} them inside the bag; {_REMEDY}")
    if most and len(best) > 1:
        raise InputError(
            "the dates could have the day or the month first; write them as 2024-03-05"
        )
    if needs_zone:
        notify(f"the times have no time zone; {chosen.zone} is taken, as no other fits the bag")
    if zone is not None and _needs_zone(entries, chosen.is_elapsed):
        _refuse_doubles(entries, best[0], chosen.zone)
    return list(best[0])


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
