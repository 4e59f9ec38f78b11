"""Which of a bag's topics a selector would listen to, and for which sensors."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from rmpis_ros.bags.records import Channel
from rmpis_ros.errors import InputError, nearest, quoted
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.model.types import Model, Sensor
from rmpis_ros.simulation.messages import DIAGNOSTIC_ARRAY, GROUND_TRUTH_TOPIC
from rmpis_ros.simulation.simulation import DIAGNOSTICS_TOPIC

_NODE = "sensor_selector"
_MOST_NAMED = 50  # topics that the bag lacks; each takes a search for the nearest


def namespace_name(value: object) -> str:
    """A namespace in its full spelling, such as `/` or `/boat1`."""
    text = str(value).strip("/")
    return topic_name(f"/{text}") if text else "/"


@dataclass(frozen=True)
class Wiring:
    """Where the selector is, as its launch arguments of the same names say."""

    namespace: str = "/"
    diagnostics_topic: str = DIAGNOSTICS_TOPIC

    def resolve(self, topic: str) -> str:
        """The full name of a topic, as the node would resolve it."""
        if topic.startswith("/"):
            return topic
        return f"{self.namespace.rstrip('/')}/{topic.replace('~', _NODE)}"


@dataclass
class Route:
    """What a selector does with one topic of one type."""

    topic: str
    type: str
    sensors: list[Sensor] = field(default_factory=list)
    diagnostics: list[str | None] = field(default_factory=list)
    """Each `diagnostics_topic` that resolves to it, spelt as in the model."""
    is_truth: bool = False


def plan_routes(model: Model, wiring: Wiring) -> list[Route]:
    """A route for each topic that matters to this model."""
    routes: dict[tuple[str, str], Route] = {}

    def route(topic: str, type_name: str) -> Route:
        key = wiring.resolve(topic), type_name
        return routes.setdefault(key, Route(*key))

    for sensor in model.sensors:
        route(sensor.topic, sensor.type).sensors.append(sensor)
    for topic in dict.fromkeys(sensor.diagnostics_topic for sensor in model.sensors):
        route(topic or wiring.diagnostics_topic, DIAGNOSTIC_ARRAY).diagnostics.append(topic)
    route(GROUND_TRUTH_TOPIC, DIAGNOSTIC_ARRAY).is_truth = True
    return list(routes.values())


def match_routes(
    model: Model, wiring: Wiring, channels: list[Channel]
) -> tuple[dict[Channel, Route], list[str]]:
    """The route of each channel that has one, and a warning for each topic that the bag lacks.

    It is an error if the bag has no sensor's topic at all.
    """
    routes = {(route.topic, route.type): route for route in plan_routes(model, wiring)}
    matched = {each: routes[key] for each in channels if (key := _key(each)) in routes}
    found = set(map(_key, matched))
    missing = [route for key, route in routes.items() if key not in found]
    topics = _Topics(channels, {topic for topic, _ in routes}, wiring)
    sensors = [route for route in missing if route.sensors]
    if not any(route.sensors for route in matched.values()):
        causes = "; ".join(map(topics.lacking, sensors[:3]))
        raise InputError(f"the bag has none of the model's topics: {causes}")
    # Many robots publish no diagnostics, so the lack of the default topic alone is no surprise.
    has_statuses = any(each.type == DIAGNOSTIC_ARRAY for each in channels if each not in matched)
    lacking = sensors + [
        route
        for route in missing
        if route.diagnostics
        and (has_statuses or route.topic != DIAGNOSTICS_TOPIC or any(route.diagnostics))
    ]
    warnings = [topics.lacking(route) for route in lacking[:_MOST_NAMED]]
    if lacking[_MOST_NAMED:]:
        warnings.append(f"the bag lacks {len(lacking) - _MOST_NAMED} more of the model's topics")
    return matched, warnings


def _key(channel: Channel) -> tuple[str, str]:
    """Some writers leave out a topic's leading slash, or the `msg` in a type."""
    type_name = channel.type.replace("/", "/msg/") if channel.type.count("/") == 1 else channel.type
    return f"/{channel.topic.removeprefix('/')}", type_name


class _Topics:
    """The topics that a bag does have, for saying what may have been meant."""

    def __init__(self, channels: Iterable[Channel], taken: set[str], wiring: Wiring) -> None:
        self._types = dict(map(_key, channels))
        self._free = sorted(self._types.keys() - taken)
        self._namespace = wiring.namespace.rstrip("/")

    def lacking(self, route: Route) -> str:
        owner = f"sensor {quoted(route.sensors[0].name)}" if route.sensors else "diagnostics"
        if route.topic in self._types:
            return (
                f"{owner}: {route.topic} is of type {quoted(self._types[route.topic])} in the bag, "
                f"not {route.type}, so it is not read{'; correct `type`' if route.sensors else ''}"
            )
        lack = f"{owner}: the bag has no topic {route.topic}"
        relative = route.topic.removeprefix(self._namespace)
        for topic in self._free:
            if topic.endswith(relative):
                namespace = topic.removesuffix(relative) or "/"
                remedy = f"--namespace {namespace}"
                if not route.sensors or route.sensors[0].topic.startswith("/"):
                    remedy = (
                        f"`topic: {topic}`" if route.sensors else f"--diagnostics-topic {topic}"
                    )
                return f"{lack}; the nearest is {topic}, so try {remedy}"
        # A topic that the model reads already is the least likely to have been meant.
        match = nearest(route.topic, self._free) or nearest(route.topic, self._types, 0)
        return f"{lack}; the nearest is {match}"
