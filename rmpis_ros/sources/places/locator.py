"""Positions, latitudes, bearings and pixels, all brought into one plane."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from rmpis_ros import limits
from rmpis_ros.errors import quoted
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.fields import member, number
from rmpis_ros.sources.markers import MARKER_TYPES
from rmpis_ros.sources.measurements import Origin
from rmpis_ros.sources.places.frames import Frames, NoTransformError
from rmpis_ros.sources.places.geodesy import local
from rmpis_ros.sources.places.lens import Lens
from rmpis_ros.sources.places.poses import Flat, Pose

FIXED = re.compile("map|odom|world|earth|utm|enu|local", re.IGNORECASE)
"""In the name of a frame that stands still."""

_FARTHEST = 1e8  # metres
_MOST_CURVATURE = 80_000.0  # metres under the plane, which is 1,000 km from the origin
_LONGEST_LAG = 1.0  # seconds; a stamp further behind is taken to be on another clock
_TILTED = 0.17  # the sine of 10 degrees
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_UPRIGHT = Pose(turn=(-0.5, 0.5, -0.5, 0.5))  # an optical frame, in the body's that it belongs to


class UnplacedError(Exception):
    """No place in a frame can be used."""

    def __init__(self, cause: Drop, reason: str) -> None:
        self.cause, self.reason = cause, reason


class Placer(NamedTuple):
    """For the places of one sensor in one frame at one time."""

    place: Callable[[Any], complex | None]
    """Gives a place as in a `Measurement`, or None for one that makes no sense."""
    fault: str
    """What is wrong with such a one."""
    viewpoint: complex = 0j
    is_geographic: bool = False
    odom: Flat | None = None


class Locator:
    """Knows the frames, the cameras, and how far behind each sensor's stamps run."""

    def __init__(self, model: Model, like: "Locator | None" = None) -> None:
        """It hears of transforms and cameras through `like`, if that is given."""
        self._model = model
        self.frames: Frames = like.frames if like else Frames(model.stale_after)
        self.lenses: dict[int, Lens] = like.lenses if like else {}
        self.named: dict[str, None] = {}
        """The frames that places have come in."""
        self.tilts: dict[int, float] = {}
        """The degrees by which each camera that gives no rows is tilted, if that matters."""
        self.no_base = ""
        """Why the robot could not be placed, the last time that was tried."""
        self._lags: dict[int, float] = {}

    @property
    def frame(self) -> str | None:
        """That of the places which it gives, if that is known."""
        return self._model.frame or next(iter(self.named), None)

    def restart(self) -> None:
        """Forget all that depends on time."""
        self.frames.restart()
        self.named, self.tilts, self.no_base, self._lags = {}, {}, "", {}

    def hear_camera(self, sensor: int, message: Any) -> None:
        """Take in a CameraInfo."""
        if lens := Lens.of(message, self._model.sensors[sensor].geometry):
            self.lenses[sensor] = lens

    def age(self, time: float, sensor: int, stamp: float | None) -> float:
        """How far a message lags the promptest sensor on its clock."""
        if not stamp:
            return 0.0
        lag = time - stamp
        least = self._lags.get(sensor, lag) + 1e-3  # which may creep up, as clocks drift
        self._lags[sensor] = min(lag, least) if lag < least + _LONGEST_LAG else lag
        return lag - min(each for each in self._lags.values() if lag - each <= _LONGEST_LAG)

    def base(self, time: float, stamp: float | None = None) -> Flat | None:
        """Where the robot is. In a model with no `frame`, places are about the robot."""
        if self._model.frame is None:
            return Flat()
        try:
            pose = self.frames.lookup(time, self._model.base_frame, self._model.frame, stamp)
        except NoTransformError as error:
            self.no_base = str(error)
            return None
        self.no_base = ""
        return pose.flat

    def placer(self, time: float, index: int, origin: Origin, example: Any) -> Placer:
        """For places such as the `example`. Raises `UnplacedError`."""
        sensor, geometry = self._model.sensors[index], self._model.sensors[index].geometry
        if geometry.position_field and member(example, "latitude") is not None:
            if self._model.origin is None:
                raise UnplacedError(
                    Drop.BAD_PLACE, "latitude and longitude need the model's `origin`"
                )
            fault = "its latitude and longitude are missing, no fix, or over 1,000 km from `origin`"
            return Placer(partial(_geographic, self._model.origin), fault, is_geographic=True)
        frame, stamp = geometry.frame or origin[0], origin[1]
        pose = self._transform(time, sensor, frame, stamp)
        axes = [complex(*pose.turned(axis)[:2]) for axis in _AXES]
        here = complex(*pose.shift[:2])
        place: Callable[[Any], complex | None]
        if geometry.position_field:
            # A marker at its frame's zero is usual, and a detection at its sensor's has no depth.
            is_detection = sensor.lists_objects and sensor.source.type not in MARKER_TYPES
            needs_depth = is_detection and bool(frame) and not FIXED.search(frame)
            place = partial(_position, needs_depth, here, *axes)
            fault = "its x or y is no finite distance, or all of x, y and z are 0, for no depth"
        elif geometry.camera_info_topic is None:
            place = partial(_ray, *axes[:2])
            fault = "its bearing is not in radians; a pixel column needs `camera_info_topic`"
        else:
            place, fault = (
                self._camera(index, frame, pose, example),
                "its pixel column is no number",
            )
        return Placer(place, fault, here, odom=self._odom(time, frame, stamp))

    def _transform(self, time: float, sensor: Sensor, frame: str, stamp: float | None) -> Pose:
        target, view = self._model.frame, sensor.geometry.view
        if frame and len(self.named) < limits.FRAMES:
            self.named[frame] = None
        if target is None and view and sensor.geometry.camera_info_topic:
            half = math.radians(view.facing_deg) / 2  # there is no transform to say so
            return Pose(turn=(0.0, 0.0, math.sin(half), math.cos(half)))
        if target is None or frame == target:
            return _UPRIGHT if is_optical(frame) else Pose()
        if not frame:
            raise UnplacedError(
                Drop.NO_TRANSFORM,
                f"no header names a frame to move into {quoted(target)}; give the sensor a `frame`",
            )
        try:
            pose = self.frames.lookup(time, frame, target, stamp)
        except NoTransformError as error:
            raise UnplacedError(Drop.NO_TRANSFORM, str(error)) from None
        return _UPRIGHT.of(pose) if is_optical(target) else pose

    def _odom(self, time: float, frame: str, stamp: float | None) -> Flat | None:
        """By REP 105 the odometry frame never jumps, and the frames above it may."""
        way, target = self.frames.lineage(frame), self._model.frame
        for each in way[: way.index(target)] if target in way else ():
            if "odom" in each.rpartition("/")[2]:
                with suppress(NoTransformError):
                    return self.frames.lookup(time, each, str(target), stamp).flat
        return None

    def _camera(
        self, index: int, frame: str, pose: Pose, example: Any
    ) -> Callable[[Any], complex | None]:
        if (lens := self.lenses.get(index)) is None:
            geometry = self._model.sensors[index].geometry
            lack = " with a P" * geometry.rectified + " with a width" * bool(geometry.image_width)
            raise UnplacedError(
                Drop.NO_CAMERA_INFO,
                f"no calibrated CameraInfo{lack} has come on {quoted(geometry.camera_info_topic)}",
            )
        right, down, ahead = map(optical(frame, pose).turned, _AXES)
        if math.hypot(right[2], ahead[2]) > _TILTED and math.isnan(lens.slopes(example)[1]):
            self.tilts[index] = math.degrees(math.acos(max(-1.0, min(-down[2], 1.0))))
        return partial(_pixel_ray, lens, *(complex(*each[:2]) for each in (ahead, right, down)))


def is_optical(frame: str) -> bool:
    """Whether its name says that it has z forward, x right and y down, as in REP 103."""
    return "optical" in frame.lower()


def optical(frame: str, pose: Pose) -> Pose:
    """A camera's optical frame, given the pose of that or of one with x forward.

    Which it is shows in how the camera would then be held: upright, with its rows level. The name
    decides where that leaves doubt, as when the camera looks straight down.
    """
    x, y, z = (pose.turned(axis)[2] for axis in _AXES)
    is_so = -y - abs(x) + (0.5 if is_optical(frame) else 0.0) > z - abs(y)
    return pose if is_so else pose.of(_UPRIGHT)


def _geographic(origin: tuple[float, float], value: Any) -> complex | None:
    latitude, longitude = number(member(value, "latitude")), number(member(value, "longitude"))
    has_no_fix = number(member(member(value, "status"), "status")) < 0
    # AIS says 91 and 181 for "not available".
    if has_no_fix or not (abs(latitude) <= 90 and abs(longitude) <= 360) or longitude == 181:
        return None
    east, north, up = local(latitude, longitude, origin)
    return complex(east, north) if up > -_MOST_CURVATURE else None


def _position(
    needs_depth: bool, here: complex, ex: complex, ey: complex, ez: complex, value: Any
) -> complex | None:
    x, y, z = number(member(value, "x")), number(member(value, "y")), number(member(value, "z"))
    if needs_depth and x == y == z == 0:
        return None
    z = z if z == z else 0.0  # some drivers say NaN for a height that they do not measure
    return here + x * ex + y * ey + z * ez if math.hypot(x, y, z) < _FARTHEST else None


def _ray(x: complex, y: complex, value: Any) -> complex | None:
    bearing = number(value)
    is_radians = abs(bearing) <= math.tau + 1e-6
    return _unit(x * math.cos(bearing) + y * math.sin(bearing)) if is_radians else None


def _pixel_ray(
    lens: Lens, ahead: complex, right: complex, down: complex, pixel: Any
) -> complex | None:
    across, below = lens.slopes(pixel)
    if not abs(across) < _FARTHEST:
        return None
    return _unit(ahead + across * right + (below if abs(below) < _FARTHEST else 0.0) * down)


def _unit(direction: complex) -> complex | None:
    return direction / abs(direction) if direction else None
