"""One subscription for each topic that the model names, whatever shares it."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message

from rmpis_ros.errors import InputError
from rmpis_ros.model.types import Model
from rmpis_ros.ros import qos
from rmpis_ros.ros.message_types import sensor_class, slots_of
from rmpis_ros.runtime.reading.picker import FieldPicker
from rmpis_ros.runtime.routes import plan_routes

OnReading = Callable[[Sequence[str], Callable[[bytes], Any], bytes], None]
"""Takes the names of a topic's sensors, its decoder, and a serialised message."""

OnStatuses = Callable[[Sequence[str | None], Any], None]
"""Takes the names by which the model knows a diagnostics topic, and a message from it."""


def subscribe(
    node: Any,
    undo: ExitStack,
    model: Model,
    diagnostics_topic: str,
    on_reading: OnReading,
    on_statuses: OnStatuses,
    rename: Callable[[str], str] = str,
) -> tuple[list[Any], list[Any]]:
    """Subscribe to statuses, and to readings. Closing `undo` destroys the subscriptions.

    `rename` turns the model's topics into this node's, if it is no selector.
    """
    routes = plan_routes(
        model, diagnostics_topic, lambda each: node.resolve_topic_name(rename(each))
    )
    classes = {sensor.type: sensor_class(sensor) for sensor in model.sensors}
    switches = [sensor.enable_topic for sensor in model.sensors if sensor.enable_topic]
    types: dict[str, str] = {}
    for topic, kind in (
        *((route.topic, route.type) for route in routes),
        *((node.resolve_topic_name(rename(topic)), "std_msgs/msg/Bool") for topic in switches),
    ):
        if types.setdefault(topic, kind) != kind:
            raise InputError(
                f"the topic {topic} would be both a {types[topic]} and a {kind}; change either"
            )

    def listen(kind: Any, topic: str, on_message: Any, profile: Any, raw: bool = False) -> Any:
        subscription = node.create_subscription(kind, rename(topic), on_message, profile, raw=raw)
        undo.callback(node.destroy_subscription, subscription)
        return subscription

    # Each is given a name as the model spells it, or it would be remapped a second time.
    to_statuses, to_readings = [], []
    for route in routes:
        if route.diagnostics:
            topic = route.diagnostics[0] or diagnostics_topic
            on_message = partial(on_statuses, route.diagnostics)
            to_statuses.append(listen(DiagnosticArray, topic, on_message, qos.STATUSES))
        if route.sensors:
            kind, topic = classes[route.type], route.sensors[0].topic
            names = [sensor.name for sensor in route.sensors]
            decode = partial(deserialize_message, message_type=kind)
            picker = FieldPicker(route.type, route.paths, decode, slots_of)
            on_message = partial(on_reading, names, picker.decode)
            # Raw, as converting a whole message costs more than all else that is done with it.
            to_readings.append(listen(kind, topic, on_message, qos.READINGS, raw=True))
    return to_statuses, to_readings
