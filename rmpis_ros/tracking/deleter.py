"""When a track that has a position is lost."""

from collections.abc import Iterable

from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Track

_COASTING = 3.0  # seconds for which a track that has lasted as long outlives its score


def given_up(tracks: Iterable[Track], scanners: Iterable[Scanner], time: float) -> list[Track]:
    """The tracks that their sensors with positions have missed too often."""
    working = [x for x in scanners if x.gives_positions and x.is_current(x.scanned, time)]
    return [track for track in tracks if not _is_held(track, time, working)]


def _is_held(track: Track, time: float, working: Iterable[Scanner]) -> bool:
    if track.placed == time or track.is_named or track.is_self_reported:
        return True
    records = ((each, track.hits.get(each)) for each in working)
    scores = [hits.score_at(each.looks) for each, hits in records if hits and hits.is_in_view]
    if track.is_confirmed and not scores:  # no sensor looks at it, which says nothing of it
        return True
    if any(score > 0 for score in scores):
        return True
    lasted = track.placed - track.origin.time
    return track.is_confirmed and time <= track.placed + min(lasted, _COASTING)
