"""What a sensor says of one object, and all that one message says."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rmpis_ros.sources.places.poses import Flat

Origin = tuple[str, float | None]
"""The frame of a place, and its stamp."""


@dataclass(slots=True)
class Measurement:
    """The first five fields are as the message has them, with a `Drop` where it has no value.

    The intake works out the rest.
    """

    id: Any
    value: Any
    score: float | None = None
    raw_place: Any = None
    origin: Origin = "", None
    place: complex = 0j
    """In the fixed frame: a position, or for a bearing a direction of length 1."""
    symbol: int | None = None
    """None if it gives a place alone."""
    worth: float = 1.0
    track: str | None = None
    """The track that it names; None if only its place can tell."""
    own_id: str = ""


@dataclass(slots=True)
class Scan:
    """The measurements of one message."""

    sensor: int
    measurements: Sequence[Measurement] = ()
    is_placed: bool = False
    """Whether they have places. Then a track that has none of them has been missed."""
    is_empty: bool = False
    """Whether the message lists no object."""
    viewpoint: complex = 0j
    """Where the sensor is."""
    age: float = 0.0
    """Seconds by which it lags the present."""
    is_self_reported: bool = False
    """Whether the objects say where they are, as by AIS, so that there is no clutter."""
    is_geographic: bool = False
    unplaced: Sequence[Measurement] = ()
    """Readings with an id and no fit place, such as AIS's static reports."""
    base: Flat | None = None
    """Where the robot is, if the model has views and that is known."""
    odom: Flat | None = None
    """Where the robot's odometry frame is, if the places came by way of it."""
