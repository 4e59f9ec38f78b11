"""Latitude and longitude as metres east and north of an origin, on the WGS 84 ellipsoid."""

import math

from rmpis_ros.sources.places.poses import Vector

_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def local(latitude: float, longitude: float, origin: tuple[float, float]) -> Vector:
    """East, north and up, from the plane that touches the earth at the origin."""
    x, y, z = _centred(latitude, longitude - origin[1])
    out, _, up = _centred(origin[0], 0.0)
    sin, cos = math.sin(math.radians(origin[0])), math.cos(math.radians(origin[0]))
    return y, cos * (z - up) - sin * (x - out), cos * (x - out) + sin * (z - up)


def geographic(east: float, north: float, origin: tuple[float, float]) -> tuple[float, float]:
    """The latitude and longitude that `local` puts at this place."""
    latitude, longitude = origin
    for _ in range(8):
        x, y, _ = local(latitude, longitude, origin)
        longitude += math.degrees((east - x) / _RADIUS / math.cos(math.radians(latitude)))
        latitude += math.degrees((north - y) / _RADIUS)
    return latitude, math.remainder(longitude, 360)


def _centred(latitude: float, longitude: float) -> Vector:
    sin, angle = math.sin(math.radians(latitude)), math.radians(longitude)
    normal = _RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * sin**2)
    ring = normal * math.cos(math.radians(latitude))
    return (
        ring * math.cos(angle),
        ring * math.sin(angle),
        normal * (1 - _ECCENTRICITY_SQUARED) * sin,
    )
