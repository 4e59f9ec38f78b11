"""What the live ROS graph has."""

from collections.abc import Sequence
from typing import Any

from rmpis_ros.diagnostics.topics import Topics
from rmpis_ros.sources.routes import Route


def is_published(node: Any, route: Route) -> bool:
    """Whether anyone publishes the route's topic, with its type."""
    return route.type in _published_types(node, route.topic)


def published_topics(node: Any, routes: Sequence[Route], namespace: str) -> Topics:
    """The topics that have a publisher, other than the node's own outputs."""
    wanted = {route.topic: route.type for route in routes}
    types = {}
    for topic, _ in node.get_topic_names_and_types():
        is_own = topic.startswith(f"{node.get_fully_qualified_name()}/") and topic not in wanted
        if not is_own and (found := _published_types(node, topic)):
            types[topic] = wanted[topic] if wanted.get(topic) in found else found[0]
    return Topics(types, wanted, namespace, live=True)


def _published_types(node: Any, topic: str) -> list[str]:
    if not node.count_publishers(topic):  # far quicker
        return []
    return [each.topic_type for each in node.get_publishers_info_by_topic(topic)]
