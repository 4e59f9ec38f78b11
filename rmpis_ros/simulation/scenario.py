"""A scenario as the rest of the package sees it. `simulation.reader` loads one from a file."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.places.poses import Flat

FaultKind = Literal["error", "silence", "flapping", "jam", "stuck", "spoof"]
Position = tuple[float, float, float]

UNREPORTED = ("jam", "stuck", "spoof")
"""The kinds in which the status stays OK."""

_STAY = 6.0  # seconds for which the default scenario's targets keep a class
_MOST_STAYS = 20


class Course(NamedTuple):
    """A straight line at a steady speed. Each is x + iy."""

    start: complex = 0j
    """The position at time 0."""
    velocity: complex = 0j

    def at(self, time: float) -> complex:
        """The position at a time."""
        return self.start + time * self.velocity


@dataclass(frozen=True)
class Target:
    """One track being of one class from `start` until just before `end`."""

    track: str
    true_class: str
    start: float = 0.0
    end: float = math.inf
    pose_topic: str | None = None
    hidden_from: frozenset[str] = frozenset()
    """The sensors that never report on it."""
    course: Course | None = None


@dataclass(frozen=True)
class Fault:
    """Something wrong from `start` until just before `end`, when its victims recover."""

    kind: FaultKind = "error"
    sensors: tuple[str, ...] = ()
    adversary: int = 0
    """If positive, the victims are that many platforms: the worst loss for the active set."""
    start: float = 0.0
    end: float = math.inf
    period: float | None = None
    """Seconds between an adversary's strikes, or for one cycle of flapping."""
    cause: str = "simulated fault"
    """The text of the victims' diagnostic status."""
    spoofed_class: str | None = None
    """What a spoof makes every target seem. If None, whatever is the dearest mistake for each."""


class Robot(NamedTuple):
    """The body that views are about. It keeps its course while it turns."""

    course: Course = Course()
    heading: float = 0.0
    turn_rate: float = 0.0

    def at(self, time: float) -> Flat:
        """Where `base_frame` is."""
        return Flat(self.course.at(time), cmath.rect(1, self.heading + self.turn_rate * time))


@dataclass(frozen=True)
class Mount:
    """Where a sensor is and how far it sees. `reader.MOUNT_KEYS` describes the fields."""

    reach: float | None = None
    pose_topic: str | None = None
    external: bool = False
    course: Course | None = None
    heading: float | None = None
    misses: float = 0.0
    clutter: float = 0.0


@dataclass(frozen=True)
class Scenario:
    """What happens, in seconds from 0 to `duration`."""

    duration: float
    targets: tuple[Target, ...]
    faults: tuple[Fault, ...] = ()
    seed: int = 0
    mounts: Mapping[str, Mount] = field(default_factory=dict)
    robot: Robot | None = None

    def pose_of(self, sensor: Sensor, time: float, poses: Mapping[str, Position]) -> Flat | None:
        """Where a sensor is, and which way it looks; None while that is unknown.

        One that has no place of its own rides on the robot.
        """
        mount, view = self.mounts.get(sensor.name, Mount()), sensor.geometry.view
        body = (self.robot or Robot()).at(time)
        if mount.pose_topic is not None:
            if mount.pose_topic not in poses:
                return None
            body = Flat(complex(*poses[mount.pose_topic][:2]))
        elif mount.course is not None:
            body = Flat(mount.course.at(time))
        facing = math.radians(view.facing_deg) if view else 0.0
        heading = facing if mount.heading is None else mount.heading
        return Flat(body.shift, body.turn * cmath.rect(1, heading))

    @property
    def pose_topics(self) -> tuple[str, ...]:
        """The topics that say where targets and sensors are."""
        topics = [target.pose_topic for target in self.targets]
        topics += [mount.pose_topic for mount in self.mounts.values()]
        return tuple(sorted({topic for topic in topics if topic is not None}))

    def present(self, time: float) -> list[Target]:
        """The targets that are there at `time`."""
        return [target for target in self.targets if target.start <= time < target.end]


def adversary(platforms: int, start: float, end: float, kind: FaultKind = "error") -> Fault:
    """One strike on the active set."""
    return Fault(kind, adversary=platforms, start=start, end=end, cause="hit by the adversary")


def default_scenario(model: Model) -> Scenario:
    """A scenario for any model: targets go through the classes, and an adversary comes and goes."""
    tracked = frozenset(sensor.name for sensor in model.sensors if sensor.has_tracks)
    # Numbers suit a track field of any type, which the default track's name does not.
    tracks = dict.fromkeys(("1", "2"), frozenset[str]()) if tracked else {}
    if len(tracked) < len(model.sensors):
        tracks[DEFAULT_TRACK] = tracked
    stays = min(max(len(model.classes), 4), _MOST_STAYS)
    targets = tuple(
        Target(
            track,
            model.classes[(stay + offset) % len(model.classes)],
            start=stay * _STAY,
            end=(stay + 1) * _STAY,
            hidden_from=hidden_from,
        )
        for offset, (track, hidden_from) in enumerate(tracks.items())
        for stay in range(stays)
    )
    faults = tuple(
        adversary(max(model.failures, 1), (stay + 0.25) * _STAY, (stay + 0.75) * _STAY)
        for stay in range(1, stays, 2)
    )
    return Scenario(stays * _STAY, targets, faults)
