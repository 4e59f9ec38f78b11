"""Which track each measurement of a scan belongs to: by its id, or as global nearest neighbours."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rmpis_ros.sources.measurements import Scan
from rmpis_ros.tracking.assignment import Pair, assign, within
from rmpis_ros.tracking.clutter import in_scan
from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Match, Track

_POSITION_GATE = 11.0  # squared standard deviations, which 99.6% of true positions are within
ID_GATE = 100.0  # the same for a position under the id that the object has
_BEARING_GATE = 9.0
_PAIRING = 14.0  # the log odds for a perfect pair, against leaving both alone
_SAME_ID, _OTHER_ID = 6.0, -2.0  # and what an id adds
_NEARNESS = 1.0  # near things hide far ones: the log odds lost for each e-fold of range
_CLOSE = 1e-3  # metres; an object at the viewpoint has no bearing


class _Fits(NamedTuple):
    """How the measurements of a scan fit the tracks."""

    gains: dict[Pair, float]
    """The log odds for each pair within its gate, of an index into each."""
    centres: list[complex]
    spreads: list[float]
    """Where each track's measurement is expected, and with what variance."""


def associate(
    tracks: Collection[Track],
    scanner: Scanner,
    scan: Scan,
    time: float,
    named: Mapping[int, Track | None],
) -> dict[int, Match]:
    """The match of each measurement that has one. `named` has those with a shared id."""
    known = {track: index for index, track in named.items() if track and track in tracks}
    if scanner.gives_positions and scanner.owners:
        for index, each in enumerate(scan.measurements):
            owner = scanner.owners.get(each.own_id)
            if (
                owner
                and owner.motion.distance(time - scan.age, each.place, scanner.variance)
                < _POSITION_GATE
            ):
                known.setdefault(owner, index)
    matches = {index: Match(track) for track, index in known.items()}
    free = [i for i in range(len(scan.measurements)) if i not in matches and i not in named]
    if free and (others := [track for track in tracks if track not in known]):
        matches |= _nearest(others, scanner, scan, time, free)
    return matches


def _nearest(
    tracks: Sequence[Track], scanner: Scanner, scan: Scan, time: float, free: Sequence[int]
) -> dict[int, Match]:
    """Confirmed tracks choose first, so that clutter takes nothing from them."""
    gains, centres, spreads = _fits(tracks, scanner, scan, time, free)
    tentative = {row for row, track in enumerate(tracks) if not track.is_confirmed}
    firsts = assign(
        {x: gain for x, gain in gains.items() if x[0] not in tentative} if tentative else gains
    )
    matches = {index: Match(tracks[row], sure) for (row, index), sure in firsts.items()}
    left = (x for x in gains if x[0] in tentative and x[1] not in matches) if tentative else ()
    if seconds := assign({pair: gains[pair] for pair in left}):
        found, axes = scan.measurements, 2 if scanner.gives_positions else 1
        unexplained = [found[index].place for index in free if index not in matches]
        places = [found[index].place for _, index in seconds]
        present = in_scan(unexplained, places, axes)
        past = scanner.clutter.around(scanner.scans, places)
        for ((row, index), sure), now, lately in zip(seconds.items(), present, past, strict=True):
            # A real object may once have come to nothing, and must be able to live that down.
            hits = tracks[row].hits.get(scanner)
            clutter = now if hits and hits.is_steady(scanner.scans) else max(now, lately)
            distance = min(
                abs(found[index].place - centres[row]) ** 2 / spreads[row], _POSITION_GATE
            )
            density = -(distance + axes * math.log(math.tau * spreads[row])) / 2
            matches[index] = Match(tracks[row], sure, density - clutter)
    return matches


def _fits(
    tracks: Sequence[Track], scanner: Scanner, scan: Scan, time: float, free: Sequence[int]
) -> _Fits:
    """Of the `free` measurements."""
    measurements = scan.measurements
    expected = [each.motion.at(time - scan.age) for each in tracks]
    if scanner.gives_positions:
        gate, axes, hidden = _POSITION_GATE, 2, [0.0] * len(tracks)
        centres, spreads = [x for x, _ in expected], [v + scanner.variance for _, v in expected]
    else:
        gate, axes = _BEARING_GATE, 1
        centres, spreads, hidden = _directions(expected, scan.viewpoint, scanner.variance)
    places = [each.place for each in measurements]
    radii = [math.sqrt(gate * spread) for spread in spreads]
    near = within([places[index] for index in free], centres, radii)
    if len(free) < len(places):
        near = [(row, free[column]) for row, column in near]
    widest, gains = ID_GATE if scanner.gives_positions else gate, {}
    # What does not depend on the pair is worked out once, as a crowd has thousands of pairs.
    worths = [math.log(each.worth) for each in measurements]
    bests = [
        _PAIRING - axes * math.log(spread / scanner.variance) / 2 - each
        for spread, each in zip(spreads, hidden, strict=True)
    ]
    for pair, hint in _hints(tracks, scanner, scan, time, near, free).items():
        row, index = pair
        if (distance := abs(places[index] - centres[row]) ** 2 / spreads[row]) < widest:
            gain = bests[row] + hint + worths[index] - (distance if distance < gate else gate) / 2
            if gain > 0:
                gains[pair] = gain
    return _Fits(gains, centres, spreads)


def _directions(
    expected: Sequence[tuple[complex, float]], viewpoint: complex, variance: float
) -> tuple[list[complex], list[float], list[float]]:
    """Each track's direction, the variance of its bearing, and the log odds that it is hidden."""
    ranges = [max(abs(position - viewpoint), _CLOSE) for position, _ in expected]
    pairs = list(zip(expected, ranges, strict=True))
    blurred = [math.log(far + math.sqrt(spread)) for (_, spread), far in pairs]
    nearest = min(blurred)
    return (
        [(position - viewpoint) / far for (position, _), far in pairs],
        [variance + spread / far**2 for (_, spread), far in pairs],
        [_NEARNESS * (each - nearest) for each in blurred],
    )


def _hints(
    tracks: Sequence[Track],
    scanner: Scanner,
    scan: Scan,
    time: float,
    near: Sequence[Pair],
    free: Sequence[int],
) -> dict[Pair, float]:
    """The pairs that are near or share an id, with what their ids add to the log odds."""
    measurements, hints = scan.measurements, dict.fromkeys(near, 0.0)
    if not any(each.own_id for each in measurements):
        return hints
    # A track's own id may then be in the next message, so that no other can take its place.
    is_partial = not scanner.sensor.lists_objects
    for row, index in near:
        hits = tracks[row].hits.get(scanner)
        if hits is not None and hits.id and measurements[index].own_id:
            hints[row, index] = _OTHER_ID
            if scan.is_self_reported or (is_partial and scanner.is_current(hits.id_heard, time)):
                del hints[row, index]
    rows = {each: row for row, each in enumerate(tracks)}
    for index in free:
        owner = scanner.owners.get(measurements[index].own_id)
        if owner is not None and owner in rows:
            hints[rows[owner], index] = _SAME_ID
    return hints
