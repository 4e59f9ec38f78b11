"""Telling the operator, once, wherever the model does not fit the live traffic."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from rmpis_ros.diagnostics.audit import expected_sensors, mismatches
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.engine.engine import Engine
from rmpis_ros.errors import printable, quoted
from rmpis_ros.ros.graph import is_published, published_topics
from rmpis_ros.sources.routes import Route, plan_routes, plan_switches

_PATIENCE = 4.0  # seconds for discovery, and then for a status, before silence means anything
_GRAPH_EVERY = 4.0  # seconds
_CROWDED_FOR = 5.0  # seconds for which a lack of room for tracks stays a concern
_MOST_LINES = 5  # at one time, so that the node keeps up; the rest come next time


class Auditor:
    """Logs each mismatch once, and keeps the list of the grave ones that last."""

    def __init__(self, node: Any, engine: Engine, diagnostics_topic: str) -> None:
        self._node, self._engine = node, engine
        self._routes = plan_routes(engine.model, diagnostics_topic, node.resolve_topic_name)
        self._switches = plan_switches(engine.model, node.resolve_topic_name)
        self._told: set[tuple[str, str]] = set()
        self._in_graph: list[Mismatch] = []
        self._started = self._looked_at = 0.0
        self.grave: list[str] = []
        """Each as its sensor and kind."""

    def start(self, now: float) -> None:
        """Be patient from now on."""
        self._started = self._looked_at = now

    def audit(self, now: float) -> None:
        """Look again, and log what is new."""
        if now < self._looked_at:
            self.start(now)
        if now >= self._looked_at + _GRAPH_EVERY:
            self._looked_at, self._in_graph = now, list(self._graph_mismatches())
        settled = now >= self._started + _PATIENCE
        found = [*mismatches(self._engine, settled, now - _CROWDED_FOR), *self._in_graph]
        self.grave = [f"{each.sensor} {each.kind}".strip() for each in found if each.grave]
        new = [each for each in found if (each.sensor, each.kind) not in self._told]
        for mismatch in new[:_MOST_LINES]:
            self._told.add((mismatch.sensor, mismatch.kind))
            self._node.get_logger().warning(printable(mismatch.explain()))

    def _graph_mismatches(self) -> Iterator[Mismatch]:
        node, model = self._node, self._engine.model
        topics = cache(partial(published_topics, node, self._routes, node.get_namespace()))

        def lacking(route: Route) -> str:
            return topics().lacking(route)

        for route in self._unheard(model.names(expected_sensors(self._engine))):
            if not is_published(node, route):
                name = route.sensors[0].name if route.sensors else route.topic
                yield Mismatch(name, "topic", True, partial(lacking, route))
        if not self._engine.health.matcher.has_heard:
            for route in self._routes:
                if route.diagnostics == [None]:
                    yield from topics().statuses_elsewhere(route)
        for topic, sensors in self._switches.items():
            name, full = min(sensors), node.resolve_topic_name(topic)
            if (name, "enable_topic") not in self._told and not node.count_subscribers(full):
                text = (
                    f"sensor {quoted(name)}: nothing subscribes to {full}, so no driver is "
                    "switched; correct or remove `enable_topic`"
                )
                yield Mismatch(name, "enable_topic", False, partial(str, text))

    def _unheard(self, expected: Sequence[str]) -> Iterator[Route]:
        model, received = self._engine.model, self._engine.counts.received
        silent = {name for name in expected if not received[model.index(name)]}
        silent -= set(self._engine.planner.settings.exclude)
        for route in self._routes:
            if any(route.diagnostics) or any(each.name in silent for each in route.sensors):
                yield route
