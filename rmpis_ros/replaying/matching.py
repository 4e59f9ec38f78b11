"""Which of a bag's topics a selector would listen to, and for which sensors."""

from collections.abc import Iterable

from rmpis_ros.bags.records import Channel
from rmpis_ros.errors import InputError, nearest, quoted
from rmpis_ros.model.types import Model
from rmpis_ros.runtime.routes import (
    DIAGNOSTIC_ARRAY,
    DIAGNOSTICS_TOPIC,
    Address,
    Route,
    plan_routes,
)
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC

_MOST_NAMED = 50  # topics that the bag lacks; each takes a search for the nearest


def match_routes(
    model: Model, address: Address, channels: list[Channel]
) -> tuple[dict[Channel, Route], list[str]]:
    """The route of each channel that has one, and a warning for each topic that the bag lacks.

    It is an error if the bag has no sensor's topic at all.
    """
    truth = Route(address.resolve(GROUND_TRUTH_TOPIC), DIAGNOSTIC_ARRAY)
    planned = plan_routes(model, address.diagnostics_topic, address.resolve)
    routes = {(route.topic, route.type): route for route in [truth, *planned]}
    matched = {each: routes[key] for each in channels if (key := _key(each)) in routes}
    found = set(map(_key, matched))
    missing = [route for key, route in routes.items() if key not in found]
    topics = _Topics(channels, {topic for topic, _ in routes}, address)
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

    def __init__(self, channels: Iterable[Channel], taken: set[str], address: Address) -> None:
        self._types = dict(map(_key, channels))
        self._free = sorted(self._types.keys() - taken)
        self._namespace = address.namespace.rstrip("/")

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
