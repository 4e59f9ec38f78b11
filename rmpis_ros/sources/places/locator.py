"""Positions, latitudes, bearings and pixel columns, all brought into one plane."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rmpis_ros.errors import quoted
from rmpis_ros.model.types import Model
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.fields import member, number
from rmpis_ros.sources.places.frames import Frames, NoTransformError
from rmpis_ros.sources.places.geodesy import local
from rmpis_ros.sources.places.poses import Pose

_FARTHEST = 1e8  # metres
_MOST_CURVATURE = 80_000.0  # metres under the plane, which is 1,000 km from the origin
_LONGEST_LAG = 1.0  # seconds; a stamp further behind is taken to be on another clock
_LEVEL = 0.5  # of a camera's z axis in the plane: then it looks along z, as an optical frame does
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class UnplacedError(Exception):
    """No place in a message can be used."""

    def __init__(self, cause: Drop, reason: str) -> None:
        self.cause, self.reason = cause, reason


class Located(NamedTuple):
    """The places of one message, as in a `Scan`. None is one that made no sense."""

    places: list[complex | None]
    fault: str
    """What is wrong with such a one."""
    viewpoint: complex = 0j
    is_geographic: bool = False


class Locator:
    """Knows the frames, the cameras, and how far behind each sensor's stamps run."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.frames = Frames(model.stale_after)
        self.sensor_frames: dict[int, str] = {}
        """The frame that each sensor's headers last named."""
        self._lenses: dict[int, tuple[float, float]] = {}
        self._lags: dict[int, float] = {}

    @property
    def frame(self) -> str | None:
        """That of the places which it gives, if that is known."""
        return self._model.frame or next(iter(self.sensor_frames.values()), None)

    def restart(self) -> None:
        """Forget all that depends on time."""
        self.frames.restart()
        self._lags.clear()
        self.sensor_frames.clear()

    def hear_camera(self, sensor: int, message: Any) -> None:
        """Take in a CameraInfo. One that is not calibrated has only zeros."""
        matrix = [*map(number, member(message, "k", ())), *[math.nan] * 3]
        binning = number(member(message, "binning_x", 0)) or 1
        offset = number(member(member(message, "roi"), "x_offset", 0))
        focal, centre = matrix[0] / binning, (matrix[2] - offset) / binning
        if 0 < focal < math.inf and math.isfinite(centre):
            self._lenses[sensor] = focal, centre

    def age(self, time: float, sensor: int, stamp: float | None) -> float:
        """How far a message lags the promptest sensor on its clock."""
        if not stamp:
            return 0.0
        lag = time - stamp
        least = self._lags.get(sensor, lag) + 1e-3  # which may creep up, as clocks drift
        self._lags[sensor] = min(lag, least) if lag < least + _LONGEST_LAG else lag
        return lag - min(each for each in self._lags.values() if lag - each <= _LONGEST_LAG)

    def locate(
        self, time: float, index: int, values: Sequence[Any], frame: str, stamp: float | None
    ) -> Located:
        """Raises `UnplacedError`."""
        sensor = self._model.sensors[index]
        if sensor.geometry.position_field and member(values[0], "latitude") is not None:
            fault = "its latitude and longitude are missing, or over 1,000 km from `origin`"
            return Located(list(map(self._geographic, values)), fault, is_geographic=True)
        pose = self._transform(time, index, sensor.geometry.frame or frame, stamp)
        axes = [complex(*pose.turned(axis)[:2]) for axis in _AXES]
        origin = complex(*pose.shift[:2])
        if sensor.geometry.position_field:
            places = [_position(each, origin, *axes) for each in values]
            return Located(places, "its x or y is no finite distance")
        numbers = list(map(number, values))
        if sensor.geometry.camera_info_topic is None:
            rays = [_ray(each, *axes[:2]) for each in numbers]
            fault = "its bearing is not in radians; a pixel column needs `camera_info_topic`"
        else:
            rays, fault = self._pixel_rays(index, numbers, *axes), "its pixel column is no number"
        return Located([x / abs(x) if 0 < abs(x) < math.inf else None for x in rays], fault, origin)

    def _transform(self, time: float, index: int, frame: str, stamp: float | None) -> Pose:
        target = self._model.frame
        if frame:
            self.sensor_frames[index] = frame
        if target is None or frame == target:
            return Pose()
        if not frame:
            raise UnplacedError(
                Drop.NO_TRANSFORM,
                f"no header names a frame to move into {quoted(target)}; give the sensor a `frame`",
            )
        try:
            return self.frames.lookup(time, frame, target, stamp)
        except NoTransformError as error:
            raise UnplacedError(Drop.NO_TRANSFORM, str(error)) from None

    def _geographic(self, value: Any) -> complex | None:
        if self._model.origin is None:
            raise UnplacedError(Drop.BAD_PLACE, "latitude and longitude need the model's `origin`")
        latitude, longitude = number(member(value, "latitude")), number(member(value, "longitude"))
        # AIS says 91 and 181 for "not available".
        if not (abs(latitude) <= 90 and abs(longitude) <= 360) or longitude == 181:
            return None
        east, north, up = local(latitude, longitude, self._model.origin)
        return complex(east, north) if up > -_MOST_CURVATURE else None

    def _pixel_rays(
        self, index: int, columns: Sequence[float], x: complex, y: complex, z: complex
    ) -> list[complex]:
        if index not in self._lenses:
            topic = quoted(self._model.sensors[index].geometry.camera_info_topic)
            raise UnplacedError(
                Drop.NO_CAMERA_INFO, f"no calibrated CameraInfo has come on {topic}"
            )
        focal, centre = self._lenses[index]
        ahead, right = (z, x) if abs(z) > _LEVEL else (x, -y)
        return [
            ahead + (each - centre) / focal * right if abs(each) < _FARTHEST else 0j
            for each in columns
        ]


def _position(value: Any, origin: complex, *axes: complex) -> complex | None:
    x, y, z = number(member(value, "x")), number(member(value, "y")), number(member(value, "z"))
    z = z if z == z else 0.0  # some drivers say NaN for a height that they do not measure
    if not math.hypot(x, y, z) < _FARTHEST:
        return None
    return origin + x * axes[0] + y * axes[1] + z * axes[2]


def _ray(bearing: float, x: complex, y: complex) -> complex:
    return x * math.cos(bearing) + y * math.sin(bearing) if abs(bearing) <= math.tau + 1e-6 else 0j
