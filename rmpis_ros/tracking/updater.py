"""What a measurement does to its track: to its motion, its score and its ids.

A hit adds to a tentative track's score

    log(density of the residual / density of unexplained measurements there)

up to a limit, and a detector's own score adds the log odds of its worth. A miss takes some away.
Each sensor's score is kept apart: one that cannot see a track takes nothing from it.
"""

import math
from collections.abc import Iterable

from rmpis_ros.model.types import Model
from rmpis_ros.model.views import Sector
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.tracking.associator import ID_GATE
from rmpis_ros.tracking.kalman import Motion
from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Hits, Match, Track

BIRTH, HIT = 2.5, 2.0
"""The most that a track's first measurement adds to its score, and that a later one does."""

_SAME_ID = 1.5
_MOST_SCORE = 7.0
_MOST_PLACES = 30
_HEDGE = 0.05  # so that no score is taken for certain
_SURE = 0.9


def move(track: Track, scanner: Scanner, time: float, position: complex, model: Model) -> None:
    """Take in a position. A bearing moves no track: in clutter that does more harm than good."""
    if track.is_named and track.motion.distance(time, position, scanner.variance) > ID_GATE:
        track.motion = Motion.of(model, time, position, scanner.variance)
        scanner.leaps += 1
    else:
        track.motion.correct(time, position, scanner.variance)


def excuse_misses(
    tracks: Iterable[Track], scanner: Scanner, view: Sector, scan: Scan, time: float, looks: float
) -> None:
    """Take a scan's `looks` off the record of each track that is outside the sensor's view."""
    for track in tracks:
        if scan.base and (hits := track.hits.get(scanner)):
            hits.is_in_view = view.holds(scan.base.inward(track.motion.at(time - scan.age)[0]))
            hits.looks += 0.0 if hits.is_in_view else looks


def note_hit(match: Match, scanner: Scanner, scan: Scan, seen: Measurement, time: float) -> None:
    """Add a measurement to the sensor's record of its track."""
    track = match.track
    most = HIT if track.hits else BIRTH
    hits = track.hits.get(scanner) or track.hits.setdefault(scanner, Hits())
    score = max(hits.score_at(scanner.looks - 1), 0.0)
    score += most if match.score is None else min(max(match.score, 0.0), most)
    if scanner.sensor.source.score_field:
        score += math.log(seen.worth * (1 + 2 * _HEDGE) / (1 - seen.worth + _HEDGE))
    if seen.own_id:
        score += _note_id(match, hits, scanner, seen.own_id, time)
    if track.is_confirmed:
        score = min(score, _MOST_SCORE)
    elif scanner.gives_positions:
        hits.places = [*hits.places[-_MOST_PLACES:], (scanner.scans, seen.place)]
    if scanner.gives_positions:
        track.placed, track.is_local = time, scan.odom is not None
        track.is_self_reported |= scan.is_self_reported and bool(seen.own_id)
    hits.bits = hits.bits_at(scanner.scans) | scanner.gives_positions
    hits.score, hits.looks, hits.scan = score, scanner.looks, scanner.scans
    if track.is_confirmed and scanner.gives_positions:
        scanner.hits += 1
        scanner.shared_hits += any(
            x is not hits and x.bits.bit_count() > 2 for x in track.hits.values()
        )


def _note_id(match: Match, hits: Hits, scanner: Scanner, own_id: str, time: float) -> float:
    """Tie an id to a track, and return what that adds to the score."""
    if own_id == hits.id:
        if not scanner.sensor.lists_objects:
            scanner.note_gap(time - hits.id_heard)
        hits.id_heard = time
        return _SAME_ID
    # A doubtful bearing must not tie an id to what may be the wrong track.
    if scanner.gives_positions or match.certainty > _SURE:
        if former := scanner.owners.get(own_id):
            former.hits[scanner].id = ""
        scanner.owners.pop(hits.id, None)
        scanner.owners[own_id], hits.id = match.track, own_id
        hits.id_begun = hits.id_heard = time
    return 0.0
