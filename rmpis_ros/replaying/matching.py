"""Which of a bag's topics a selector would listen to, and for which sensors."""

from rmpis_ros.bags.records import Channel
from rmpis_ros.diagnostics.topics import Topics
from rmpis_ros.errors import InputError
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.sources.routes import (
    DIAGNOSTIC_ARRAY,
    DIAGNOSTICS_TOPIC,
    Address,
    Route,
    plan_routes,
)

_MOST_NAMED = 50  # topics that the bag lacks; each takes a search for the nearest


def find_routes(
    model: Model, address: Address, channels: list[Channel]
) -> tuple[list[Route], dict[Channel, Route], Topics]:
    """Every route, with that of the ground truth; the channels that have one; and the topics."""
    truth = Route(address.resolve(GROUND_TRUTH_TOPIC), DIAGNOSTIC_ARRAY)
    planned = plan_routes(model, address.diagnostics_topic, address.resolve)
    routes = {(route.topic, route.type): route for route in [truth, *planned]}
    matched = {each: routes[key] for each in channels if (key := channel_key(each)) in routes}
    types = dict(
        map(channel_key, [*channels, *matched])
    )  # of a topic's types, the wanted one counts
    topics = Topics(types, {topic for topic, _ in routes}, address.namespace)
    return list(routes.values()), matched, topics


def match_routes(
    model: Model, address: Address, channels: list[Channel]
) -> tuple[dict[Channel, Route], list[str]]:
    """The route of each channel that has one, and a warning for each topic that the bag lacks.

    It is an error if the bag has no sensor's topic at all.
    """
    routes, matched, topics = find_routes(model, address, channels)
    missing = [route for route in routes if not topics.has(route)]
    sensors = [route for route in missing if route.sensors]
    if not any(route.sensors for route in matched.values()):
        causes = "; ".join(map(topics.lacking, sensors[:3]))
        raise InputError(f"the bag has none of the model's topics: {causes}")
    # Many robots publish no diagnostics, so the lack of the default topic alone is no surprise.
    has_statuses = any(each.type == DIAGNOSTIC_ARRAY for each in channels if each not in matched)
    lacking = sensors + [route for route in missing if route.cameras]
    lacking += [
        route
        for route in missing
        if route.diagnostics
        and (has_statuses or route.topic != DIAGNOSTICS_TOPIC or any(route.diagnostics))
    ]
    warnings = [topics.lacking(route) for route in lacking[:_MOST_NAMED]]
    if lacking[_MOST_NAMED:]:
        warnings.append(f"the bag lacks {len(lacking) - _MOST_NAMED} more of the model's topics")
    return matched, warnings


def channel_key(channel: Channel) -> tuple[str, str]:
    """Its topic and type. Some writers leave out a leading slash, or the `msg` in a type."""
    type_name = channel.type.replace("/", "/msg/") if channel.type.count("/") == 1 else channel.type
    return f"/{channel.topic.removeprefix('/')}", type_name
