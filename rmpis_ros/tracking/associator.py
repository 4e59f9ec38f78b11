"""Which track each measurement of a scan belongs to: by its id, or as global nearest neighbours."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rmpis_ros.sources.measurements import Scan
from rmpis_ros.tracking.assignment import Pair, assign, spacing, within
from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Match, Track

_NEIGHBOURS = 3  # from which the density of clutter is judged
_POSITION_GATE = 13.8  # squared standard deviations, which 99.9% of true positions are within
ID_GATE = 100.0  # the same for a position under the id that the object has
_BEARING_GATE = 9.0
_PAIRING = 14.0  # the log odds for a perfect pair, against leaving both alone
_SAME_ID, _OTHER_ID = 6.0, -2.0  # and what an id adds
_NEARNESS = 1.0  # near things hide far ones: the log odds lost for each e-fold of range
_CLOSE = 1e-3  # metres; an object at the viewpoint has no bearing


class _Fit(NamedTuple):
    """How one measurement fits one track."""

    gain: float
    """The log odds for the pair."""
    density: float
    """The log density of the residual, to a square metre or to a radian."""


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
    fits = _fits(tracks, scanner, scan, time, free)
    firsts = assign({pair: fit.gain for pair, fit in fits.items() if tracks[pair[0]].is_confirmed})
    matches = {index: Match(tracks[row], sure) for (row, index), sure in firsts.items()}
    seconds = assign(
        {
            (row, index): fit.gain
            for (row, index), fit in fits.items()
            if index not in matches and not tracks[row].is_confirmed
        }
    )
    if seconds:
        found = scan.measurements
        unexplained = [found[index].place for index in free if index not in matches]
        densities = _clutter(unexplained, [found[index].place for _, index in seconds], scanner)
        for (pair, sure), density in zip(seconds.items(), densities, strict=True):
            matches[pair[1]] = Match(tracks[pair[0]], sure, fits[pair].density - density)
    return matches


def _fits(
    tracks: Sequence[Track], scanner: Scanner, scan: Scan, time: float, free: Sequence[int]
) -> dict[Pair, _Fit]:
    """Each pair within its gate, of an index into `tracks` and one of the `free` measurements."""
    measurements = scan.measurements
    expected = [each.motion.at(time - scan.age) for each in tracks]
    if scanner.gives_positions:
        gate, axes, hidden = _POSITION_GATE, 2, [0.0] * len(tracks)
        centres, spreads = [x for x, _ in expected], [v + scanner.variance for _, v in expected]
    else:
        gate, axes = _BEARING_GATE, 1
        centres, spreads, hidden = _directions(expected, scan.viewpoint, scanner.variance)
    radii = [math.sqrt(gate * spread) for spread in spreads]
    near = within([measurements[index].place for index in free], centres, radii)
    hints = _hints(tracks, scanner, scan, time, [(row, free[column]) for row, column in near], free)
    found = {}
    for (row, index), hint in hints.items():
        distance = abs(measurements[index].place - centres[row]) ** 2 / spreads[row]
        if distance < (ID_GATE if scanner.gives_positions else gate):
            misfit = (min(distance, gate) + axes * math.log(spreads[row] / scanner.variance)) / 2
            gain = _PAIRING + hint + math.log(measurements[index].worth) - misfit - hidden[row]
            if gain > 0:
                density = -misfit - axes * math.log(math.tau * scanner.variance) / 2
                found[row, index] = _Fit(gain, density)
    return found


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


def _clutter(
    points: Sequence[complex], centres: Sequence[complex], scanner: Scanner
) -> list[float]:
    """The log of the points to a square metre, or to a radian, around some of them."""
    others = min(len(points) - 1, _NEIGHBOURS)
    if not others:
        return [-math.inf] * len(centres)
    reaches = [max(each, 1e-6) for each in spacing(points, centres, others)]
    return [
        math.log(others / (math.pi * r * r if scanner.gives_positions else 2 * r)) for r in reaches
    ]
