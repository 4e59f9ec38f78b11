"""The tree of frames, from `/tf` and `/tf_static`.

tf2 has no ROS-free Python, and replay must give what the node gives, so the lookup is here. Unlike
tf2 it never waits: past the newest transform it carries the motion on for a moment.
"""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from rmpis_ros import limits
from rmpis_ros.errors import nearest, quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.sources.fields import member, number, seconds_of
from rmpis_ros.sources.places.poses import Pose

_MEMORY = 10.0  # seconds
_MOST_SAMPLES = 4000
_LEEWAY = 1.0  # seconds that a stamp may lie outside them, and still be on the same clock
_FARTHEST = 1e8  # metres


class NoTransformError(LookupError):
    """The message names the frames, and what is wrong."""


@dataclass
class _Link:
    """Where a frame has been in its parent."""

    parent: str
    is_static: bool
    stamps: list[float] = field(default_factory=list)
    poses: list[Pose] = field(default_factory=list)
    heard: float = 0.0
    """When the last one arrived."""
    pause: float = 0.0
    """The longest recent wait for one."""

    def add(self, time: float, stamp: float, pose: Pose) -> None:
        self.pause = max(time - self.heard, 0.9 * self.pause) if self.stamps else 0.0
        self.heard = time
        if self.is_static or (self.stamps and abs(stamp - self.stamps[-1]) > _MEMORY):
            self.stamps, self.poses = [], []
        place = bisect_left(self.stamps, stamp)
        end = place + (self.stamps[place : place + 1] == [stamp])
        self.stamps[place:end], self.poses[place:end] = [stamp], [pose]
        old = max(bisect_left(self.stamps, stamp - _MEMORY), len(self.stamps) - _MOST_SAMPLES)
        del self.stamps[:old], self.poses[:old]

    def at(self, stamp: float | None) -> Pose:
        """The pose at a time; or the newest, if that is 0 as in tf2, or on some other clock."""
        stamps = self.stamps
        if not stamp or stamp == stamps[-1] or len(stamps) < 2:
            return self.poses[-1]
        if not stamps[0] - _LEEWAY <= stamp <= stamps[-1] + _LEEWAY:
            return self.poses[-1]
        after = min(max(bisect_left(stamps, stamp), 1), len(stamps) - 1)
        share = (stamp - stamps[after - 1]) / (stamps[after] - stamps[after - 1])
        return self.poses[after - 1].towards(self.poses[after], min(max(share, 0.0), 2.0))


class Frames:
    """Times are those of arrival, and stamps those of headers."""

    def __init__(self, patience: float) -> None:
        """A transform that came once, and not as a static one, holds for `patience` seconds."""
        self._patience = patience
        self._links: dict[str, _Link] = {}
        self.refused = 0
        """How many transforms were unfit."""
        self.last_refusal = ""

    def restart(self) -> None:
        """Forget all that moves, as time has started afresh."""
        self._links = {child: link for child, link in self._links.items() if link.is_static}
        self.last_refusal = ""

    @property
    def names(self) -> set[str]:
        """Of every frame."""
        return {name for child, link in self._links.items() for name in (child, link.parent)}

    def lineage(self, frame: str) -> list[str]:
        """A frame and those above it, as far as they are known."""
        with suppress(NoTransformError):
            return self._ancestors(frame)
        return [frame]

    def moves(self, frame: str) -> bool:
        """Whether a transform above a frame is not a static one."""
        return any(not self._links[each].is_static for each in self.lineage(frame)[:-1])

    def hear(self, time: float, message: Any, is_static: bool) -> None:
        """Take in a TFMessage."""
        for each in member(message, "transforms", ()):
            header, transform = member(each, "header"), member(each, "transform")
            parent, child = frame_of(header), str(member(each, "child_frame_id", "")).lstrip("/")
            try:
                pose = _pose(member(transform, "translation"), member(transform, "rotation"))
                link = self._link(parent, child, is_static)
            except ValueError as error:
                self.refused += 1
                self.last_refusal = f"that from {quoted(parent)} to {quoted(child)}, {error}"
            else:
                link.add(time, seconds_of(header) or 0.0, pose)

    def lookup(self, time: float, source: str, target: str, stamp: float | None) -> Pose:
        """Where `source` is in `target`."""
        try:
            up, down = self._ancestors(source), self._ancestors(target)
            common = next((frame for frame in up if frame in down), None)
            if common is None:
                raise NoTransformError(self._apart(up, down))
            rising, falling = (
                self._climb(time, way[: way.index(common)], stamp) for way in (up, down)
            )
        except NoTransformError as error:
            raise NoTransformError(
                f"no transform from {quoted(source)} to {quoted(target)}: {error}"
            ) from None
        return rising if common == target else falling.inverse().of(rising)

    def _link(self, parent: str, child: str, is_static: bool) -> _Link:
        if not parent or not child or parent == child or len(parent + child) > limits.TEXT_LENGTH:
            raise ValueError("which are not two frames")
        link = self._links.get(child)
        if link is None and len(self._links) >= limits.FRAMES:
            # Detectors that give each object a frame must not shut the robot's own out.
            moving = {name: each.heard for name, each in self._links.items() if not each.is_static}
            if not moving:
                raise ValueError(f"which is over the limit of {limits.FRAMES:,} frames")
            del self._links[min(moving, key=moving.__getitem__)]
        if link is None or (link.parent, link.is_static) != (parent, is_static):
            link = self._links[child] = _Link(parent, is_static)
        return link

    def _ancestors(self, frame: str) -> list[str]:
        way = {frame: None}
        while frame in self._links:
            frame = self._links[frame].parent
            if frame in way:
                raise NoTransformError(
                    f"the frames {listed(way)} form a loop; give each one parent"
                )
            way[frame] = None
        return list(way)

    def _climb(self, time: float, frames: list[str], stamp: float | None) -> Pose:
        pose = None
        for frame in frames:
            link = self._links[frame]
            patience = max(3 * link.pause, _LEEWAY) if link.pause else self._patience
            if not link.is_static and time > link.heard + patience:
                raise NoTransformError(
                    f"that from {quoted(link.parent)} to {quoted(frame)} last came "
                    f"{time - link.heard:.1f} s ago; check its publisher"
                )
            pose = link.at(stamp) if pose is None else link.at(stamp).of(pose)
        return pose or Pose()

    def _apart(self, *ways: list[str]) -> str:
        if not (known := self.names):
            return "none has come on /tf or /tf_static"
        for frame in (way[0] for way in ways if way[0] not in known):
            match = nearest(frame, sorted(known))
            hint = f"the nearest is {quoted(match)}" if match else f"it has {listed(sorted(known))}"
            return f"/tf has no frame {quoted(frame)}; {hint}"
        return f"nothing links {quoted(ways[0][-1])} with {quoted(ways[1][-1])}; publish that"


def frame_of(header: Any) -> str:
    """The frame that a header names, as tf2 spells it."""
    return str(member(header, "frame_id", "")).lstrip("/")


def _pose(translation: Any, rotation: Any) -> Pose:
    s, t, u = [number(member(translation, axis, 0.0)) for axis in "xyz"]
    x, y, z, w = [number(member(rotation, axis, 0.0)) for axis in "xyzw"]
    if not math.hypot(s, t, u) < _FARTHEST:
        raise ValueError("whose translation is no finite distance")
    if not 0.9 < (size := math.hypot(x, y, z, w)) < 1.1:
        raise ValueError(f"whose quaternion has the length {size:.3g}, not 1")
    return Pose((s, t, u), (x / size, y / size, z / size, w / size))
