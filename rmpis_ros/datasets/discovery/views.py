"""Where each sensor looks, as a trip shows it."""

import cmath
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from rmpis_ros.arrays import ComplexArray
from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.bags.trace import Trace
from rmpis_ros.model.views import Sector
from rmpis_ros.sources.fields import member, number
from rmpis_ros.sources.places.frames import Frames, NoTransformError
from rmpis_ros.sources.places.lens import Lens
from rmpis_ros.sources.places.locator import optical
from rmpis_ros.sources.places.poses import Pose

_BASES = ("base_link", "base_footprint")
_FEWEST_PLACES = 100
_BLIND = 60.0  # degrees with no place, from which a sensor is taken not to look there
_MARGIN = 5.0  # degrees, on each side of the places
_FARTHER = 1.5  # times as far as its places, from which another sensor's show it to have a range
_STRAYS = 0.002  # the share of the places that may lie anywhere


class Measured(NamedTuple):
    """A view, and what it was measured from."""

    view: Sector
    source: str


def base_frame(frames: Frames) -> str | None:
    """The robot's, if the transforms have one by a usual name."""
    named = (x for base in _BASES for x in sorted(frames.names) if x.rpartition("/")[2] == base)
    return next(named, None)


def views_of(
    traces: Mapping[str, Trace], topics: Mapping[str, Topic], frames: Frames, base: str
) -> dict[str, Measured]:
    """Of the sensors that do not see everywhere."""
    placed = (x.around for x in traces.values() if x.sensor.geometry.position_field)
    everything = np.concatenate([np.zeros(0, complex), *placed])
    found = {}
    for name, trace in traces.items():
        ways = _declared(trace, topics, frames, base)
        measured = next(ways, None) or _reported(trace, everything)
        if measured and (view := _rounded(measured.view)) != Sector():
            found[name] = Measured(view, measured.source)
    return found


def _declared(
    trace: Trace, topics: Mapping[str, Topic], frames: Frames, base: str
) -> Iterator[Measured]:
    """From a sensor's messages and its transform, if that is a fixed one."""
    geometry, topic = trace.sensor.geometry, topics[trace.sensor.source.topic]
    camera = topics.get(geometry.camera_info_topic or "")
    frame = trace.frame or topic.frame or (camera.frame if camera else "")
    try:
        pose = Pose() if frame == base else frames.lookup(0.0, frame, base, None)
    except NoTransformError:
        return
    if camera and (lens := Lens.of(camera.samples[0], geometry)) and lens.width:
        left, right = (math.atan(lens.slopes(column)[0]) for column in (0.0, lens.width))
        facing = cmath.phase(complex(*optical(frame, pose).turned((0.0, 0.0, 1.0))[:2]))
        yield Measured(_between(facing - right, facing - left), "tf and CameraInfo")
    message, facing = topic.samples[0], cmath.phase(pose.flat.turn)
    first, last, half, *limits = (
        number(member(message, name))
        for name in ("angle_min", "angle_max", "field_of_view", "range_min", "range_max")
    )
    is_inverted = pose.turned((0.0, 0.0, 1.0))[2] < 0
    if abs(last - first) > 0:
        edges = sorted(facing + (-each if is_inverted else each) for each in (first, last))
        step = abs(number(member(message, "angle_increment")))
        is_whole = edges[1] - edges[0] + 1.5 * step >= math.tau
        yield Measured(
            _between(edges[0], edges[0] + math.tau if is_whole else edges[1], *limits),
            "tf and the scan's own fields",
        )
    if half > 0:
        limits = [number(member(message, name)) for name in ("min_range", "max_range")]
        yield Measured(
            _between(facing - half / 2, facing + half / 2, *limits), "tf and the range's own fields"
        )


def _reported(trace: Trace, everything: ComplexArray) -> Measured | None:
    """The arc that has its places; and their range, if another sensor has seen much farther.

    A few objects leave gaps by chance. So it counts as blind only where another sensor has
    places, or beside an arc that its own places fill.
    """
    places: ComplexArray = trace.around
    if len(places) < _FEWEST_PLACES:
        return None
    bearings, strays = np.sort(np.angle(places)), int(_STRAYS * len(places))
    wrapped = np.append(bearings, bearings[: strays + 1] + math.tau)
    gaps = wrapped[strays + 1 :] - bearings
    first, last = wrapped[gaps.argmax() + strays + 1], bearings[gaps.argmax()] + math.tau
    margin = math.radians(_MARGIN)
    missed = np.count_nonzero(
        (np.angle(everything) - first + margin) % math.tau > last - first + 2 * margin
    )
    is_filled = np.sort(np.diff(wrapped[: len(bearings) + 1]))[-2 - strays] < margin
    if gaps.max() < math.radians(_BLIND) or not (is_filled or missed > _FEWEST_PLACES / 4):
        margin = math.pi
    farthest = np.quantile(np.abs(everything), 1 - _STRAYS) if len(everything) else 0.0
    far = float(np.quantile(np.abs(places), 1 - _STRAYS))
    has_range = trace.sensor.geometry.position_field and farthest > _FARTHER * far
    view = _between(first - margin, last + margin, 0.0, 1.1 * far if has_range else math.inf)
    return Measured(view, "the places that it reported; widen it if it sees more")


def _between(first: float, last: float, near: float = 0.0, far: float = math.inf) -> Sector:
    """Angles are radians. Ranges that make no sense are no limit."""
    near, far = (near, far) if 0 <= near < far < 1e7 else (0.0, math.inf)
    return Sector(math.degrees(first + last) / 2, min(math.degrees(last - first), 360), near, far)


def _rounded(view: Sector) -> Sector:
    width = max(round(view.width_deg, 1), 0.1)
    facing = round(math.remainder(view.facing_deg, 360), 1) + 0.0 if width < 360 else 0.0
    near, far = (float(f"{each:.3g}") for each in (view.near, view.far))
    return Sector(facing, width, near if near < far else 0.0, max(far, 1e-3))
