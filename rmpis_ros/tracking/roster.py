"""The published tracks, by name, with a bound on how many there are and how long they last."""

import math
from collections import OrderedDict
from collections.abc import Callable

from rmpis_ros import limits
from rmpis_ros.classification.classifier import Classifier
from rmpis_ros.classification.estimate import Estimate
from rmpis_ros.events import Output, TrackEnd
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.tracking.track import Track

_PERIODS_IN_VIEW = 2.5  # of the slowest sensor: a track that missed one scan has not left


class Roster:
    """If any sensor tells no objects apart, the default track is always there. Others expire."""

    def __init__(self, classifier: Classifier, on_end: Callable[[Track], None]) -> None:
        self._classifier, self._model, self._on_end = classifier, classifier.model, on_end
        self.tracks: dict[str, Track] = {}
        """The oldest first."""
        self._expiring: OrderedDict[str, float] = OrderedDict()  # when last seen, in order
        self._seen_once: dict[str, None] = {}  # the oldest first
        self._turned_away: OrderedDict[str, None] = OrderedDict()
        rates = [sensor.source.rate for sensor in self._model.sensors if sensor.has_tracks]
        self._in_view = max(_PERIODS_IN_VIEW / min(rates, default=1.0), 1.0)
        self.evicted = 0
        self.crowded_at = -math.inf
        """When there was last no room for all the tracks in view."""

    @property
    def estimates(self) -> list[Estimate]:
        """That of each track."""
        return [track.estimate for track in self.tracks.values() if track.estimate]

    @property
    def deadline(self) -> float:
        """The next time at which to call `expire`."""
        return next(iter(self._expiring.values()), math.inf) + self._model.track_timeout

    def see(
        self, now: float, name: str, outputs: list[Output], new: Track | None = None
    ) -> Track | None:
        """The track of this name, which is there now; None if there is no room for it.

        If there is none yet, `new` is published under the name, or else one that has no place.
        """
        track = self.tracks.get(name)
        if name in self._expiring:
            self._expiring.move_to_end(name)
            self._seen_once.pop(name, None)
        elif track is not None:
            return track
        elif not self.make_room(now, outputs):
            self._turn_away(name)
            return None
        else:
            track = self._publish(now, name, new or Track(is_named=True))
            if name not in self._turned_away:
                self._seen_once[name] = None
        self._expiring[name] = now
        return track

    def make_room(self, now: float, outputs: list[Output]) -> bool:
        """If need be, end a track that has left the view, or else the oldest seen only once."""
        if len(self._expiring) < self._model.max_tracks:
            return True
        name: str | None
        name, seen = next(iter(self._expiring.items()))
        if now - seen <= self._in_view:
            self.crowded_at, name = now, next(iter(self._seen_once), None)
            if name is None:
                return False
            self._turn_away(name)
        self.evicted += 1
        self.end(now, name, outputs)
        return True

    def end(self, now: float, name: str, outputs: list[Output]) -> None:
        """End any track but the default one."""
        track = self.tracks.pop(name)
        del self._expiring[name]
        self._seen_once.pop(name, None)
        track.estimate = None
        outputs.append(TrackEnd(now, name))
        self._on_end(track)

    def expire(self, now: float, outputs: list[Output]) -> None:
        """End the tracks that have been silent for too long."""
        while self.deadline <= now:
            self.end(now, next(iter(self._expiring)), outputs)

    def clear(self, now: float, outputs: list[Output]) -> None:
        """Forget every reading."""
        while self._expiring:
            self.end(now, next(iter(self._expiring)), outputs)
        if not self.tracks and not all(sensor.has_tracks for sensor in self._model.sensors):
            self._publish(now, DEFAULT_TRACK, Track(is_named=True))
        for estimate in self.estimates:
            estimate.clear(now)
            estimate.decide_again(now, outputs)

    def decide_again(self, now: float, outputs: list[Output]) -> None:
        """Catch the labels that time alone has changed."""
        for estimate in self.estimates:
            if estimate.belief.readings or estimate.name not in self._expiring:
                estimate.decide_again(now, outputs)

    def _publish(self, now: float, name: str, track: Track) -> Track:
        self.tracks[name], track.estimate = track, Estimate(self._classifier, name, now)
        return track

    def _turn_away(self, name: str) -> None:
        """Remember it, so that if it comes again it does not count as seen only once."""
        self._turned_away[name] = None
        if len(self._turned_away) > limits.TRACKS:
            self._turned_away.popitem(last=False)
