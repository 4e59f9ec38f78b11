"""From each sensor's messages to measurements, with an account of all that made no sense."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from rmpis_ros.errors import quoted
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.counts import Counts, Drop
from rmpis_ros.sources.fields import member, seconds_of
from rmpis_ros.sources.ids import EMPTY_IDS, IdUse, track_name
from rmpis_ros.sources.lateness import Lateness
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.sources.messages import MessageReader
from rmpis_ros.sources.places.frames import frame_and_stamp, frame_of
from rmpis_ros.sources.places.locator import Locator, UnplacedError
from rmpis_ros.sources.symbols import SymbolRule

Decode = Callable[[Any], Any]
"""Comes with a message that is still serialised, so that it is decoded only if it is wanted."""

_ROUNDING = 1e-6


class Intake:
    """`open` a message, and then `interpret` it. Sensors are positions in the model's list."""

    def __init__(self, model: Model) -> None:
        self._model, self._sensors = model, model.sensors
        self._readers = [MessageReader(sensor) for sensor in model.sensors]
        self._rules = [SymbolRule(sensor.emission) for sensor in model.sensors]
        self.counts = Counts(len(model.sensors))
        self.locator = Locator(model)
        self.restart()

    def restart(self) -> None:
        """Forget the sensors' clocks and their oddities, as time has started afresh."""
        ages = (sensor.source.max_age for sensor in self._sensors)
        self._lateness = [Lateness(age) if age else None for age in ages]
        self._placed: set[int] = set()
        self.ids = IdUse()
        self.counts.restart()
        self.locator.restart()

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
            return Scan(sensor, (), has_places and found is Drop.EMPTY and not is_late, True)
        if is_late:
            return self._drop_all(sensor, found, Drop.LATE, None)
        return self._place(time, sensor, message, found) if has_places else Scan(sensor, found)

    def interpret(self, scan: Scan, by_name: bool = False) -> Scan:
        """Give each measurement its worth, symbol and track, and drop those that make no sense.

        With `by_name`, each id is the name of a track, whatever the sensor's ids usually are.
        """
        sensor, found = scan.sensor, scan.measurements
        if len(found) > 1 and not scan.is_placed and sensor not in self.ids.crowded:
            self._look_for_crowding(sensor, found)
        scan.measurements = [each for each in found if self._understands(sensor, each, by_name)]
        return scan

    def _drop_all(self, sensor: int, found: Sequence[Measurement], cause: Drop, why: Any) -> Scan:
        for _ in found:
            self.counts.drop(sensor, cause, why)
        return Scan(sensor)

    def _place(self, time: float, sensor: int, message: Any, found: Sequence[Measurement]) -> Scan:
        headers = self._readers[sensor].headers(message)
        frames, (frame, stamp) = list(map(frame_of, headers)), frame_and_stamp(headers)
        try:
            located = self.locator.locate(time, sensor, [x.raw_place for x in found], frame, stamp)
        except UnplacedError as error:
            return self._drop_all(sensor, found, error.cause, error.reason)
        if sensor not in self._placed:
            self._placed.add(sensor)
            self.counts.excuse(sensor, Drop.NO_TRANSFORM)
            self.counts.excuse(sensor, Drop.NO_CAMERA_INFO)
        kept = []
        for row, place in enumerate(located.places):
            if place is None:
                self.counts.drop(sensor, Drop.BAD_PLACE, located.fault)
            elif self._model.frame and len(frames) > 1 and frames[row] not in ("", frame):
                why = f"one message has both {quoted(frame)} and {quoted(frames[row])}; use one"
                self.counts.drop(sensor, Drop.NO_TRANSFORM, why)
            else:
                found[row].place = place
                kept.append(found[row])
        age = self.locator.age(time, sensor, stamp)
        is_own_word = located.is_geographic and not self._sensors[sensor].lists_objects
        return Scan(sensor, kept, True, False, located.viewpoint, age, is_own_word)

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
            if self._model.empty_track is None:
                return None
            self.ids.empty.add(sensor)
            return name or self._model.empty_track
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
