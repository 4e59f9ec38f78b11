"""Telling the operator, once, wherever the model does not fit the live traffic."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from rmpis_ros.diagnostics.audit import mismatches
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.engine.snapshot import Snapshot
from rmpis_ros.errors import printable, quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import Model
from rmpis_ros.ros.graph import is_published, published_topics
from rmpis_ros.sources.routes import Route, plan_routes, plan_switches

_PATIENCE = 4.0  # seconds for discovery, and then for a status, before silence means anything
_GRAPH_EVERY = 4.0  # seconds
_CROWDED_FOR = 5.0  # seconds for which a lack of room for tracks stays a concern
_MOST_LINES = 5  # at one time, so that the node keeps up; the rest come next time


class Auditor:
    """Logs each mismatch once, and keeps the list of the grave ones that last."""

    def __init__(self, node: Any, model: Model, diagnostics_topic: str) -> None:
        self._node = node
        self._routes = plan_routes(model, diagnostics_topic, node.resolve_topic_name)
        self._switches = plan_switches(model, node.resolve_topic_name)
        self.start(0.0)

    def start(self, now: float) -> None:
        """Forget what was found, and be patient from now on."""
        self._started = self._looked_at = now
        self._told: set[tuple[str, str]] = set()
        self._in_graph: list[Mismatch] = []
        self.grave: list[str] = []
        """Each as its sensor and kind."""

    def audit(self, now: float, state: Snapshot) -> None:
        """Look again, and log what is new."""
        if now >= self._looked_at + _GRAPH_EVERY:
            self._looked_at, self._in_graph = now, list(self._graph_mismatches(state))
        settled = now >= self._started + _PATIENCE
        found = [*mismatches(state, settled, now - _CROWDED_FOR), *self._in_graph]
        self.grave = [f"{each.sensor} {each.kind}".strip() for each in found if each.grave]
        new = [each for each in found if (each.sensor, each.kind) not in self._told]
        for mismatch in new[:_MOST_LINES]:
            self._told.add((mismatch.sensor, mismatch.kind))
            self._node.get_logger().warning(printable(mismatch.explain()))

    def _graph_mismatches(self, state: Snapshot) -> Iterator[Mismatch]:
        node = self._node
        topics = cache(partial(published_topics, node, self._routes, node.get_namespace()))

        def lacking(route: Route) -> str:
            return topics().lacking(route)

        for route in self._unheard(state):
            if not is_published(node, route):
                name = route.sensors[0].name if route.sensors else route.topic
                yield Mismatch(name, "topic", True, partial(lacking, route))
        if not state.matcher.has_heard:
            for route in self._routes:
                if route.diagnostics == [None]:
                    yield from topics().statuses_elsewhere(route)
        own = map(node.resolve_topic_name, ("~/active_sensors", *self._switches))
        if shared := [topic for topic in own if node.count_publishers(topic) > 1]:
            text = (
                f"another node publishes this selector's topics: {listed(shared)}. Two selectors "
                "would switch the drivers back and forth; stop one, or give it its own namespace. "
                "A selector that was killed is listed for some 20 s more"
            )
            yield Mismatch("", "second_selector", True, partial(str, text))
        for topic, sensors in self._switches.items():
            name, full = min(sensors), node.resolve_topic_name(topic)
            if (name, "enable_topic") not in self._told and not node.count_subscribers(full):
                text = (
                    f"sensor {quoted(name)}: nothing subscribes to {full}, so no driver is "
                    "switched; correct or remove `enable_topic`"
                )
                yield Mismatch(name, "enable_topic", False, partial(str, text))

    def _unheard(self, state: Snapshot) -> Iterator[Route]:
        expected = (state.sensors[index] for index in state.expected)
        silent = {each.sensor.name for each in expected if not each.received}
        silent -= set(state.plan.settings.exclude)
        for route in self._routes:
            if any(route.diagnostics) or any(each.name in silent for each in route.sensors):
                yield route
