"""Saying what may have been meant by a topic that a bag, or the live graph, lacks."""

from collections.abc import Collection, Iterator, Mapping

from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.errors import nearest, quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.sources.routes import DIAGNOSTICS_TOPIC, Route

_MISSPELT = 0.8  # how alike a topic of another type must be, to be suggested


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
        self._flag = "diagnostics_topic:=" if live else "--diagnostics-topic "

    def has(self, route: Route) -> bool:
        """Whether the route's topic is there, with its type."""
        return self._types.get(route.topic) == route.type

    def lacking(self, route: Route) -> str:
        """Why nothing comes by this route, and the remedy."""
        owners = route.sensors or route.cameras
        owner = f"sensor {quoted(owners[0].name)}" if owners else "diagnostics"
        if route.topic in self._types:
            return (
                f"{owner}: {route.topic} is of type {quoted(self._types[route.topic])} "
                f"{'as published' if self._live else 'in the bag'}, not {route.type}, so it is "
                f"not read{'; correct `type`' if route.sensors else ''}"
            )
        lack = "nothing publishes" if self._live else "the bag has no topic"
        return f"{owner}: {lack} {route.topic}; {self._remedy(route)}"

    def statuses_elsewhere(self, route: Route) -> Iterator[Mismatch]:
        """Signs that the node's diagnostics topic, where no driver was heard, is wrong."""
        usual = (DIAGNOSTICS_TOPIC, f"{self._namespace}/")
        others = [
            topic
            for topic in self._free
            if self._types[topic] == route.type and "diag" in topic and topic.startswith(usual)
        ]
        if others or route.topic != DIAGNOSTICS_TOPIC:
            match = nearest(route.topic, others, 0)
            remedy = f"try {self._flag}{match}" if match else "check that drivers publish there"
            text = f"diagnostics: no status came on {route.topic}, so no ERROR is heard; {remedy}"
            yield Mismatch("", "diagnostics_topic", bool(others), lambda: text)

    def _remedy(self, route: Route) -> str:
        relative = route.topic.removeprefix(self._namespace)
        is_relative = bool(route.sensors) and not route.sensors[0].source.topic.startswith("/")
        for topic in self._free:
            if topic.endswith(relative) and is_relative:
                namespace = topic.removesuffix(relative) or "/"
                flag = "the namespace" if self._live else "--namespace"
                return f"the nearest is {topic}, so try {flag} {namespace}"
        alike = [topic for topic in self._free if self._types[topic] == route.type]
        # A topic that the model reads already is the least likely to have been meant.
        match = (
            next((topic for topic in self._free if topic.endswith(relative)), None)
            or nearest(route.topic, alike)
            or nearest(route.topic, self._free, _MISSPELT)
            or nearest(route.topic, alike, 0)
        )
        if match is not None:
            key = "topic" if route.sensors else "camera_info_topic" if route.cameras else None
            remedy = f"`{key}: {match}`" if key else f"{self._flag}{match}"
            return f"the nearest is {match}, so try {remedy}"
        if self._live:
            return "start its driver, or correct the topic"
        return f"it has no other {route.type}, only {listed(self._types)}"
