"""From a detector's message to sightings, with an account of all that made no sense."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rmpis_ros.errors import quoted
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.detections import Detection, DetectionReader
from rmpis_ros.sources.fields import Drop, PastEnd
from rmpis_ros.sources.intake import EMPTY_IDS, Intake
from rmpis_ros.sources.places.frames import frame_and_stamp, frame_of
from rmpis_ros.sources.places.locator import Locator, UnplacedError
from rmpis_ros.sources.symbols import track_name
from rmpis_ros.tracking.scan import Scan

_ROUNDING = 1e-6


class Sighting(NamedTuple):
    """One detection that made sense."""

    track: str | None
    """None if only its place can tell."""
    own_id: str
    symbol: int | None
    """None if it gives a place alone."""
    worth: float


class Sight(NamedTuple):
    """What one message shows."""

    sightings: Sequence[Sighting] = ()
    scan: Scan | None = None
    """A place for each of them, if the sensor gives places and the message could be placed."""


class Sighter:
    """The intake of detectors. Sensors are positions in the model's list."""

    def __init__(self, model: Model, intake: Intake) -> None:
        self._model, self._intake, self._counts = model, intake, intake.counts
        self._readers = {
            index: DetectionReader(sensor)
            for index, sensor in enumerate(model.sensors)
            if sensor.is_detector
        }
        self.detectors = frozenset(self._readers)
        self.locator = Locator(model)
        self._placed: set[int] = set()

    def see(
        self, time: float, sensor: int, message: Any, decode: Callable[[Any], Any] | None
    ) -> Sight:
        """Read a message, which is still serialised if there is a `decode`."""
        intake, declared = self._intake, self._model.sensors[sensor]
        if decode is not None and (message := intake.decoded(sensor, message, decode)) is None:
            return Sight()
        found = self._readers[sensor].detections(message)
        is_late = intake.is_late(time, sensor, message)
        if isinstance(found, Drop | PastEnd):
            self._counts.drop(sensor, found if isinstance(found, Drop) else Drop.EMPTY, found)
            # To see nothing is evidence against the tracks.
            if found is Drop.EMPTY and declared.place_field and not is_late:
                return Sight((), Scan(sensor))
            return Sight()
        if is_late:
            return self._drop_all(sensor, found, Drop.LATE, None)
        if declared.place_field:
            return self._place(time, sensor, message, found)
        if len(found) > 1 and sensor not in intake.ids.crowded:
            intake.look_for_crowding(sensor, [each[:2] for each in found])
        return Sight([each for one in found if (each := self._sighting(sensor, one))])

    def worth(self, sensor: int, score: float | None) -> float:
        """What a reading with this score is worth. At 0 it is dropped."""
        if score is None:
            return 1.0
        if math.isnan(score):
            self._counts.drop(sensor, Drop.NAN, None)
            return 0.0
        declared = self._model.sensors[sensor]
        if declared.emission.score_worth is None and not -_ROUNDING <= score <= 1 + _ROUNDING:
            self._counts.odd_scores[sensor] = score
        if not (worth := declared.emission.worth(score)):
            self._counts.pass_over(sensor, Drop.LOW_SCORE)
        return worth

    def _drop_all(self, sensor: int, found: Sequence[Detection], cause: Drop, why: object) -> Sight:
        for _ in found:
            self._counts.drop(sensor, cause, why)
        return Sight()

    def _place(self, time: float, sensor: int, message: Any, found: Sequence[Detection]) -> Sight:
        headers = self._readers[sensor].headers(message)
        frames = list(map(frame_of, headers))
        frame, stamp = frame_and_stamp(headers)
        try:
            located = self.locator.locate(time, sensor, [one.place for one in found], frame, stamp)
        except UnplacedError as error:
            return self._drop_all(sensor, found, error.cause, error.reason)
        if sensor not in self._placed:
            self._placed.add(sensor)
            self._counts.excuse(sensor, Drop.NO_TRANSFORM)
            self._counts.excuse(sensor, Drop.NO_CAMERA_INFO)
        kept, places = [], []
        for row, place in enumerate(located.places):
            if place is None:
                self._counts.drop(sensor, Drop.BAD_PLACE, located.fault)
            elif self._model.frame and len(frames) > 1 and frames[row] not in ("", frame):
                why = f"one message has both {quoted(frame)} and {quoted(frames[row])}; use one"
                self._counts.drop(sensor, Drop.NO_TRANSFORM, why)
            elif sighting := self._sighting(sensor, found[row]):
                kept.append(sighting)
                places.append(place)
        scan = Scan(
            sensor,
            places,
            [each.worth for each in kept],
            [each.own_id for each in kept],
            located.viewpoint,
            self.locator.age(time, sensor, stamp),
            located.is_geographic and not self._model.sensors[sensor].lists_objects,
        )
        return Sight(kept, scan)

    def _sighting(self, sensor: int, detection: Detection) -> Sighting | None:
        """A place is of use even where the value makes no sense."""
        declared = self._model.sensors[sensor]
        if not (worth := self.worth(sensor, detection.score)):
            return None
        symbol = (
            self._intake.symbol(sensor, detection.value) if declared.emission.tells_class else None
        )
        is_dropped = symbol is None and declared.emission.tells_class
        if is_dropped and not declared.place_field:
            return None
        names = self._names(sensor, detection.track)
        if names is None:
            if not is_dropped:
                self._counts.drop(sensor, Drop.BAD_TRACK, detection.track)
            return None
        self._counts.sensible[sensor] += not is_dropped
        return Sighting(*names, symbol, worth)

    def _names(self, sensor: int, identifier: object) -> tuple[str | None, str] | None:
        """The track that an id names, if any, and the id if it is the sensor's own."""
        declared = self._model.sensors[sensor]
        if declared.source.track_field is None:
            return None if declared.place_field else DEFAULT_TRACK, ""
        name = track_name(identifier)
        if name in EMPTY_IDS and declared.place_field:
            return None, ""
        if declared.shares_ids:
            name = self._intake.shared_id(sensor, identifier)
            return None if name is None else (name, "")
        if name is None or name in EMPTY_IDS:
            return None
        return None if declared.place_field else f"{declared.name}/{name}", name
