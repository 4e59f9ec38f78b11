"""Judging an expectation against a replay, and saying what happened instead."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from rmpis_ros.errors import printable, quoted, unknown
from rmpis_ros.files.notices import listed
from rmpis_ros.files.scalars import Choice
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.replaying.expectations import Expectation
from rmpis_ros.replaying.history import History
from rmpis_ros.replaying.steps import Span, Steps

_ROUNDING = 1e-9  # relative: a penalty that is typed as printed still meets its own ceiling

_View = Callable[[str, Steps[Any]], Steps[Any]]
"""Gives the part of a track's value that is to count."""


class Verdict(NamedTuple):
    """An expectation in words, and what happened instead; that is empty if it held."""

    place: str
    expected: str
    instead: str


class _Claim(NamedTuple):
    """A value over time, what it should be, and how to say what it is."""

    steps: Steps[Any]
    holds: Callable[[Any], bool]
    found: Callable[[Any], str]


def judge(expectation: Expectation, history: History, end: float) -> Verdict:
    """Check one expectation against a replay that ended at `end`."""
    window = _window(expectation, end)
    try:
        instead = _instead(expectation, history, window, end)
    except LookupError as error:
        instead = str(error)
    return Verdict(expectation.place, f"{_what(expectation)} {_when(expectation)}", instead)


def difference(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """The lines that tell which expectations failed, and how."""
    failed = [verdict for verdict in verdicts if verdict.instead]
    yield f"{len(failed)} of {len(verdicts)} expectations failed"
    for verdict in failed:
        yield printable(f"{verdict.place}: expected {verdict.expected}")
        yield printable(f"    but {verdict.instead}")


def _instead(expectation: Expectation, history: History, window: Span, end: float) -> str:
    """A guess can break an expectation, but only evidence can meet one."""
    is_deadline = expectation.within is not None
    published = _claim(expectation, history, lambda _, steps: steps)
    if instead := _difference(published, window, end, is_deadline):
        return instead
    if expectation.label is None and expectation.max_penalty is None:
        return ""
    backed = _claim(expectation, history, history.backed)
    if is_deadline:
        window = Span(window.start, math.nextafter(window.end, math.inf))
    if any(value and backed.holds(value) for _, value in backed.steps.spans(*window)):
        lasts = expectation.label is not None and not is_deadline
        return _guesswork(backed.steps, Span(window.start, min(window.end, end))) if lasts else ""
    if any(value for _, value in published.steps.spans(*window)):
        return "no reading backs it then: the label is a guess"
    return "there is no such track then"


def _guesswork(backed: Steps[Any], window: Span) -> str:
    """A label may wait a while for its first reading, but may not outlast its readings."""
    for span, value in backed.spans(*window):
        is_wait = span.start == window.start and span.end <= (window.start + window.end) / 2
        if value is None and not is_wait:
            when = f"from {_seconds(span.start)} until {_seconds(span.end)}"
            return f"no reading backs it {when}: the label is a guess"
    return ""


def _window(expectation: Expectation, end: float) -> Span:
    """The time that it speaks of. An instant is a span that ends where it starts."""
    after = expectation.after or 0.0
    if expectation.by is not None:
        return Span(expectation.by, expectation.by)
    if expectation.within is not None:
        return Span(after, round(after + expectation.within, 9))
    if expectation.until is not None:
        return Span(after, expectation.until)
    return Span(end, end) if _is_about_the_end(expectation) else Span(after, math.inf)


def _is_about_the_end(expectation: Expectation) -> bool:
    times = expectation.by, expectation.after, expectation.until, expectation.within
    return expectation.label is not None and all(time is None for time in times)


def _difference(claim: _Claim, window: Span, end: float, is_deadline: bool) -> str:
    too_short = f"the bag ends at {_seconds(end)}"
    if window.start > end:
        return too_short
    if is_deadline:
        spans = claim.steps.spans(window.start, math.nextafter(window.end, math.inf))
        if any(claim.holds(value) for _, value in spans):
            return ""
        return _failure(claim, min(window.end, end), end)
    for span, value in claim.steps.spans(*window):
        if not claim.holds(value):
            return _failure(claim, span.start, end)
    return too_short if end < window.end < math.inf else ""


def _failure(claim: _Claim, time: float, end: float) -> str:
    """What was found at `time`, and when the claim next came true."""
    later = (span.start for span, value in claim.steps.spans(time) if claim.holds(value))
    recovery = next(later, None)
    sequel = (
        f"it does not hold before the bag ends at {_seconds(end)}"
        if recovery is None
        else f"it next holds at {_seconds(recovery)}"
    )
    return f"at {_seconds(time)} {claim.found(claim.steps.at(time))}; {sequel}"


def _claim(expectation: Expectation, history: History, view: _View) -> _Claim:
    if expectation.label is not None:
        return _Claim(
            _subject(expectation, history).through(lambda x: view(x, history.tracks[x].label)),
            lambda label: label == expectation.label,
            lambda label: f"the label is {quoted(label)}" if label else "there is no such track",
        )
    if expectation.max_penalty is not None:
        return _ceiling(expectation, expectation.max_penalty, history, view)
    sensor = str(expectation.active or expectation.inactive)
    return _Claim(
        history.active[sensor],
        lambda active: bool(active) == (expectation.active is not None),
        lambda active: f"it is {'in' if active else 'out of'} the set",
    )


def _ceiling(expectation: Expectation, limit: float, history: History, view: _View) -> _Claim:
    """A claim on the highest max penalty of the tracks, which comes with the name of its track."""

    def penalties(track: str) -> Steps[float]:
        return view(track, history.tracks[track].max_penalty)

    if which := _which(expectation):
        subjects = {which: _subject(expectation, history).through(penalties)}
    else:
        subjects = {quoted(track): penalties(track) for track in history.tracks}
    changes = sorted(
        (
            (span.start, name, penalty)
            for name, steps in subjects.items()
            for span, penalty in steps.spans()
        ),
        key=lambda change: change[0],
    )
    highest: Steps[tuple[float, str]] = Steps()
    alive: dict[str, tuple[float, str]] = {}
    for time, name, penalty in changes:
        if penalty is None:
            alive.pop(name, None)
        else:
            alive[name] = penalty, name
        highest.set(time, max(alive.values(), default=None))
    # A spell with no track breaks no ceiling, but neither does it meet a deadline.
    return _Claim(
        highest,
        lambda top: top[0] <= limit * (1 + _ROUNDING) if top else expectation.within is None,
        lambda top: f"it is {top[0]:.10g} on {top[1]}" if top else "there is no track",
    )


def _subject(expectation: Expectation, history: History) -> Steps[str]:
    """The track that is meant at each time."""
    if expectation.near is not None:
        return history.nearest(*expectation.near, expectation.radius or history.model.nearby)
    if expectation.sensor is not None:
        ids = [text for sensor, text in history.owners if sensor == expectation.sensor]
        if expectation.id not in ids:
            nearest = f"; it gave {listed(ids)}" if ids else ""
            raise LookupError(f"no track ever has that id from that sensor{nearest}")
        return history.owners[expectation.sensor, expectation.id]
    always: Steps[str] = Steps()
    always.set(0.0, _track(expectation.track, history))
    return always


def _which(expectation: Expectation) -> str:
    """That track in words; empty if none is named."""
    if expectation.near is not None:
        return "the track near ({:g}, {:g})".format(*expectation.near)
    if expectation.sensor is not None:
        return f"the track that {quoted(expectation.sensor)} calls {quoted(expectation.id)}"
    return quoted(expectation.track) if expectation.track else ""


def _track(name: str | None, history: History) -> str:
    """The track that is meant: as named, or the default one, or the only one."""
    names = list(history.tracks)
    if found := Choice(tuple(names)).find(name or DEFAULT_TRACK):
        return found
    if not names:
        raise LookupError("there is no track at any time")
    if name is not None:
        raise LookupError(f"that is an {unknown('track', name, names)}")
    if len(names) > 1:
        shown = ", ".join(names[:10])
        raise LookupError(f"there are {len(names)} tracks; name one with `track`: {shown}")
    return names[0]


def _what(expectation: Expectation) -> str:
    on_track = f" on {which}" if (which := _which(expectation)) else ""
    if expectation.label is not None:
        return f"the label {quoted(expectation.label)}{on_track}"
    if expectation.max_penalty is not None:
        return f"a max penalty of at most {expectation.max_penalty:.10g}{on_track}"
    if expectation.active is not None:
        return f"{quoted(expectation.active)} in the active set"
    return f"{quoted(expectation.inactive)} out of the active set"


def _when(expectation: Expectation) -> str:
    after = _seconds(expectation.after) if expectation.after else "the start"
    if expectation.by is not None:
        return f"by {_seconds(expectation.by)}"
    if expectation.within is not None:
        return f"within {_seconds(expectation.within)} of {after}"
    if _is_about_the_end(expectation):
        return "at the end"
    return f"from {after} until {_seconds(expectation.until) if expectation.until else 'the end'}"


def _seconds(time: float) -> str:
    return f"{time:.6f}".rstrip("0").rstrip(".") + " s"
