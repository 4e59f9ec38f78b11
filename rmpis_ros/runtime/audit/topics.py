"""Saying what may have been meant by a topic that a bag, or the live graph, lacks."""

from collections.abc import Collection, Mapping

from rmpis_ros.errors import nearest, quoted
from rmpis_ros.runtime.routes import Route


class Topics:
    """The topics that there are."""

    def __init__(
        self, types: Mapping[str, str], taken: Collection[str], namespace: str, live: bool = False
    ) -> None:
        """`types` gives the type of each. The model reads those that are `taken`."""
        self._types = types
        self._free = sorted(types.keys() - set(taken))
        self._namespace = namespace.rstrip("/")
        self._live = live

    def has(self, route: Route) -> bool:
        """Whether the route's topic is there, with its type."""
        return self._types.get(route.topic) == route.type

    def lacking(self, route: Route) -> str:
        """Why nothing comes by this route, and the remedy."""
        owner = f"sensor {quoted(route.sensors[0].name)}" if route.sensors else "diagnostics"
        if route.topic in self._types:
            return (
                f"{owner}: {route.topic} is of type {quoted(self._types[route.topic])} "
                f"{'as published' if self._live else 'in the bag'}, not {route.type}, so it is "
                f"not read{'; correct `type`' if route.sensors else ''}"
            )
        lack = "nothing publishes" if self._live else "the bag has no topic"
        return f"{owner}: {lack} {route.topic}; {self._remedy(route)}"

    def _remedy(self, route: Route) -> str:
        relative = route.topic.removeprefix(self._namespace)
        is_relative = bool(route.sensors) and not route.sensors[0].topic.startswith("/")
        for topic in self._free:
            if topic.endswith(relative) and is_relative:
                namespace = topic.removesuffix(relative) or "/"
                flag = "the namespace" if self._live else "--namespace"
                return f"the nearest is {topic}, so try {flag} {namespace}"
        alike = [topic for topic in self._free if self._types[topic] == route.type]
        # A topic that the model reads already is the least likely to have been meant.
        match = (
            next((topic for topic in self._free if topic.endswith(relative)), None)
            or nearest(route.topic, self._free)
            or nearest(route.topic, alike, 0)
        )
        if match is not None:
            flag = "diagnostics_topic:=" if self._live else "--diagnostics-topic "
            remedy = f"`topic: {match}`" if route.sensors else f"{flag}{match}"
            return f"the nearest is {match}, so try {remedy}"
        if self._live:
            return "start its driver, or correct the topic"
        return f"the nearest is {nearest(route.topic, self._types, 0)}"
