"""The closed loop: a simulation feeds an engine, whose active set the simulation is told."""

import math
from collections.abc import Iterator

from rmpis_ros.engine.engine import DISCOVERY, TICK, Engine
from rmpis_ros.events import Output, SetChange
from rmpis_ros.model.field_check import SlotsOf
from rmpis_ros.model.field_types import Message
from rmpis_ros.simulation.scenario import Scenario
from rmpis_ros.simulation.simulation import Simulation
from rmpis_ros.sources.routes import DIAGNOSTICS_TOPIC, Address, plan_routes, plan_switches


class Mission:
    """What the two nodes would do together, with no ROS and no delays.

    Iterate over it, once, for each message followed by the outputs that it caused. The engine
    must be new; at each step it is as of the latest message.
    """

    def __init__(self, engine: Engine, scenario: Scenario, slots_of: SlotsOf | None = None) -> None:
        self.engine = engine
        self.simulation = Simulation(engine.model, scenario, slots_of=slots_of)
        self._duration = scenario.duration
        self._resolve = Address().resolve
        routes = plan_routes(engine.model, DIAGNOSTICS_TOPIC, self._resolve)
        self._routes = {(route.topic, route.type): route for route in routes}
        self._switches = plan_switches(engine.model, str)

    def __iter__(self) -> Iterator[Message | Output]:
        yield from self.follow(self.engine.start(0.0, grace=DISCOVERY))
        for tick in range(1, math.ceil(self._duration / TICK) + 1):
            time = min(tick * TICK, self._duration)
            for message in self.simulation.until(time):
                outputs = self._feed(message)
                yield message
                yield from self.follow(outputs)
            yield from self.follow(self.engine.tick(time))

    def _feed(self, message: Message) -> list[Output]:
        time, topic, type_name, fields = message
        route = self._routes.get((self._resolve(topic), type_name))
        return route.deliver(self.engine, time, fields) if route else []

    def follow(self, outputs: list[Output]) -> list[Output]:
        """Switch the simulated drivers, if these outputs of the engine call for that."""
        if any(isinstance(output, SetChange) for output in outputs):
            active = self.engine.active
            self.simulation.set_active(active)
            for topic, sensors in self._switches.items():
                self.simulation.set_enabled(topic, not sensors.isdisjoint(active))
        return outputs
