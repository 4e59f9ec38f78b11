"""From each sensor's messages to measurements, with an account of all that made no sense."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.model.views import Sector
from rmpis_ros.sources.counts import Counts, Drop
from rmpis_ros.sources.fields import member, seconds_of
from rmpis_ros.sources.ids import EMPTY_IDS, IdUse, track_name
from rmpis_ros.sources.lateness import Lateness
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.sources.messages import MessageReader
from rmpis_ros.sources.places.locator import Locator, UnplacedError
from rmpis_ros.sources.places.poses import Flat
from rmpis_ros.sources.symbols import SymbolRule

Decode = Callable[[Any], Any]
"""Comes with a message that is still serialised, so that it is decoded only if it is wanted."""

_ROUNDING = 1e-6
_ERRORS, _SLACK = 3.0, 3.0  # standard deviations and degrees by which a place may be outside a view


class Intake:
    """`open` a message, and then `interpret` it. Sensors are positions in the model's list."""

    def __init__(self, model: Model, like: "Intake | None" = None) -> None:
        """It hears of transforms and cameras through `like`, if that is given."""
        self.model, self._sensors = model, model.sensors
        self._readers = [MessageReader(sensor) for sensor in model.sensors]
        self._rules = [SymbolRule(sensor.emission) for sensor in model.sensors]
        self.counts = Counts(len(model.sensors))
        self.locator: Locator = Locator(model, like.locator if like else None)
        self._forget()

    def restart(self) -> None:
        """Forget the sensors' clocks and their oddities, as time has started afresh."""
        self._forget()
        self.counts.restart()
        self.locator.restart()

    def _forget(self) -> None:
        ages = (sensor.source.max_age for sensor in self._sensors)
        self._lateness = [Lateness(age) if age else None for age in ages]
        self._placed: set[int] = set()
        self.ids = IdUse()

    def open(self, time: float, sensor: int, message: Any, decode: Decode | None = None) -> Scan:
        """The measurements of a message that are in time, each in its place."""
        try:
            message = message if decode is None else decode(message)
        except Exception as error:  # each decoder has errors of its own; all mean the same
            self.counts.drop(sensor, Drop.UNREADABLE, str(error))
            return Scan(sensor)
        found, lateness = self._readers[sensor].measurements(message), self._lateness[sensor]
        has_places, is_late = self._sensors[sensor].place_field is not None, False
        if lateness is not None and (stamp := seconds_of(member(message, "header"))) is not None:
            is_late = lateness.is_late(time, stamp)
        if type(found) is not list:
            self.counts.drop(sensor, found if isinstance(found, Drop) else Drop.EMPTY, found)
            # To see nothing is evidence against the tracks.
            is_placed = has_places and found is Drop.EMPTY and not is_late
            return Scan(
                sensor,
                (),
                is_placed,
                True,
                base=self._base(time, sensor, None) if is_placed else None,
            )
        if is_late:
            return self._drop_all(sensor, found, Drop.LATE, None)
        return self._place(time, sensor, found) if has_places else Scan(sensor, found)

    def interpret(self, scan: Scan, by_name: bool = False) -> Scan:
        """Give each measurement its worth, symbol and track, and drop those that make no sense.

        With `by_name`, each id is the name of a track, whatever the sensor's ids usually are.
        """
        sensor, found = scan.sensor, scan.measurements
        if len(found) > 1 and not scan.is_placed and sensor not in self.ids.crowded:
            self._look_for_crowding(sensor, found)
        scan.measurements = [each for each in found if self._understands(sensor, each, by_name)]
        if scan.unplaced:
            scan.unplaced = [x for x in scan.unplaced if self._understands(sensor, x, by_name)]
        if scan.base and (view := self.model.views[sensor]):
            self._compare_with_view(scan, view, scan.base)
        return scan

    def _drop_all(self, sensor: int, found: Sequence[Measurement], cause: Drop, why: Any) -> Scan:
        for _ in found:
            self.counts.drop(sensor, cause, why)
        return Scan(sensor)

    def _place(self, time: float, sensor: int, found: Sequence[Measurement]) -> Scan:
        """A reading whose place makes no sense may still find its track by its id."""
        declared = self._sensors[sensor]
        has_ids = declared.source.track_field is not None and declared.emission.tells_class
        placed, unplaced, first = [], [], None
        for origin, run in groupby(found, attrgetter("origin")):
            some = list(run)
            try:
                placer = self.locator.placer(time, sensor, origin, some[0].raw_place)
            except UnplacedError as error:
                self._drop_all(sensor, some, error.cause, error.reason)
                continue
            first = first or (placer, origin[1])
            for each in some:
                if (place := placer.place(each.raw_place)) is not None:
                    each.place = place
                    placed.append(each)
                elif (
                    has_ids
                    and sensor in self._placed
                    and track_name(each.id) not in (None, *EMPTY_IDS)
                ):
                    unplaced.append(each)
                else:
                    self.counts.drop(sensor, Drop.BAD_PLACE, placer.fault)
        if first is None:
            return Scan(sensor)
        if placed and sensor not in self._placed:
            self._placed.add(sensor)
            self.counts.excuse(sensor, Drop.NO_TRANSFORM)
            self.counts.excuse(sensor, Drop.NO_CAMERA_INFO)
        placer, stamp = first
        return Scan(
            sensor,
            placed,
            is_placed=True,
            viewpoint=placer.viewpoint,
            age=self.locator.age(time, sensor, stamp),
            is_self_reported=placer.is_geographic and not declared.lists_objects,
            is_geographic=placer.is_geographic,
            unplaced=unplaced,
            base=self._base(time, sensor, stamp),
            odom=placer.odom,
        )

    def _base(self, time: float, sensor: int, stamp: float | None) -> Flat | None:
        return self.locator.base(time, stamp) if self.model.views[sensor] else None

    def _compare_with_view(self, scan: Scan, view: Sector, base: Flat) -> None:
        """Count the places that are well outside."""
        geometry = self._sensors[scan.sensor].geometry
        metres = _ERRORS * geometry.position_error + abs(scan.viewpoint - base.shift)
        degrees = _SLACK + _ERRORS * math.degrees(geometry.bearing_error)
        for each in scan.measurements:
            if geometry.position_field:
                point = base.inward(each.place)
                is_inside = view.holds(point, metres, _SLACK)
            else:
                point = each.place / base.turn
                is_inside = view.faces(point, degrees)
            if not is_inside:
                self.counts.outside[scan.sensor] = (
                    self.counts.outside.get(scan.sensor, (0,))[0] + 1,
                    point,
                )

    def _understands(self, sensor: int, measurement: Measurement, by_name: bool) -> bool:
        """Say whether it is of any use. A place is, even where the value makes no sense."""
        declared, is_sensible = self._sensors[sensor], True
        if measurement.score is not None:
            measurement.worth = self._worth(sensor, measurement.score)
            if not measurement.worth:
                return False
        if declared.emission.tells_class or by_name:
            symbol = self._rules[sensor].listed(measurement.value)
            measurement.symbol = (
                symbol if type(symbol) is int else self._unlisted(sensor, measurement)
            )
            is_sensible = measurement.symbol is not None
            if not is_sensible and (by_name or not declared.place_field):
                return False
        if (measurement.id is DEFAULT_TRACK) if by_name else not declared.has_tracks:
            measurement.track = DEFAULT_TRACK
        elif not self._identify(sensor, measurement, by_name):
            if is_sensible:
                self.counts.drop(sensor, Drop.BAD_TRACK, measurement.id)
            return False
        self.counts.sensible[sensor] += is_sensible
        return True

    def _worth(self, sensor: int, score: float) -> float:
        """What a reading with this score is worth. At 0 it is dropped."""
        if math.isnan(score):
            self.counts.drop(sensor, Drop.NAN, None)
            return 0.0
        emission = self._sensors[sensor].emission
        if emission.score_worth is None and not -_ROUNDING <= score <= 1 + _ROUNDING:
            self.counts.odd_scores[sensor] = score
        if not (worth := emission.worth(score)):
            self.counts.pass_over(sensor, Drop.LOW_SCORE)
        return worth

    def _unlisted(self, sensor: int, measurement: Measurement) -> int | None:
        """Count a value that spells no symbol: as `other`, or as dropped."""
        symbol, counts = self._rules[sensor].symbol(measurement.value), self.counts
        if isinstance(symbol, Drop):
            counts.drop(sensor, symbol, measurement.value)
            return None
        counts.unlisted[sensor] = counts.unlisted.get(sensor, (0,))[0] + 1, measurement.value
        return symbol

    def _identify(self, sensor: int, measurement: Measurement, by_name: bool) -> bool:
        """Set its track or its own id, and say whether its id is fit."""
        declared = self._sensors[sensor]
        if declared.source.track_field is None and not by_name:
            return True
        name = track_name(measurement.id)
        if name in EMPTY_IDS and declared.place_field and not by_name:
            return True
        if declared.shares_ids or by_name:
            measurement.track = self._shared(sensor, name)
            return measurement.track is not None
        if name is None or name in EMPTY_IDS:
            return False
        measurement.own_id = name
        measurement.track = None if declared.place_field else f"{declared.name}/{name}"
        return True

    def _shared(self, sensor: int, name: str | None) -> str | None:
        """The track that a shared id names; None if it is unfit."""
        if name in EMPTY_IDS:
            if self.model.empty_track is None:
                return None
            self.ids.empty.add(sensor)
            return name or self.model.empty_track
        if name is not None:
            self.ids.note(sensor, name)
        return name

    def _look_for_crowding(self, sensor: int, found: Sequence[Measurement]) -> None:
        """Plain arrays, such as `ranges[]`, hold many readings of one thing. Objects do not."""
        source = self._sensors[sensor].source
        if not (
            source.track_field.is_array
            if source.track_field
            else source.field.steps[-1] is not None
        ):
            return
        seen = set()
        for each in found:
            name = track_name(each.id)
            if name in seen and name is not None and name not in EMPTY_IDS:
                self.ids.crowded[sensor] = name
            seen.add(name)
