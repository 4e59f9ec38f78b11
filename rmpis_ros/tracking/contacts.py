"""Taking detectors' sightings to their tracks: by a shared id, an own id, or a place."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from rmpis_ros.classification.agreement import Agreement
from rmpis_ros.classification.belief import Factor
from rmpis_ros.classification.evidence import Evidence
from rmpis_ros.events import Classification, Output
from rmpis_ros.model.types import Model
from rmpis_ros.sources.counts import Counts
from rmpis_ros.sources.fields import Drop
from rmpis_ros.sources.measurements import Sight, Sighting
from rmpis_ros.tracking.manager import Tracks

if TYPE_CHECKING:
    from rmpis_ros.tracking.tracker import Match, Tracker

_MOST_WAITING = 50  # readings of one tentative track
_LEAST_CERTAINTY, _SURE = 0.1, 0.9999


class Whereabouts(NamedTuple):
    """As the fields of a `Classification`."""

    position: tuple[float, float] | None
    ids: dict[str, str]


class _Waiting(NamedTuple):
    time: float
    sensor: int
    evidence: Factor | None


class Contacts:
    """A tentative track is unknown to `Tracks`, and its readings wait here until it is confirmed.

    Until then they count as `unconfirmed`.
    """

    def __init__(
        self, model: Model, tracks: Tracks, evidence: Sequence[Evidence], counts: Counts
    ) -> None:
        self._model, self._tracks, self._evidence, self._counts = model, tracks, evidence, counts
        self._numbers = count(1)
        self._own_ids: dict[str, dict[str, str]] = {}
        self._agreements: dict[str, Agreement] = {}
        self._has_joiners = any(sensor.only_joins for sensor in model.sensors)
        self.conflicts: dict[str, tuple[str, float]] = {}
        """For a sensor with bearings, the last track whose positions it contradicted, and when."""
        tracks.on_end = self._on_end
        self.clear()

    def clear(self) -> None:
        """Forget every place."""
        self.tracker: Tracker | None = None
        if self._model.has_positions:
            from rmpis_ros.tracking import tracker  # scipy is slow to load

            self.tracker = tracker.Tracker(self._model)
        self._names: dict[int, str] = {}
        self._keys: dict[str, int] = {}
        self._shared: set[int] = set()
        self._waiting: dict[int, deque[_Waiting]] = {}

    def take(self, now: float, sensor: int, sight: Sight, outputs: list[Output]) -> None:
        """Use what one message shows."""
        for sighting in sight.sightings:
            if sighting.track is not None:
                self._take_named(now, sensor, sighting, outputs)
        matches: dict[int, Match] = {}
        if self.tracker is not None and sight.scan is not None:
            numbered = enumerate(sight.sightings)
            named = {i: self._keys.get(x.track) for i, x in numbered if x.track is not None}
            matches, merged, ended = self.tracker.take(now, sight.scan, named)
            for kept, gone in merged:
                self._merge(now, kept, gone, outputs)
            self._end(now, ended, outputs)
        for index, sighting in enumerate(sight.sightings):
            if sighting.track is None:
                self._take_matched(now, sensor, sighting, matches.get(index), outputs)

    def expire(self, now: float, outputs: list[Output]) -> None:
        """End the tracks whose place is no longer known."""
        if self.tracker is not None:
            self._end(now, self.tracker.expire(now), outputs)

    def whereabouts(self, now: float) -> dict[str, Whereabouts]:
        """For each track that has a place or an own id."""
        found = {track: Whereabouts(None, dict(ids)) for track, ids in self._own_ids.items()}
        for key, track in self._names.items():
            if self.tracker is not None and (each := self.tracker.objects.get(key)):
                position, _ = each.motion.at(now)
                ids = {source.sensor.name: x.id for source, x in each.views.items() if x.id}
                found[track] = Whereabouts((position.real, position.imag), ids)
        return found

    def classifications(self, now: float) -> list[Classification]:
        """Every track, oldest first."""
        found = self.whereabouts(now)
        return [
            replace(each, **found[each.track]._asdict()) if each.track in found else each
            for each in self._tracks.classifications(now)
        ]

    def _take_named(self, now: float, sensor: int, seen: Sighting, outputs: list[Output]) -> None:
        track, declared = str(seen.track), self._model.sensors[sensor]
        if not self._use(now, sensor, track, self._factor(sensor, seen, 1.0), outputs):
            return
        if seen.own_id:
            self._own_ids[track] = {declared.name: seen.own_id}
        elif self.tracker is not None and declared.place_field and track not in self._keys:
            key = self.tracker.new_key()
            self._keys[track], self._names[key] = key, track
            self._shared.add(key)

    def _take_matched(
        self, now: float, sensor: int, seen: Sighting, match: "Match | None", outputs: list[Output]
    ) -> None:
        declared = self._model.sensors[sensor]
        is_counted = seen.symbol is None and declared.emission.tells_class
        track = self._names.get(match.object.key) if match else None
        may_swap = declared.geometry.position_field and match and not match.object.is_named
        if track and match and may_swap and match.certainty < _SURE:
            self._tracks.loosen(track, (1 - match.certainty) / 2)
        if match is None or match.certainty < _LEAST_CERTAINTY:
            if not is_counted:
                self._counts.pass_over(sensor, Drop.UNMATCHED)
            if track:
                self._tracks.see(now, track, outputs)
            return
        evidence = self._factor(sensor, seen, match.certainty)
        if track is not None:
            self._use(now, sensor, track, evidence, outputs)
            if self._has_joiners and seen.symbol is not None and self._tracks.check is None:
                self._compare(
                    now, sensor, track, seen.symbol, seen.worth * match.certainty, outputs
                )
            return
        if not is_counted:
            self._counts.pass_over(sensor, Drop.UNCONFIRMED)
        # It may have had to make room since it was matched.
        if self.tracker is not None and (key := match.object.key) in self.tracker.objects:
            waiting = self._waiting.setdefault(key, deque(maxlen=_MOST_WAITING))
            waiting.extend([] if is_counted else [_Waiting(now, sensor, evidence)])
            if match.object.is_confirmed:
                self._announce(now, key, outputs)

    def _compare(
        self, now: float, sensor: int, track: str, symbol: int, worth: float, outputs: list[Output]
    ) -> None:
        """Leave the track in doubt for as long as its bearings and its positions disagree."""
        declared = self._model.sensors[sensor]
        if track not in self._agreements:
            self._agreements[track] = Agreement(len(self._model.classes))
        logs = self._evidence[sensor].of_classes(symbol) * worth
        belief = self._agreements[track].note(logs, declared.only_joins)
        if belief is not None:
            self._tracks.overrule(now, track, belief, outputs)
            if declared.only_joins:
                self.conflicts[declared.name] = track, now

    def _factor(self, sensor: int, seen: Sighting, certainty: float) -> Factor | None:
        if seen.symbol is None:
            return None
        return self._evidence[sensor].worth(seen.symbol, seen.worth * certainty)

    def _use(
        self, now: float, sensor: int, track: str, evidence: Factor | None, outputs: list[Output]
    ) -> bool:
        if evidence is None:
            has_room = self._tracks.see(now, track, outputs)
        else:
            has_room = self._tracks.update(now, track, evidence, outputs)
        # A value that made no sense has been counted already.
        if evidence is not None or not self._model.sensors[sensor].emission.tells_class:
            self._counts.used += has_room
            self._counts.dropped[Drop.TOO_MANY] += not has_room
        return has_room

    def _announce(self, now: float, key: int, outputs: list[Output]) -> None:
        """Give a confirmed track its name and its readings, if there is room for it."""
        if self._tracks.make_room(now, outputs):
            track = self._names[key] = f"track/{next(self._numbers)}"
            self._keys[track] = key
            self._tracks.see(now, track, outputs)
            self._recall(now, track, key, outputs)

    def _recall(self, now: float, track: str, key: int, outputs: list[Output]) -> None:
        waiting = self._waiting.pop(key, ())
        for each in waiting:
            self._counts.pass_over(each.sensor, Drop.UNCONFIRMED, -1)
        self._counts.used += len(waiting)
        past = [(each.time, each.evidence) for each in waiting if each.evidence is not None]
        self._tracks.recall(now, track, past, outputs)

    def _merge(self, now: float, kept: int, gone: int, outputs: list[Output]) -> None:
        if kept not in self._names and gone in self._names:
            track = self._names[kept] = self._names.pop(gone)
            self._keys[track] = kept
            self._recall(now, track, kept, outputs)
        elif gone in self._names:
            self._tracks.merge(now, self._names[kept], self._names[gone], outputs)
        elif kept in self._names:
            self._recall(now, self._names[kept], gone, outputs)
        else:
            both = [*self._waiting.pop(kept, ()), *self._waiting.pop(gone, ())]
            self._waiting[kept] = deque(sorted(both, key=lambda each: each.time), _MOST_WAITING)

    def _end(self, now: float, keys: Sequence[int], outputs: list[Output]) -> None:
        for key in keys:
            self._waiting.pop(key, None)
            if key in self._names and key not in self._shared:
                self._tracks.end(self._names[key], now, outputs)

    def _on_end(self, track: str) -> None:
        self._own_ids.pop(track, None)
        self._agreements.pop(track, None)
        if (key := self._keys.pop(track, None)) is not None:
            del self._names[key]
            self._shared.discard(key)
            if self.tracker is not None:
                self.tracker.forget([key])
