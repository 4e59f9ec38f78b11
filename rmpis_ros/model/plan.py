"""The views from above, as shapes that the plot, the page and the markers all draw."""

import cmath
import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rmpis_ros.model.types import Model
from rmpis_ros.model.views import Sector

_REACH = 100.0  # metres to draw, where no view or watch gives a range


class Wedge(NamedTuple):
    """One view, which several sensors may have. Points are x + iy, about the robot."""

    names: tuple[str, ...]
    is_active: bool
    outline: list[complex]
    label_at: complex


def reach(model: Model) -> float:
    """How far out the picture goes."""
    ranges = (view.far for x in model.sensors if (view := x.geometry.view))
    return max((x for x in (model.zones.reach, *ranges) if x < math.inf), default=_REACH)


def wedges(model: Model, active: Collection[int]) -> Iterator[Wedge]:
    """Those of the sensors that have views, the active ones last."""
    alike: dict[tuple[bool, Sector], list[str]] = {}
    for index, sensor in enumerate(model.sensors):
        if sensor.geometry.view:
            alike.setdefault((index in active, sensor.geometry.view), []).append(sensor.name)
    farthest = reach(model)
    for (is_active, view), names in sorted(alike.items(), key=lambda item: item[0][0]):
        # Active names go further out, so that they do not cover those of spares with that view.
        share = 0.93 if view.width_deg > 180 else 0.75 if is_active else 0.5
        distance = view.near + share * (min(view.far, farthest) - view.near)
        label_at = cmath.rect(distance, math.radians(view.facing_deg))
        yield Wedge(tuple(names), is_active, view.outline(farthest), label_at)


def holes(model: Model, active: Collection[int]) -> list[list[complex]]:
    """The outline of each sector in which no active sensor reads a class."""
    return [each.outline(reach(model)) for each in model.zones.sectors(model.unseen(active))]
