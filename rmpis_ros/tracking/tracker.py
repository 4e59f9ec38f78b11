"""Following the tracks that have positions: associate, update, initiate, merge and delete."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rmpis_ros.model.types import Model
from rmpis_ros.sources.measurements import Scan
from rmpis_ros.sources.places.poses import Flat
from rmpis_ros.tracking.associator import associate
from rmpis_ros.tracking.deleter import given_up
from rmpis_ros.tracking.initiator import Initiator
from rmpis_ros.tracking.merger import absorb, duplicates
from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Match, Track
from rmpis_ros.tracking.updater import excuse_misses, move, note_hit

_DELETE_EVERY, _MERGE_EVERY = 0.05, 1.0  # seconds


class Outcome(NamedTuple):
    """What came of a scan. `merged` and then `lost` apply before the matches."""

    matches: dict[int, Match]
    """For the measurements that have one."""
    merged: list[tuple[Track, Track]]
    """The track that stays, and the one that it absorbed."""
    lost: list[Track]


class Tracker:
    """Time never goes back."""

    def __init__(self, model: Model) -> None:
        self._model, self._initiator = model, Initiator(model)
        self.scanners = {i: Scanner.of(x) for i, x in enumerate(model.sensors) if x.place_field}
        self._bias = max(x.variance for x in self.scanners.values() if x.gives_positions)
        self.tracks: dict[Track, None] = {}
        """The oldest first."""
        self._odom: Flat | None = None
        self._deleted_at = self._merged_at = -math.inf

    def take(self, time: float, scan: Scan, named: Mapping[int, Track | None]) -> Outcome:
        """`named` has the track of each measurement with a shared id; None if it found no room."""
        scanner, found = self.scanners[scan.sensor], scan.measurements
        is_whole = scanner.sensor.lists_objects and not any(each.own_id for each in found)
        looks = scanner.note_scan(time, is_whole)
        self._follow_odom(scan)
        matches = self.associate(time, scan, named)
        if view := self._model.views[scan.sensor]:
            excuse_misses(self.tracks, scanner, view, scan, time, looks)
        if scanner.gives_positions:
            for index, match in matches.items():
                move(match.track, scanner, time - scan.age, found[index].place, self._model)
            for index, track in self._initiator.begin(
                self.tracks, scanner, scan, time, named, matches
            ):
                self.tracks[track], matches[index] = None, Match(track)
        confirmed = []
        for index, match in matches.items():
            note_hit(match, scanner, scan, found[index], time)
            if not match.track.is_confirmed and self._initiator.confirm(match.track):
                confirmed.append(match.track)
        if merged := self._merge(time, confirmed):
            heirs = {gone: kept for kept, gone in merged}
            matches = {i: x._replace(track=heirs.get(x.track, x.track)) for i, x in matches.items()}
        lost = []
        if scanner.gives_positions and time >= self._deleted_at + _DELETE_EVERY:
            self._deleted_at, lost = time, given_up(self.tracks, self.scanners.values(), time)
            self.forget(lost)
        return Outcome(matches, merged, lost)

    def associate(
        self, time: float, scan: Scan, named: Mapping[int, Track | None]
    ) -> dict[int, Match]:
        """The matches that a scan would have. It changes nothing."""
        return associate(self.tracks, self.scanners[scan.sensor], scan, time, named)

    def expire(self, time: float) -> list[Track]:
        """Lose the tracks that have had no position for `track_timeout`."""
        lost = [each for each in self.tracks if each.placed < time - self._model.track_timeout]
        self.forget(lost)
        return lost

    def forget(self, tracks: Iterable[Track]) -> None:
        """Stop following these tracks. One that an id names may be placed again later."""
        for track in filter(self.tracks.__contains__, tracks):
            del self.tracks[track]
            if not track.is_confirmed:
                track.origin.scanner.note_start(True, track.origin.worth)
            for scanner, hits in track.hits.items():
                scanner.clutter.add(() if track.is_confirmed else hits.places)
                if scanner.owners.get(hits.id) is track:
                    del scanner.owners[hits.id]
            track.hits, track.is_confirmed, track.is_self_reported = {}, False, False

    def _follow_odom(self, scan: Scan) -> None:
        """When the robot's place on the map is corrected, so are those of all that it sees."""
        before, after = self._odom, scan.odom
        self._odom = after or before
        if before and after and before != after:
            for motion in (each.motion for each in self.tracks if each.is_local):
                motion.position = after.outward(before.inward(motion.position))
                motion.velocity *= after.turn / before.turn

    def _merge(self, time: float, suspects: Sequence[Track]) -> list[tuple[Track, Track]]:
        """A track is looked at as it is confirmed, before anyone hears of it; and all regularly."""
        is_due = time >= self._merged_at + _MERGE_EVERY
        if not (suspects or is_due):
            return []
        confirmed = [each for each in self.tracks if each.is_confirmed]
        if is_due:
            self._merged_at, suspects = time, [each for each in confirmed if not each.is_named]
        merged = list(duplicates(suspects, confirmed, time, self._bias))
        for kept, gone in merged:
            absorb(kept, gone, time)
        self.forget(gone for _, gone in merged)
        return merged
