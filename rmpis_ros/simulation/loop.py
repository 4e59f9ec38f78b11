"""A scenario played over and over against someone else's clock."""

import math
from collections.abc import Iterable, Iterator

from rmpis_ros.model.field_check import SlotsOf
from rmpis_ros.model.field_types import Message
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.scenario import Position, Scenario
from rmpis_ros.simulation.simulation import Simulation

_LEAP = 10.0  # seconds; a backlog longer than this would only overflow the listeners' queues
_PRESENT = 1.0  # seconds, in which every status and the truth are sent at least once


class ScenarioLoop:
    """Starts the scenario at the first time it is given, and again when time goes back.

    What it has been told about the world outside carries over from one pass to the next.
    """

    def __init__(
        self,
        model: Model,
        scenario: Scenario,
        diagnostics_topic: str,
        slots_of: SlotsOf | None = None,
    ) -> None:
        self._setup = model, scenario, diagnostics_topic, slots_of
        self._duration = scenario.duration
        self._simulation = Simulation(*self._setup)
        self.topics = self._simulation.topics
        self.positions: dict[str, Position] = {}
        self._active: tuple[str, ...] = ()
        self._enabled: dict[str, bool] = {}
        self._origin = self._now = math.inf

    @property
    def faults(self) -> dict[str, str]:
        """The kind of fault that each sensor suffers now."""
        return self._simulation.faults.kinds

    def until(self, now: float) -> Iterator[Message]:
        """The messages that have come due."""
        if now < self._now:
            self._restart(now)
        leapt, self._now = now > self._now + _LEAP, now
        laps, elapsed = divmod(now - self._origin, self._duration)
        if laps:
            if not leapt:
                yield from self._simulation.until(self._duration)
            self._restart(now - elapsed)
        if leapt:
            self._simulation.skip_to(elapsed)
        for message in self._simulation.until(elapsed):
            # Faults that came and went within a leap are no news.
            if not leapt or message.time >= elapsed - _PRESENT:
                yield message

    def set_active(self, sensors: Iterable[str]) -> None:
        """As `Simulation.set_active`."""
        self._active = tuple(sensors)
        self._simulation.set_active(self._active)

    def set_enabled(self, enable_topic: str, on: bool) -> None:
        """As `Simulation.set_enabled`."""
        self._enabled[enable_topic] = on
        self._simulation.set_enabled(enable_topic, on)

    def set_position(self, pose_topic: str, position: Position) -> None:
        """As `Simulation.set_position`."""
        self.positions[pose_topic] = position
        self._simulation.set_position(pose_topic, position)

    def _restart(self, origin: float) -> None:
        self._origin = origin
        self._simulation = Simulation(*self._setup)
        self._simulation.set_active(self._active)
        for topic, on in self._enabled.items():
            self._simulation.set_enabled(topic, on)
        for topic, position in self.positions.items():
            self._simulation.set_position(topic, position)
