"""The one reader of times, as people and programs write them in tables and logbooks."""

import re
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from rmpis_ros.files.cells import fold, read_number

DAY = 86400
"""In seconds."""

_SERIALS = 36_526, 73_051  # the years 2000 to 2100, in days since 1899-12-30
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNITS = {"h": 3600.0, "m": 60.0, "s": 1.0}
_HEADING_UNITS = {
    "ns(ec)?|nanos(econds)?": 1e-9,
    "[uμ]s(ec)?|micros(econds)?": 1e-6,
    "ms(ec)?|millis(econds)?": 1e-3,
    "s(ecs?|econds)?": 1.0,
    "min(s|utes)?": 60.0,
    "h(rs?|ours)?": 3600.0,
    "days": DAY,
}
_LAST_WORD = re.compile(r"(?:^|[ _.\[(-]+)([a-zμ]+)[\])]?$")
_AMOUNT = re.compile(
    r"(\d+(?:[.,]\d+)?) ?(h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)(?![a-z]) ?"
)
_DAY = (
    r"\d{1,4}[-./_]\d{1,2}[-./_]\d{1,4}"
    r"|\d{1,2}\.?[ -][a-z]{3,9}\.?,?[ -]\d{2,4}"  # 5 Mar 2024
    r"|[a-z]{3,9}\.? \d{1,2},? \d{4}"  # March 5, 2024
)
_MOMENT = re.compile(
    rf"(?:(?P<day>{_DAY}|\d{{8}}(?=t))[t ,_-]+)?"
    r"(?P<time>\d{1,3}(?::\d\d){1,2}|(?<=\D)\d\d[_.-]?\d\d[_.-]?\d\d)(?P<fraction>[.,]\d+)?"
    r" ?(?P<half>[ap](?=\.?m\b))?(?:\.?m\.?)? ?"
    r"(?P<zone>[a-z]{1,5})?(?P<offset>[-+]\d{1,2}(?::?\d\d)?)?"
)
_UNIX = (
    (1e17, 1e9),
    (1e14, 1e6),
    (1e11, 1e3),
    (1e8, 1.0),
)  # from this size on, so many to a second


class Moment(NamedTuple):
    """A time, as far as its text says."""

    seconds: float
    """Since whatever it counts from: 1970, the start of its day, or the start of a recorder."""
    is_unix: bool = False
    days: tuple[date, ...] = ()
    """Its day. With the day first and then the month first, if it could be either."""
    parts: int = 0
    """With no day, how many numbers its colons part. Two may be h:mm, and are taken as m:ss."""
    offset: float | None = None
    """The seconds by which its zone is ahead of UTC, if it says."""
    is_of_day: bool = False
    """Whether it can only be a time of day."""

    @property
    def elapsed(self) -> float:
        """Seconds on some one clock, by which moments that are written alike can be compared."""
        day = (self.days[0] - date(1970, 1, 1)).days if self.days else 0
        return DAY * day + self.seconds - (self.offset or 0)


def unit_of(heading: str) -> float | None:
    """The seconds in the unit that ends a heading, as in `start (min)` or `time_ms`."""
    word = _LAST_WORD.search(fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)))
    units = (x for each, x in _HEADING_UNITS.items() if word and re.fullmatch(each, word[1]))
    return next(units, None)


def without_unit(heading: str) -> str:
    """What a heading says besides."""
    return (unit_of(heading) and _LAST_WORD.sub("", fold(heading))) or fold(heading)


def unix_scale(number: float) -> float | None:
    """If a number is so large that it counts from 1970, how many of its units make a second."""
    return next((scale for least, scale in _UNIX if number >= least), None)


def spreadsheet_date(number: float) -> Moment | None:
    """The date and time that a spreadsheet would store as this number, if that is likely."""
    if not _SERIALS[0] <= number < _SERIALS[1]:
        return None
    day = date(1899, 12, 30) + timedelta(days=int(number))
    return Moment(round(number % 1 * DAY, 2), days=(day,), is_of_day=True)


def read_moment(text: str, mark: str = ".", unit: float | None = None) -> Moment | None:
    """What a text says; None if it is no time. `unit` is that of a bare number."""
    text = fold(text).replace("\N{MINUS SIGN}", "-")
    number = read_number(text, mark)
    if number is not None:
        number *= unit or 1
        if not abs(number) < 1e20:
            return None
        scale = unix_scale(number)
        return Moment(number / (scale or 1), scale is not None)
    if text and not _AMOUNT.sub("", text):
        amounts = _AMOUNT.findall(text)
        return Moment(sum(float(x.replace(",", ".")) * _UNITS[unit[0]] for x, unit in amounts))
    found = _MOMENT.fullmatch(text)
    return _moment(found) if found else None


def _moment(found: re.Match[str]) -> Moment | None:
    days = _days(found["day"]) if found["day"] else ()
    parts = [int(x) for x in re.findall(r"\d+" if ":" in found["time"] else r"\d\d", found["time"])]
    is_of_day = bool(found["day"] or found["half"] or found["zone"] or found["offset"])
    if (found["day"] and not days) or max(parts[1:]) > 59 or (is_of_day and parts[0] > 24):
        return None
    if found["half"]:
        parts[0] = parts[0] % 12 + 12 * (found["half"] == "p")
    hours, minutes, seconds = (*parts, 0)[:3] if is_of_day else (0, *parts)[-3:]
    total = 3600 * hours + 60 * minutes + seconds + float(f"0.{(found['fraction'] or '.')[1:]}")
    # Letters such as CST or IST name more than one zone.
    offset = 0.0 if found["zone"] in ("z", "utc", "gmt") else None
    if found["offset"]:
        offset = read_offset(found["offset"])
    return Moment(total, False, days, 0 if is_of_day else len(parts), offset, is_of_day)


def read_offset(text: str) -> float | None:
    """The seconds in a zone's offset, such as +01:00 or -5."""
    found = re.fullmatch(r"([-+])(\d{1,2}):?(\d\d)?", text)
    if found is None or int(found[2]) > 14:
        return None
    return (3600.0 * int(found[2]) + 60 * int(found[3] or 0)) * (1 if found[1] == "+" else -1)


def _days(text: str) -> tuple[date, ...]:
    words = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+|[a-z]+", text)
    named = [word[:3] for word in words if word.isalpha()]
    if named and named[0] not in _MONTHS:
        return ()
    a, b, *rest = (int(word) for word in words if word.isdigit())
    if named:
        orders = [(b, _MONTHS.index(named[0]) + 1, a)]
    else:
        orders = [(a, b, rest[0])] if len(words[0]) == 4 else [(rest[0], b, a), (rest[0], a, b)]
    days = []
    for year, month, day in orders:
        with suppress(ValueError):
            days.append(date(year + 2000 * (year < 100), month, day))
    return tuple(days)
