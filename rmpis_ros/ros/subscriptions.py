"""One subscription for each topic that the model names, whatever shares it."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message
from rclpy.subscription import SubscriptionEventCallbacks

from rmpis_ros.errors import InputError
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.ros import qos
from rmpis_ros.ros.latched import Twins, only_of
from rmpis_ros.ros.message_types import message_class, sensor_class, slots_of
from rmpis_ros.sources.field_picker import FieldPicker
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.routes import Route, plan_routes

OnMessage = Callable[[Route, Decode | None, Any], None]
"""Takes the part of a route that a message is for, its decoder if it needs one, and the message."""


class Subscriptions:
    """Closing `undo` destroys them. `rename` turns the model's topics into a non-selector's."""

    def __init__(
        self,
        node: Any,
        undo: ExitStack,
        model: Model,
        diagnostics_topic: str,
        on_message: OnMessage,
        rename: Callable[[str], str] = str,
    ) -> None:
        self._node, self._rename = node, rename
        self.statuses: list[Any] = []
        self.readings: list[Any] = []
        self._latched: list[Callable[[ExitStack], None]] = []
        self._twins: list[Twins] = []
        self.lacks: set[str] = set()
        """Why some transforms cannot be heard. Places that need none are still of use."""
        self._undo_latched = undo.enter_context(ExitStack())
        routes = plan_routes(model, diagnostics_topic, self._resolve)
        classes = {sensor.source.type: sensor_class(sensor) for sensor in model.sensors}
        self._check_types(model, routes)
        # Each is given a name as the model spells it, or it would be remapped a second time.
        for route in routes:
            whole = partial(on_message, replace(route, sensors=[]), None)
            if route.diagnostics:
                sensors = [
                    s for s in model.sensors if s.health.diagnostics_topic in route.diagnostics
                ]
                topic = route.diagnostics[0] or diagnostics_topic
                self._to_statuses(undo, topic, sensors, whole)
            if route.sensors:
                self._to_readings(undo, route, classes[route.type], on_message)
            if route.has_geometry:
                self._to_geometry(undo, route, whole)

    def catch_up(self) -> None:
        """Ask, or ask again, for what latched publishers have sent so far."""
        self._undo_latched.close()
        for twins in self._twins:
            twins.forget()
        for listen in self._latched:
            listen(self._undo_latched)

    def _resolve(self, topic: str) -> str:
        return str(self._node.resolve_topic_name(self._rename(topic)))

    def _check_types(self, model: Model, routes: Sequence[Route]) -> None:
        switches = [
            sensor.health.enable_topic for sensor in model.sensors if sensor.health.enable_topic
        ]
        types: dict[str, str] = {}
        for topic, kind in (
            *((route.topic, route.type) for route in routes),
            *((self._resolve(topic), "std_msgs/msg/Bool") for topic in switches),
        ):
            if types.setdefault(topic, kind) != kind:
                raise InputError(
                    f"the topic {topic} would be both a {types[topic]} and a {kind}; change either"
                )

    def _to_statuses(
        self, undo: ExitStack, topic: str, sensors: Sequence[Sensor], deliver: Callable[[Any], None]
    ) -> None:
        listen = partial(self._listen, self.statuses, DiagnosticArray, topic)
        listen(deliver, qos.STATUSES, undo)
        if latched := [sensor for sensor in sensors if sensor.source.latched]:
            self._latched.append(partial(listen, partial(only_of, latched, deliver), qos.BACKLOG))

    def _to_geometry(self, undo: ExitStack, route: Route, deliver: Callable[[Any], None]) -> None:
        try:
            kind = message_class(route.type)
        except InputError as error:
            self.lacks.add(f"/tf cannot be read: {error}")
            return
        topic = route.transforms or str(route.cameras[0].geometry.camera_info_topic)
        listen = partial(self._listen, self.statuses, kind, topic, deliver)
        listen(qos.READINGS, undo)
        if route.is_static or not route.transforms:
            self._latched.append(partial(listen, qos.BACKLOG))

    def _to_readings(self, undo: ExitStack, route: Route, kind: Any, on_message: OnMessage) -> None:
        decode = partial(deserialize_message, message_type=kind)
        picker = FieldPicker(route.type, route.paths, decode, slots_of)

        def feed(latched: bool) -> Callable[[bytes], None]:
            own = [sensor for sensor in route.sensors if sensor.source.latched == latched]
            return partial(on_message, Route(route.topic, route.type, own), picker.decode)

        listen = partial(self._listen, self.readings, kind, route.sensors[0].source.topic)
        if any(sensor.source.latched for sensor in route.sensors):
            self._twins.append(twins := Twins(feed(False), feed(True)))
            listen(twins.on_usual, qos.READINGS, undo)
            self._latched.append(partial(listen, twins.on_latched, qos.BACKLOG))
        else:
            listen(feed(False), qos.READINGS, undo)

    def _listen(
        self, group: list[Any], kind: Any, topic: str, deliver: Any, profile: Any, undo: ExitStack
    ) -> None:
        subscription = self._node.create_subscription(
            kind,
            self._rename(topic),
            deliver,
            profile,
            # Converting a whole message costs more than all else that is done with a reading.
            raw=group is self.readings,
            # It is no fault that some publishers keep no backlog.
            event_callbacks=SubscriptionEventCallbacks(
                use_default_callbacks=profile is not qos.BACKLOG
            ),
        )
        group.append(subscription)
        undo.callback(self._node.destroy_subscription, subscription)
        undo.callback(group.remove, subscription)
