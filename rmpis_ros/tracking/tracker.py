"""A global nearest-neighbour tracker, which confirms tracks by a sequential test.

A position that joins no track begins a tentative one. Each later hit adds to its *support*

    log(density of the residual / density of unexplained detections there)

up to a limit, and a score adds log(2 worth). A miss takes some away. So it takes three hits
from a sensor whose tracks all prove real, and up to `confirm_hits` from one whose tracks do not.

Each sensor's support is kept apart: one that cannot see a track takes nothing from it.
A bearing joins a track, but does not move it: in clutter that does more harm than good.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rmpis_ros.model.types import Model
from rmpis_ros.tracking.assignment import assign, spacing, within
from rmpis_ros.tracking.associator import ID_GATE, POSITION_GATE, fits
from rmpis_ros.tracking.kalman import Motion
from rmpis_ros.tracking.merger import absorb, duplicates
from rmpis_ros.tracking.scan import Scan
from rmpis_ros.tracking.track import Object, Source, View

_BIRTH, _HIT, _ID_HIT, _MISS = 2.5, 2.0, 1.5, 2.0
_CONFIRMED, _MOST_SUPPORT, _MOST_FROM_BEARINGS = 6.0, 7.0, 4.0
_NEIGHBOURS = 3  # from which the density of clutter is judged
_COASTING = 3.0  # seconds for which a track that has lasted as long outlives its support
_ECHO = 2.0  # standard deviations: so near a better detection, another is the same object
_SPARE_ROOM = 500  # for objects, besides three for each of `max_tracks`
_LAPSE_EVERY, _MERGE_EVERY = 0.05, 1.0  # seconds
_SURE = 0.9


class Match(NamedTuple):
    """The track that a detection went to."""

    object: Object
    certainty: float = 1.0
    """0 if it might as well have been another."""
    support: float = _HIT


class Outcome(NamedTuple):
    """What came of a scan. `merged` and then `ended` apply before the matches."""

    matches: dict[int, Match]
    """For the detections that have one."""
    merged: list[tuple[int, int]]
    """The key that stays, and the key that it absorbed."""
    ended: list[int]


class Tracker:
    """Objects are known by keys. Time never goes back."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.sources = {i: Source.of(x) for i, x in enumerate(model.sensors) if x.place_field}
        self._bias = max(x.variance for x in self.sources.values() if x.gives_positions)
        self._most = _BIRTH + _HIT * (model.confirm_hits - 1)  # support that is ever needed
        self.objects: dict[int, Object] = {}
        self._lapsed_at = self._merged_at = -math.inf
        self._last_key = 0

    def new_key(self) -> int:
        """A key that no object has had."""
        self._last_key += 1
        return self._last_key

    def take(self, time: float, scan: Scan, named: dict[int, int | None]) -> Outcome:
        """Take in a scan. `named` has the key of each detection with a shared id, or None."""
        source = self.sources[scan.sensor]
        source.note_scan(time, is_whole=source.sensor.lists_objects and not any(scan.ids))
        matches = self._known(time, source, scan, named)
        if free := [i for i in range(len(scan.places)) if i not in matches and i not in named]:
            matches |= self._associate(
                time, source, scan, free, {x.object for x in matches.values()}
            )
        if source.gives_positions:
            for index, match in matches.items():
                self._move(match.object, time - scan.age, scan.places[index], source)
            self._begin(time, source, scan, named, matches)
        confirmed = [
            match.object
            for index, match in matches.items()
            if self._note_hit(time, source, scan, index, match)
        ]
        merged = self._merge(time, confirmed)
        if merged:
            heirs = {gone: self.objects[kept] for kept, gone in merged}
            matches = {
                i: x._replace(object=heirs.get(x.object.key, x.object)) for i, x in matches.items()
            }
        return Outcome(matches, merged, self._lapse(time) if source.gives_positions else [])

    def expire(self, time: float) -> list[int]:
        """End the tracks that have had no position for `track_timeout`."""
        oldest = time - self._model.track_timeout
        return self.forget([key for key, each in self.objects.items() if each.placed < oldest])

    def forget(self, keys: list[int]) -> list[int]:
        """End these tracks, and return their keys."""
        for key in keys:
            if (gone := self.objects.pop(key, None)) is not None:
                if not gone.is_confirmed:
                    gone.source.note_start(True, gone.worth)
                for source, view in gone.views.items():
                    if source.owners.get(view.id) is gone:
                        del source.owners[view.id]
        return keys

    def _known(
        self, time: float, source: Source, scan: Scan, named: dict[int, int | None]
    ) -> dict[int, Match]:
        """The detections that need no search: by a shared id, or an own id at the right place."""
        known = {self.objects[key]: i for i, key in named.items() if key and key in self.objects}
        if source.gives_positions and source.owners:
            for index, (text, place) in enumerate(zip(scan.ids, scan.places, strict=True)):
                owner = source.owners.get(text)
                if owner and _distance(owner, time - scan.age, place, source) < POSITION_GATE:
                    known.setdefault(owner, index)
        return {index: Match(each) for each, index in known.items()}

    def _associate(
        self, time: float, source: Source, scan: Scan, free: list[int], taken: set[Object]
    ) -> dict[int, Match]:
        """Confirmed tracks choose first, so that clutter takes nothing from them."""
        objects = [each for each in self.objects.values() if each not in taken]
        found = fits(objects, source, scan, time, free) if objects else {}
        firsts = assign(
            {pair: x.gain for pair, x in found.items() if objects[pair[0]].is_confirmed}
        )
        matches = {index: Match(objects[row], sure) for (row, index), sure in firsts.items()}
        seconds = assign(
            {
                (row, index): fit.gain
                for (row, index), fit in found.items()
                if index not in matches and not objects[row].is_confirmed
            }
        )
        if seconds:
            unexplained = [scan.places[index] for index in free if index not in matches]
            densities = _clutter(unexplained, [scan.places[i] for _, i in seconds], source)
            for (pair, sure), density in zip(seconds.items(), densities, strict=True):
                support = min(max(found[pair].density - density, 0.0), _HIT)
                matches[pair[1]] = Match(objects[pair[0]], sure, support)
        return matches

    def _move(self, each: Object, time: float, place: complex, source: Source) -> None:
        if each.is_named and _distance(each, time, place, source) > ID_GATE:
            each.motion = self._first_motion(time, place, source)
            source.leaps += 1
        else:
            each.motion.correct(time, place, source.variance)

    def _first_motion(self, time: float, place: complex, source: Source) -> Motion:
        model = self._model
        return Motion(
            time, place, source.variance, (model.top_speed / 3) ** 2, model.acceleration**2
        )

    def _begin(
        self,
        time: float,
        source: Source,
        scan: Scan,
        named: dict[int, int | None],
        matches: dict[int, Match],
    ) -> None:
        """Begin a track at each position that is no other's echo, as far as there is room."""
        fresh = [i for i in range(len(scan.places)) if i not in matches and named.get(i, True)]
        if not fresh:
            return
        fresh.sort(key=lambda index: (index not in named, not scan.ids[index], -scan.worth[index]))
        del fresh[max(3 * self._model.max_tracks + _SPARE_ROOM - len(self.objects), 0) :]
        points = [scan.places[index] for index in (*matches, *fresh)]
        radii = [_ECHO * math.sqrt(source.variance)] * len(fresh)
        near = within(points, points[len(matches) :], radii)
        echoes = {fresh[row] for row, column in near if column < len(matches) + row}
        for index in fresh:
            key = named.get(index)
            if key not in self.objects and (key or scan.ids[index] or index not in echoes):
                motion = self._first_motion(time - scan.age, scan.places[index], source)
                each = Object(
                    key or self.new_key(), source, scan.worth[index], motion, time, time, bool(key)
                )
                self.objects[each.key], matches[index] = each, Match(each, support=_BIRTH)

    def _note_hit(self, time: float, source: Source, scan: Scan, index: int, match: Match) -> bool:
        """Say whether it confirms its track."""
        each, text = match.object, scan.ids[index]
        view = each.views.get(source) or each.views.setdefault(source, View())
        support = _support(source, view) + match.support
        if source.sensor.source.score_field:
            support += math.log(2 * scan.worth[index])
        if text and text == view.id:
            if not source.sensor.lists_objects:
                source.note_gap(time - view.id_heard)
            support, view.id_heard = support + _ID_HIT, time
        # A doubtful bearing must not tie an id to what may be the wrong track.
        elif text and (source.gives_positions or match.certainty > _SURE):
            if former := source.owners.get(text):
                former.views[source].id = ""
            source.owners.pop(view.id, None)
            source.owners[text], view.id, view.id_begun, view.id_heard = each, text, time, time
        most = _MOST_SUPPORT if each.is_confirmed else math.inf
        most = most if source.gives_positions else _MOST_FROM_BEARINGS
        view.hits = view.hits_at(source.scans) | source.gives_positions
        view.support, view.looks, view.scan = min(support, most), source.looks, source.scans
        if source.gives_positions:
            each.placed = time
            each.is_self_reported |= scan.is_self_reported and bool(text)
        if each.is_confirmed:
            source.hits += 1
            source.shared_hits += any(
                x is not view and x.hits.bit_count() > 2 for x in each.views.values()
            )
            return False
        is_sure = each.is_named or each.is_self_reported
        needed = min(_CONFIRMED + each.source.false_starts * (self._most - _CONFIRMED), self._most)
        each.is_confirmed = is_sure or sum(_support(*x) for x in each.views.items()) >= needed
        if each.is_confirmed:
            each.source.note_start(False, each.worth)
        return each.is_confirmed

    def _lapse(self, time: float) -> list[int]:
        """End the tracks that their sensors with positions have given up."""
        if time < self._lapsed_at + _LAPSE_EVERY:
            return []
        self._lapsed_at = time
        working = [
            x for x in self.sources.values() if x.gives_positions and x.is_current(x.scanned, time)
        ]
        return self.forget(
            [key for key, x in self.objects.items() if not _is_held(x, time, working)]
        )

    def _merge(self, time: float, suspects: Sequence[Object]) -> list[tuple[int, int]]:
        """A track is looked at as it is confirmed, before anyone hears of it; and all regularly."""
        is_due = time >= self._merged_at + _MERGE_EVERY
        if not (suspects or is_due):
            return []
        confirmed = [each for each in self.objects.values() if each.is_confirmed]
        if is_due:
            self._merged_at, suspects = time, [each for each in confirmed if not each.is_named]
        merged = []
        for kept, gone in list(duplicates(suspects, confirmed, time, self._bias)):
            absorb(kept, gone, time)
            merged.append((kept.key, gone.key))
        self.forget([gone for _, gone in merged])
        return merged


def _distance(each: Object, time: float, place: complex, source: Source) -> float:
    expected, variance = each.motion.at(time)
    return abs(place - expected) ** 2 / (variance + source.variance)


def _support(source: Source, view: View) -> float:
    """Less the misses since its last hit."""
    return max(view.support - _MISS * max(source.looks - view.looks - 1, 0), 0.0)


def _is_held(each: Object, time: float, working: Iterable[Source]) -> bool:
    if each.placed == time or each.is_named or each.is_self_reported:
        return True
    views = [(source, each.views[source]) for source in working if source in each.views]
    if each.is_confirmed and not views:  # its sensors have failed, which says nothing of it
        return True
    if any(view.support > _MISS * (source.looks - view.looks) for source, view in views):
        return True
    return each.is_confirmed and time <= each.placed + min(each.placed - each.born, _COASTING)


def _clutter(points: Sequence[complex], centres: Sequence[complex], source: Source) -> list[float]:
    """The log of the points to a square metre, or to a radian, around some of them."""
    others = min(len(points) - 1, _NEIGHBOURS)
    if not others:
        return [-math.inf] * len(centres)
    reaches = [max(each, 1e-6) for each in spacing(points, centres, others)]
    return [
        math.log(others / (math.pi * r * r if source.gives_positions else 2 * r)) for r in reaches
    ]
