"""What a synthetic detector adds to a reading: its own id, a score and a noisy place."""

import cmath
import math
from collections.abc import Iterator, Mapping
from itertools import accumulate, takewhile
from typing import Any

from rmpis_ros.errors import InputError
from rmpis_ros.model.field_check import SlotsOf, slot_at
from rmpis_ros.model.field_path import FieldPath, Step
from rmpis_ros.model.field_types import Fields
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.model.views import Sector
from rmpis_ros.simulation.draws import draws
from rmpis_ros.simulation.messages import Reading
from rmpis_ros.simulation.scenario import Course, Mount, Position, Scenario, Target
from rmpis_ros.sources.places.geodesy import geographic
from rmpis_ros.sources.places.poses import Flat

_WIDTH = 1280  # pixels
_USUAL_ANGLE, _WIDEST_ANGLE = 90.0, 170.0  # degrees that a camera sees
_CLUTTER_REACH = 500.0  # metres, for a sensor with no `reach`


def place_of(target: Target, time: float, poses: Mapping[str, Position]) -> complex | None:
    """Where a target is. One that the scenario does not place sails somewhere ahead."""
    if target.pose_topic is not None:
        return complex(*poses[target.pose_topic][:2]) if target.pose_topic in poses else None
    if target.course is not None:
        return target.course.at(time)
    far, side, speed, heading = draws(4, "course", target.track)
    start = cmath.rect(200 + 400 * far, side - 0.5)
    return Course(start, cmath.rect(1 + 3 * speed, math.tau * heading)).at(time)


def link_fields(parent: str | None, child: str | None, pose: Flat) -> Fields:
    """A transform."""
    half = cmath.phase(pose.turn) / 2
    shift = {"x": pose.shift.real, "y": pose.shift.imag}
    turn = {"z": math.sin(half), "w": math.cos(half)}
    return {
        "header": {"frame_id": parent},
        "child_frame_id": child,
        "transform": {"translation": shift, "rotation": turn},
    }


def in_model_frame(model: Model, scenario: Scenario, time: float) -> Flat:
    """Where the frame of the model's places is. With no fixed one, it is the robot's."""
    is_fixed = model.frame not in (None, model.base_frame)
    return Flat() if is_fixed or scenario.robot is None else scenario.robot.at(time)


class Detector:
    """Sensors that share a topic share their ids and places, as they are in one message."""

    def __init__(
        self, sensor: Sensor, model: Model, scenario: Scenario, slots_of: SlotsOf | None
    ) -> None:
        """Without `slots_of`, its type is taken to have a header, and x and y."""
        self.sensor, self._model = sensor, model
        self._scenario, view = scenario, sensor.geometry.view
        angle = min(view.width_deg, _WIDEST_ANGLE) if view else _USUAL_ANGLE
        self._focal = round(_WIDTH / 2 / math.tan(math.radians(angle) / 2), 9)
        self._mount = scenario.mounts.get(sensor.name, Mount())
        self._key = scenario.seed, sensor.source.topic
        self._is_geographic, self._header = _dialect(sensor, slots_of)
        if self._is_geographic and model.origin is None:
            raise InputError(f"{sensor.name} gives latitudes, which need the model's `origin`")
        is_framed = model.frame and sensor.place_field and not self._is_geographic
        self.frame = (
            (sensor.geometry.frame or sensor.source.topic.strip("~/")) if is_framed else None
        )
        """Its own, if /tf is to place it. Otherwise it reports as if from the origin."""
        self.is_mounted = self.frame not in (None, model.frame)

    def link(self, time: float, poses: Mapping[str, Position]) -> Fields | None:
        """Its transform."""
        if not self.is_mounted or (pose := self._pose(time, poses)) is None:
            return None
        parent = in_model_frame(self._model, self._scenario, time)
        relative = Flat(parent.inward(pose.shift), pose.turn / parent.turn)
        return link_fields(self._model.frame, self.frame, relative)

    def camera_info(self) -> Fields:
        """Its calibration, if it is a camera: as wide as its view."""
        matrix = [self._focal, 0.0, _WIDTH / 2, 0.0, self._focal, 360.0, 0.0, 0.0, 1.0]
        projection = [*matrix[:3], 0.0, *matrix[3:6], 0.0, *matrix[6:], 0.0]
        return {"width": _WIDTH, "height": 720, "k": matrix, "p": projection}

    def detect(
        self,
        reading: Reading,
        place: complex | None,
        tick: int,
        time: float,
        poses: Mapping[str, Position],
        is_real: bool = True,
    ) -> Reading | None:
        """The reading as it would send it; None if the place is out of its view."""
        sensor = self.sensor
        size, angle, confidence = draws(3, *self._key, reading.track, tick)
        details: dict[FieldPath, str | float] = {}
        if sensor.place_field is not None:
            pose = in_model_frame(self._model, self._scenario, time)
            is_aimed = (
                not self._model.frame and sensor.geometry.view and sensor.geometry.camera_info_topic
            )
            own = self._pose(time, poses) if self.is_mounted or is_aimed else pose
            if place is None or own is None:
                return None
            noise = cmath.rect(math.sqrt(-2 * math.log1p(-size)), math.tau * angle)
            if not (details := self._placed(sensor.place_field, own.inward(place), noise)):
                return None
        if sensor.source.score_field is not None:
            details[sensor.source.score_field] = _score(sensor, confidence, is_real)
        if self.frame is not None and self._header is not None:
            details[self._header] = self.frame
        track = reading.track
        if sensor.source.own_ids or not is_real:  # digits fit any field, even that of a UUID
            track = str(1 + int(draws(1, *self._key, track)[0] * 1e9))
        return Reading(reading.value, track, details)

    def clutter(
        self, tick: int, time: float, poses: Mapping[str, Position]
    ) -> Iterator[tuple[str, float, complex]]:
        """For each false detection of a scan: a name, a draw for its value, and its place."""
        mount = self._mount
        if not mount.clutter or (pose := self._pose(time, poses)) is None:
            return
        view = self.sensor.geometry.view or Sector()
        width = math.radians(view.width_deg)
        if self.sensor.geometry.camera_info_topic:
            width = 2 * math.atan(_WIDTH / 2 / self._focal)
        reach = min(mount.reach or (_CLUTTER_REACH if view.far == math.inf else view.far), view.far)
        waits = (-math.log1p(-draws(1, *self._key, tick, n)[0]) for n in range(10**6))
        for number, _ in enumerate(takewhile(mount.clutter.__gt__, accumulate(waits))):
            name = f"clutter {tick} {number}"
            value, far, angle = draws(3, *self._key, name)
            distance = math.sqrt(view.near**2 + far * (reach**2 - view.near**2))
            yield name, value, pose.outward(cmath.rect(distance, width * (angle - 0.5)))

    def _pose(self, time: float, poses: Mapping[str, Position]) -> Flat | None:
        return self._scenario.pose_of(self.sensor, time, poses)

    def _placed(
        self, path: FieldPath, place: complex, noise: complex
    ) -> dict[FieldPath, str | float]:
        sensor = self.sensor
        if sensor.geometry.bearing_field is not None:
            bearing = math.remainder(
                cmath.phase(place) + sensor.geometry.bearing_error * noise.real, math.tau
            )
            if sensor.geometry.camera_info_topic is None:
                return {path: bearing}
            column = _WIDTH / 2 - self._focal * math.tan(bearing)
            is_seen = abs(bearing) < math.pi / 2 and 0 <= column <= _WIDTH
            return (
                {path: column * (sensor.geometry.image_width or _WIDTH) / _WIDTH} if is_seen else {}
            )
        place += sensor.geometry.position_error * noise
        names, values = ("x", "y"), (place.real, place.imag)
        if self._is_geographic and self._model.origin is not None:
            names, values = ("latitude", "longitude"), geographic(*values, self._model.origin)
        return {_path(*path.steps, name): x for name, x in zip(names, values, strict=True)}


def _score(sensor: Sensor, draw: float, is_real: bool) -> float:
    """High for a real object and low for clutter."""
    if sensor.emission.score_worth is None:
        lowest = max(sensor.emission.min_score or 0.0, 0.6)
        return round(lowest + draw * max(1 - lowest, 0) if is_real else 0.1 + 0.4 * draw, 3)
    odds = list(accumulate(x if is_real else 1 - x for _, x in sensor.emission.score_worth))
    return sensor.emission.score_worth[sum(each < draw * odds[-1] for each in odds[:-1])][0]


def _dialect(sensor: Sensor, slots_of: SlotsOf | None) -> tuple[bool, FieldPath | None]:
    """Whether its type has latitudes, and where it names its frame."""
    place: Any = sensor.place_field
    if place is None or slots_of is None:
        return bool(place and place.text.endswith("latitude")), _path("header", "frame_id")

    def has(steps: tuple[Step, ...], name: str) -> bool:
        kind = slot_at(sensor.source.type, _path(*steps), slots_of).kind
        return "/" in kind and name in slots_of(kind)

    holders = [(), place.steps[: place.steps.index(None) + 1]] if place.is_array else [()]
    header = next((_path(*x, "header", "frame_id") for x in holders if has(x, "header")), None)
    return has(place.steps, "latitude"), header


def _path(*steps: Step) -> FieldPath:
    return FieldPath(".".join(map(str, steps)), steps)
