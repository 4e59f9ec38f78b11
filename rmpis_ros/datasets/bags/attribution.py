"""Which object each reading was about: by an id, or by its place beside the object's."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.datasets.bags.truth import UNKNOWN, Subject, Truth
from rmpis_ros.datasets.discovery.candidates import sensor_name
from rmpis_ros.datasets.patterns import plain_name
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.cells import fold
from rmpis_ros.files.notices import Notify, listed
from rmpis_ros.tracking.assignment import assign, within

NOTHING, DOUBTFUL = -1, -2
"""For a reading of no known object, and for one that might be of several."""

_GATE = 4.0  # standard deviations
_LEAST_ERROR = {2: 0.05, 1: 0.002}  # metres, and radians
_FIRST_QUARTILE = {2: 0.76, 1: 0.32}  # of a normal error's size, on two axes and on one
_MEDIAN = {2: 1.18, 1: 0.67}
_WIDENINGS = 6
_SURE = 0.5
_SAME_BEARING = 0.06  # radians


class Attribution(NamedTuple):
    """What became of one sensor's readings."""

    subjects: IntArray
    error: float | None = None
    """Of its places: one standard deviation."""


def attribute(traces: Mapping[str, Trace], truth: Truth, notify: Notify) -> dict[str, Attribution]:
    """For each trace that can tell objects apart."""
    subjects, found = truth.subjects, {}
    if truth.is_complete:
        named = {x: subjects for x, trace in traces.items() if not trace.sensor.place_field}
    else:
        named = _whose_ids(traces, subjects, notify)
    numbers = {id(subject): number for number, subject in enumerate(subjects)}
    for name, own in named.items():
        found[name] = Attribution(_by_id(traces[name], {numbers[id(x)]: x for x in own}))
    if not truth.is_complete:
        for name in sorted(found, key=lambda name: not traces[name].sensor.geometry.position_field):
            _lay_trails(traces[name], found[name].subjects, subjects, traces)
    for name, trace in traces.items():
        if trace.sensor.place_field and len(trace):
            by_place = _by_place(trace, subjects)
            known = found.get(name, by_place)
            merged = np.where(known.subjects >= 0, known.subjects, by_place.subjects)
            # A trail may be made of this sensor's own places, which then seem to have no error.
            least = 0.0 if truth.is_complete else _own_error(trace, merged)
            found[name] = Attribution(merged, max(by_place.error or 0.0, least) or None)
    return found


def _id_of(subject: Subject, trace: Trace) -> str | None:
    """The id that a subject has in a sensor's terms, unless it is said to be another sensor's."""
    names = [
        plain_name(x)
        for x in (
            trace.sensor.name,
            trace.sensor.source.topic,
            sensor_name(trace.sensor.source.topic),
        )
    ]
    owner, text = subject.sensor, subject.name
    prefix, _, rest = text.replace(":", "/").rpartition("/")
    if owner is None and prefix and text not in trace.id_numbers:
        owner, text = prefix, rest
    if owner is not None and not any(f"/{plain_name(owner)}/" in f"/{name}/" for name in names):
        return None
    spellings = text, fold(text), fold(text).replace("-", "").zfill(32)
    return next((each for each in spellings if each in trace.id_numbers), None)


def _by_id(trace: Trace, subjects: Mapping[int, Subject]) -> IntArray:
    found = np.full(len(trace), NOTHING)
    for number, subject in subjects.items():
        if (text := _id_of(subject, trace)) is not None:
            rows = np.flatnonzero(trace.ids == trace.id_numbers[text])
            found[rows[subject.classes_at(trace.times[rows]) != UNKNOWN]] = number
    return found


def _whose_ids(
    traces: Mapping[str, Trace], subjects: Sequence[Subject], notify: Notify
) -> dict[str, list[Subject]]:
    """For each sensor, the subjects that a logbook calls by its ids."""
    everyone = dict(enumerate(subjects))
    seen = {name: _by_id(trace, everyone) for name, trace in traces.items()}
    known = {name: set(np.unique(each[each >= 0]).tolist()) for name, each in seen.items()}
    if missing := [
        x.name for n, x in everyone.items() if not any(n in each for each in known.values())
    ]:
        examples = [
            f"{x.sensor.source.topic} has {listed(x.id_numbers)}"
            for x in traces.values()
            if x.id_numbers
        ]
        lack = f"no sensor has the id {listed(missing)} during its span in the logbook"
        text = "; ".join([lack, *(list(dict.fromkeys(examples))[:3] or ["none has ids at all"])])
        if len(missing) == len(subjects):
            raise InputError(text)
        notify(text)
    named = defaultdict(list)
    for number, subject in everyone.items():
        holders = [name for name in traces if number in known[name]]
        most = max((len(known[name]) for name in holders), default=0)
        placed = [x for x in holders if traces[x].sensor.place_field and len(known[x]) == most]
        for other in placed[1:]:
            if not _agree(*((traces[x], seen[x] == number) for x in (placed[0], other))):
                topics = " and ".join(traces[x].sensor.source.topic for x in (placed[0], other))
                raise InputError(
                    f"{topics} each have an id {quoted(subject.name)}, in different places; "
                    "say whose it is, in a column `sensor` of the logbook"
                )
        for name in holders:
            if name in placed or not traces[name].sensor.place_field:
                named[name].append(subject)
    return named


def _agree(*pairs: tuple[Trace, BoolArray]) -> bool:
    """Whether two sensors' readings are of one object, as far as their places can tell."""
    (first, own), (second, other) = sorted(
        pairs, key=lambda x: not x[0].sensor.geometry.position_field
    )
    if (
        not first.sensor.geometry.position_field
        or first.sensor.source.topic == second.sensor.source.topic
    ):
        return True
    expected = np.interp(second.times[other], first.times[own], first.places[own, 0])
    places, viewpoints = second.places[other].T
    if not second.sensor.geometry.position_field:
        return bool(
            np.median(np.abs(np.angle((expected - viewpoints) / places))) < 2 * _SAME_BEARING
        )
    noise = (_scatter(first.times[own], first.places[own, 0]) or 0) + (
        _scatter(second.times[other], places) or 0
    )
    return bool(np.median(np.abs(expected - places)) < _GATE * max(noise, 1))


def _scatter(times: FloatArray, places: ComplexArray) -> float | None:
    """The error of one object's places, from how far each is off the line of its neighbours."""
    if len(times) < 5:
        return None
    share = np.diff(times)[:-1] / np.maximum(times[2:] - times[:-2], 1e-9)
    off = np.abs(places[1:-1] - places[:-2] - share * (places[2:] - places[:-2]))
    return float(np.median(off) / math.sqrt(1.5))


def _own_error(trace: Trace, owners: IntArray) -> float:
    rows = (owners == number for number in np.unique(owners[owners >= 0]))
    scatters = [x for each in rows if (x := _scatter(trace.times[each], trace.places[each, 0]))]
    return (
        float(np.median(scatters or [0]))
        / _MEDIAN[2 if trace.sensor.geometry.position_field else 1]
    )


def _lay_trails(
    trace: Trace, owners: IntArray, subjects: Sequence[Subject], traces: Mapping[str, Trace]
) -> None:
    """Take the places under a subject's id for where it was."""
    ranger = max(
        (x for x in traces.values() if x.sensor.geometry.position_field), key=len, default=None
    )
    if ranger is None or not trace.sensor.place_field:
        return
    for number in np.unique(owners[owners >= 0]).tolist():
        times = trace.times[owners == number]
        places, viewpoints = trace.places[owners == number].T
        if not trace.sensor.geometry.position_field:
            times, places = _on_bearing(ranger, times, places, viewpoints)
        if not subjects[number].trail:
            subjects[number].trail.extend(
                np.column_stack([times, places.real, places.imag]).ravel()
            )


def _on_bearing(
    ranger: Trace, times: FloatArray, directions: ComplexArray, viewpoints: ComplexArray
) -> tuple[FloatArray, ComplexArray]:
    """From each scan of a sensor with positions, the one that is nearest to an object's bearing."""
    rows = np.flatnonzero((ranger.times >= times[0]) & (ranger.times <= times[-1]))
    at, places = ranger.times[rows], ranger.places[rows, 0]
    off = np.abs(
        np.angle(
            (places - np.interp(at, times, viewpoints)) * np.interp(at, times, directions).conj()
        )
    )
    order = np.lexsort((off, at))
    best = order[np.unique(at[order], return_index=True)[1]]
    best = best[off[best] < _SAME_BEARING]
    return at[best], places[best]


def _by_place(trace: Trace, subjects: Sequence[Subject]) -> Attribution:
    axes = 2 if trace.sensor.geometry.position_field else 1
    times, starts = np.unique(trace.times, return_index=True)
    ends, (places, viewpoints) = [*starts[1:].tolist(), len(trace)], trace.places.T
    expected: dict[int, dict[int, complex]] = defaultdict(dict)
    for number, subject in enumerate(subjects):
        if subject.trail:
            scans = np.arange(*times.searchsorted([subject.trail[0] - 1, subject.trail[-3] + 1]))
            trail = subject.places_at(times[scans])
            if axes == 1:
                trail = np.exp(1j * np.angle(trail - viewpoints[starts[scans]]))
            for scan, place in zip(scans.tolist(), trail.tolist(), strict=True):
                if place == place:
                    expected[scan][number] = place
    misses = []
    for scan, there in expected.items():
        apart = np.abs(np.subtract.outer(list(there.values()), places[starts[scan] : ends[scan]]))
        misses += apart.min(axis=int(apart.shape[0] <= apart.shape[1])).tolist()
    found = np.full(len(trace), NOTHING)
    if not misses:
        return Attribution(found)
    # Most objects may be missed or out of view, so only the closest pairs can be trusted at first.
    error = max(float(np.quantile(misses, 0.25)) / _FIRST_QUARTILE[axes], _LEAST_ERROR[axes])
    for _ in range(_WIDENINGS):
        near = np.array([each for each in misses if each < _GATE * error])
        error = max(math.sqrt((near**2).mean() / axes), _LEAST_ERROR[axes])
    ranks = np.zeros(len(trace))
    if trace.sensor.source.score_field:
        ranks = np.searchsorted(np.sort(trace.scores), trace.scores) / len(trace)
    for scan, there in expected.items():
        start, numbers, centres = int(starts[scan]), list(there), list(there.values())
        points = places[start : ends[scan]].tolist()
        gains = {
            (i, j): _GATE**2
            - (abs(centres[i] - points[j]) / error) ** 2 / 2
            + _GATE**2 * ranks[start + j]
            for i, j in within(points, centres, [_GATE * error] * len(centres))
        }
        for (i, j), certainty in assign(gains).items():
            found[start + j] = numbers[i] if certainty > _SURE else DOUBTFUL
    return Attribution(found, error)
