"""Taking each measurement to its track, by name or by place, and its evidence to the class."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from rmpis_ros.classification.classifier import Classifier
from rmpis_ros.classification.doubt import Doubt
from rmpis_ros.classification.estimate import Estimate
from rmpis_ros.classification.evidence import Factor
from rmpis_ros.events import Classification, Output
from rmpis_ros.sources.counts import Counts, Drop
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.sources.places.locator import Locator
from rmpis_ros.tracking.roster import Roster
from rmpis_ros.tracking.track import Match, Track, Waiting

if TYPE_CHECKING:
    from rmpis_ros.tracking.tracker import Tracker

_LEAST_CERTAINTY, _SURE = 0.1, 0.9999


class Whereabouts(NamedTuple):
    """As the fields of a `Classification`."""

    position: tuple[float, float] | None
    ids: dict[str, str]


class TrackManager:
    """A tentative track's readings wait, and count as `unconfirmed`, until it is published."""

    def __init__(self, classifier: Classifier, counts: Counts) -> None:
        self._classifier, self._sensors, self._counts = classifier, classifier.model.sensors, counts
        self._names = (f"track/{number}" for number in count(1))
        self._has_joiners = any(sensor.only_joins for sensor in self._sensors)
        self.roster = Roster(classifier, self._forget)
        self.conflicts: dict[str, tuple[str, float]] = {}
        """For a sensor with bearings, the last track whose positions it contradicted, and when."""
        self.tracker = self._new_tracker()

    def clear(self, now: float, outputs: list[Output]) -> None:
        """Forget every reading and every place."""
        self.roster.clear(now, outputs)
        self.tracker = self._new_tracker()

    def restart(self, now: float, outputs: list[Output]) -> None:
        """Forget, besides, what went wrong, as time has started afresh."""
        self.clear(now, outputs)
        self.conflicts, self.roster.crowded_at = {}, -math.inf

    def take(self, now: float, scan: Scan, outputs: list[Output]) -> None:
        """Use what one message shows."""
        sensor, found = scan.sensor, scan.measurements
        for each in found:
            if each.track is not None:
                track = self._use(now, sensor, each.track, self._evidence(sensor, each), outputs)
                if track and each.own_id:
                    track.ids[self._sensors[sensor].name] = each.own_id
        for each in scan.unplaced:
            self._take_unplaced(now, sensor, each, outputs)
        if scan.is_placed:
            matches = self._follow(now, scan, outputs)
            for index, each in enumerate(found):
                if each.track is None:
                    self._take_matched(now, sensor, each, matches.get(index), outputs)

    def tick(self, now: float, outputs: list[Output]) -> None:
        """End the tracks whose place is no longer known, and let the others' beliefs relax."""
        if self.tracker is not None:
            self._lose(now, self.tracker.expire(now), outputs)
        self.roster.decide_again(now, outputs)

    def whereabouts(self, now: float, track: Track) -> Whereabouts:
        """Where a track is, and each sensor's own id for it."""
        if self.tracker is None or track not in self.tracker.tracks:
            return Whereabouts(None, dict(track.ids))
        position, _ = track.motion.at(now)
        ids = {scanner.sensor.name: hits.id for scanner, hits in track.hits.items() if hits.id}
        return Whereabouts((position.real, position.imag), ids)

    def zones(self, now: float, locator: Locator) -> dict[str, int | None]:
        """That of each track which has a position, if the robot's is known; None if unwatched."""
        if self.tracker is None or (base := locator.base(now)) is None:
            return {}
        zones, placed = self._classifier.model.zones, self.tracker.tracks
        return {
            name: zones.at(base.inward(track.motion.at(now)[0]))
            for name, track in self.roster.tracks.items()
            if track in placed
        }

    def doubts(self, now: float, locator: Locator) -> list[Doubt]:
        """With views, an object in the watch counts from its first position, read or not."""
        model = self._classifier.model
        zones = self.zones(now, locator) if model.has_views else {}
        doubts = [
            Doubt(each.belief.at(now), zones.get(each.name))
            for each in self.roster.estimates
            if (zones[each.name] is not None if each.name in zones else each.has_evidence(now))
        ]
        if model.has_views and self.tracker and (base := locator.base(now)):
            for track in self.tracker.tracks:
                is_promising = not track.is_confirmed and track.origin.scanner.false_starts < 0.5
                zone = model.zones.at(base.inward(track.motion.position)) if is_promising else None
                doubts += [Doubt(model.prior.tolist(), zone)] * (zone is not None)
        return doubts

    def foresee(self, now: float, scan: Scan) -> list[str]:
        """The names of the tracks that the class readings of a scan would go to."""
        names = [each.track for each in scan.measurements if each.track and each.symbol is not None]
        if self.tracker is not None and scan.is_placed:
            named = {i: None for i, each in enumerate(scan.measurements) if each.track}
            for index, match in self.tracker.associate(now, scan, named).items():
                if match.track.estimate and scan.measurements[index].symbol is not None:
                    names.append(match.track.estimate.name)
        return names

    def classifications(self, now: float) -> list[Classification]:
        """Every published track, oldest first."""
        tracks = self.roster.tracks.values()
        return [x.estimate.describe(now, *self.whereabouts(now, x)) for x in tracks if x.estimate]

    def _new_tracker(self) -> "Tracker | None":
        if not self._classifier.model.has_positions:
            return None
        from rmpis_ros.tracking.tracker import Tracker  # scipy is slow to load

        return Tracker(self._classifier.model)

    def _follow(self, now: float, scan: Scan, outputs: list[Output]) -> dict[int, Match]:
        if self.tracker is None:
            return {}
        names = enumerate(each.track for each in scan.measurements)
        named = {index: self.roster.tracks.get(name) for index, name in names if name is not None}
        matches, merged, lost = self.tracker.take(now, scan, named)
        for kept, gone in merged:
            self._merge(now, kept, gone, outputs)
        self._lose(now, lost, outputs)
        return matches

    def _take_matched(
        self, now: float, sensor: int, seen: Measurement, match: Match | None, outputs: list[Output]
    ) -> None:
        declared = self._sensors[sensor]
        is_counted = seen.symbol is None and declared.emission.tells_class
        estimate = match.track.estimate if match else None
        may_swap = declared.geometry.position_field and match and not match.track.is_named
        if estimate and match and may_swap and match.certainty < _SURE:
            estimate.loosen((1 - match.certainty) / 2)
        if match is None or match.certainty < _LEAST_CERTAINTY:
            if not is_counted:
                self._counts.pass_over(sensor, Drop.UNMATCHED)
            if estimate:
                self.roster.see(now, estimate.name, outputs)
            return
        evidence = self._evidence(sensor, seen, match.certainty)
        if estimate is not None:
            self._use(now, sensor, estimate.name, evidence, outputs)
            if self._has_joiners and seen.symbol is not None and self._classifier.check is None:
                logs = self._classifier.evidence[sensor].class_logs[seen.symbol]
                worth, is_bearing = seen.worth * match.certainty, declared.only_joins
                if estimate.compare(now, logs, worth, is_bearing, outputs) and is_bearing:
                    self.conflicts[declared.name] = estimate.name, now
            return
        if not is_counted:
            self._counts.pass_over(sensor, Drop.UNCONFIRMED)
            match.track.waiting.append(Waiting(now, sensor, evidence))
        if match.track.is_confirmed:
            self._publish(now, match.track, outputs)

    def _take_unplaced(
        self, now: float, sensor: int, seen: Measurement, outputs: list[Output]
    ) -> None:
        owner = self.tracker and self.tracker.scanners[sensor].owners.get(seen.own_id)
        name = seen.track or (owner and owner.estimate and owner.estimate.name)
        if name:
            self._use(now, sensor, name, self._evidence(sensor, seen), outputs)
        elif seen.symbol is not None:
            self._counts.pass_over(sensor, Drop.UNMATCHED)

    def _evidence(self, sensor: int, seen: Measurement, certainty: float = 1.0) -> Factor | None:
        if seen.symbol is None:
            return None
        evidence, worth = self._classifier.evidence[sensor], seen.worth * certainty
        return evidence[seen.symbol] if worth == 1 else evidence.worth(seen.symbol, worth)

    def _use(
        self, now: float, sensor: int, name: str, evidence: Factor | None, outputs: list[Output]
    ) -> Track | None:
        """Give a reading to the track of this name, and return that if there is room for it."""
        track = self.roster.see(now, name, outputs)
        if evidence is None and self._sensors[sensor].emission.tells_class:
            return track  # a value that made no sense has been counted already
        if track is None or track.estimate is None:
            self._counts.dropped[Drop.TOO_MANY] += 1
            return None
        self._counts.used += 1
        if evidence is not None:
            track.estimate.update(now, evidence, outputs)
        return track

    def _publish(self, now: float, track: Track, outputs: list[Output]) -> None:
        """Give a confirmed track its name and its readings, if there is room for it."""
        if self.roster.make_room(now, outputs):
            name = next(each for each in self._names if each not in self.roster.tracks)
            self.roster.see(now, name, outputs, track)
            self._recall(now, track.estimate, track.waiting, outputs)

    def _recall(
        self, now: float, estimate: Estimate | None, waiting: deque[Waiting], outputs: list[Output]
    ) -> None:
        if estimate is not None:
            for each in waiting:
                self._counts.pass_over(each.sensor, Drop.UNCONFIRMED, -1)
            self._counts.used += len(waiting)
            estimate.recall(now, [(x.time, x.evidence) for x in waiting if x.evidence], outputs)
            waiting.clear()

    def _merge(self, now: float, kept: Track, gone: Track, outputs: list[Output]) -> None:
        if kept.estimate and gone.estimate:
            kept.estimate.absorb(now, gone.estimate, outputs)
            self.roster.end(now, gone.estimate.name, outputs)
        elif gone.estimate:
            self.roster.tracks[gone.estimate.name], kept.estimate = kept, gone.estimate
        both = sorted([*kept.waiting, *gone.waiting], key=lambda each: each.time)
        kept.waiting = deque(both, kept.waiting.maxlen)
        self._recall(now, kept.estimate, kept.waiting, outputs)

    def _lose(self, now: float, tracks: Iterable[Track], outputs: list[Output]) -> None:
        for track in tracks:
            if track.estimate and not track.is_named:
                self.roster.end(now, track.estimate.name, outputs)

    def _forget(self, track: Track) -> None:
        if self.tracker is not None:
            self.tracker.forget([track])
