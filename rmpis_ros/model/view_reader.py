"""Reading a sensor's `view`, and a model's `watch`."""

import math
from typing import Any

from rmpis_ros.files.document import Value
from rmpis_ros.files.scalars import Number
from rmpis_ros.model.keys import VIEW_KEYS, WATCH_KEYS
from rmpis_ros.model.views import Sector, Watch

SCENE = "scene"

_NEAR, _FAR = Number(0, 1e7), Number(1e-3, 1e7)


def read_view(value: Value | None) -> Sector | None:
    """None if the sensor sees everywhere."""
    return None if value is None else _sector(value.fields(VIEW_KEYS))


def read_watch(value: Value | None) -> Watch | None:
    """Empty for the full circle; None if the label is of the whole scene."""
    if value is None:
        return ()
    if value.is_scalar and value.read(str).lower() == SCENE:
        return None
    items = [value] if value.is_mapping else value.items()
    if not items:
        raise value.error("the list is empty; add a sector, or remove it to watch all round")
    sectors = (item.fields(WATCH_KEYS) for item in items)
    return tuple((_sector(fields), fields["weight"]) for fields in sectors)


def _sector(fields: dict[str, Any]) -> Sector:
    near, far, span = 0.0, math.inf, fields["range"]
    if span is not None and span.is_scalar:
        far = span.read(_FAR)
    elif span is not None:
        near, far = span.pair(_NEAR, _FAR, "[nearest, farthest] in metres")
        if near >= far:
            raise span.error("the nearest is not below the farthest; write [nearest, farthest]")
    return Sector(fields["facing_deg"], fields["width_deg"], near, far)
