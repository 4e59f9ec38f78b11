"""From a pixel to a direction. Distortion is ignored."""

import math
from typing import Any, NamedTuple

from rmpis_ros.model.sensor import Geometry
from rmpis_ros.sources.fields import member, number


class Lens(NamedTuple):
    """A pinhole camera, in the pixels of the image that the detector sees."""

    focal: tuple[float, float]
    centre: tuple[float, float]
    """Each along a row, and then down a column. The second may be unknown, and so NaN."""
    width: float

    @classmethod
    def of(cls, info: Any, geometry: Geometry) -> "Lens | None":
        """That of a CameraInfo; None if it is not calibrated, and so has only zeros."""
        name, columns = ("p", 4) if geometry.rectified else ("k", 3)
        matrix = [*map(number, member(info, name, ())), *[math.nan] * 7]
        region = member(info, "roi")
        whole = number(member(region, "width", 0)) or number(member(info, "width", 0))
        scales = [1 / (number(member(info, f"binning_{axis}", 0)) or 1) for axis in "xy"]
        if geometry.image_width is not None:
            scales = [geometry.image_width / whole if whole else math.nan] * 2
        x, y = (number(member(region, f"{axis}_offset", 0)) for axis in "xy")
        focal = matrix[0] * scales[0], matrix[columns + 1] * scales[1] or math.nan
        centre = (matrix[2] - x) * scales[0], (matrix[columns + 2] - y) * scales[1]
        is_calibrated = 0 < focal[0] < math.inf and math.isfinite(centre[0])
        return cls(focal, centre, whole * scales[0]) if is_calibrated else None

    def slopes(self, pixel: Any) -> tuple[float, float]:
        """How far right and how far down a pixel looks, for each metre ahead; NaN if unknown.

        Give its column, or something with `x` and `y`. A `y` of just 0 was never set.
        """
        column, row = number(member(pixel, "x", pixel)), number(member(pixel, "y")) or math.nan
        return (column - self.centre[0]) / self.focal[0], (row - self.centre[1]) / self.focal[1]
