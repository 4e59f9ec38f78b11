"""What the tracker is given: the places in one message, in the fixed frame."""

from collections.abc import Sequence
from typing import NamedTuple


class Scan(NamedTuple):
    """Each sequence has an element for each detection."""

    sensor: int
    places: Sequence[complex] = ()
    """Positions; or for bearings, directions of length 1."""
    worth: Sequence[float] = ()
    ids: Sequence[str] = ()
    """The sensor's own, each of which may be empty."""
    viewpoint: complex = 0j
    """Where the sensor is."""
    age: float = 0.0
    """Seconds by which it lags the present."""
    is_self_reported: bool = False
    """Whether the objects say where they are, as by AIS, so that there is no clutter."""
