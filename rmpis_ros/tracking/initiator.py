"""Where a track begins, and where it is confirmed.

A position that joins no track begins a tentative one, and a sequential test on its score confirms
it. That takes three hits from a sensor whose tracks all prove real, and up to `confirm_hits` from
one whose tracks do not.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import count

from rmpis_ros.model.types import Model
from rmpis_ros.sources.measurements import Scan
from rmpis_ros.tracking.assignment import within
from rmpis_ros.tracking.kalman import Motion
from rmpis_ros.tracking.scanner import Scanner
from rmpis_ros.tracking.track import Origin, Track
from rmpis_ros.tracking.updater import BIRTH, HIT

_CONFIRMED = 6.0  # the score that is needed where there is no clutter
_ECHO = 2.0  # standard deviations: so near a better measurement, another is of the same object
_SPARE_ROOM = 500  # for tracks, besides three for each of `max_tracks`


class Initiator:
    """Begins and confirms the tracks of one tracker."""

    def __init__(self, model: Model) -> None:
        self._model, self._numbers = model, count()
        self._most = BIRTH + HIT * (model.confirm_hits - 1)  # score that is ever needed

    def begin(
        self,
        tracks: Collection[Track],
        scanner: Scanner,
        scan: Scan,
        time: float,
        named: Mapping[int, Track | None],
        matched: Collection[int],
    ) -> Iterator[tuple[int, Track]]:
        """A track for each position that is no other's echo, as far as there is room.

        Add each to `tracks` before asking for the next, as two may have one name.
        """
        found = scan.measurements
        fresh = [i for i in range(len(found)) if i not in matched and named.get(i, True)]
        if not fresh:
            return
        fresh.sort(key=lambda i: (i not in named, not found[i].own_id, -found[i].worth))
        del fresh[max(3 * self._model.max_tracks + _SPARE_ROOM - len(tracks), 0) :]
        points, taken = [found[index].place for index in (*matched, *fresh)], len(matched)
        near = within(points, points[taken:], [_ECHO * math.sqrt(scanner.variance)] * len(fresh))
        echoes = {fresh[row] for row, column in near if column < taken + row}
        for index in fresh:
            track, seen = named.get(index), found[index]
            if track not in tracks and (track or seen.own_id or index not in echoes):
                track = track or Track()
                track.origin, track.placed = (
                    Origin(next(self._numbers), time, scanner, seen.worth),
                    time,
                )
                track.motion = Motion.of(self._model, time - scan.age, seen.place, scanner.variance)
                yield index, track

    def confirm(self, track: Track) -> bool:
        """Confirm a tentative track if it has earned that, and say whether it has."""
        founder = track.origin.scanner
        needed = min(_CONFIRMED + founder.false_starts * (self._most - _CONFIRMED), self._most)
        score = sum(max(hits.score_at(x.looks - 1), 0.0) for x, hits in track.hits.items())
        track.is_confirmed = track.is_named or track.is_self_reported or score >= needed
        if track.is_confirmed:
            founder.note_start(False, track.origin.worth)
        return track.is_confirmed
