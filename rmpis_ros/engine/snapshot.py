"""The engine's state at one moment. The status, the markers and the audit read nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rmpis_ros.engine.health.matcher import StatusMatcher
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.engine.planning.planner import PlanState
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.sources.intake import Intake
from rmpis_ros.tracking.scanner import Scanner


class SensorState(NamedTuple):
    """How one sensor is doing."""

    sensor: Sensor
    state: State
    usable: bool
    active: bool
    wanted: bool
    """Whether it has been active since the start."""
    discounted: bool
    received: int
    quiet_for: float
    """Seconds for which it has been active, warm and silent since its last message."""


@dataclass(frozen=True)
class Snapshot:
    """The tracks cost more to describe, and so come apart, from `Engine.classifications`."""

    model: Model
    sensors: tuple[SensorState, ...]
    reason: str
    """Why the active set last changed."""
    plan: PlanState
    used: int
    dropped: Mapping[str, int]
    frame: str | None
    """That of the tracks' positions, if it is known."""
    tracks_evicted: int
    crowded_at: float
    """When there was last no room for all the tracks in view."""
    disputes: Mapping[tuple[str, ...], float]
    """Sensors that contradicted each other with no telling which was wrong, and when last."""
    conflicts: Mapping[str, tuple[str, float]]
    """For a sensor with bearings, the last track whose positions it contradicted, and when."""
    unread: Mapping[tuple[str, bool], tuple[str, float]]
    """As `Oversight.unread`."""

    # The records of what was odd in the traffic. They are large, and so are not copied.
    scanners: tuple[Scanner, ...]
    intake: Intake
    matcher: StatusMatcher

    @property
    def active(self) -> tuple[str, ...]:
        """The names of the active sensors."""
        return tuple(each.sensor.name for each in self.sensors if each.active)

    @property
    def coverage(self) -> tuple[list[int], list[int] | None]:
        """The active sensors, and those that the worst attack leaves if that is known."""
        active = [index for index, each in enumerate(self.sensors) if each.active]
        return active, self.plan.solution.survivors if self.plan.solution else None

    @property
    def expected(self) -> list[int]:
        """The sensors that should have spoken: all but those that were only ever switched off."""
        numbered = enumerate(self.sensors)
        return [i for i, each in numbered if each.wanted or not each.sensor.health.enable_topic]
