"""One subscription for each topic that the model names, whatever shares it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.model.types import Model, Sensor
from rmpis_ros.ros import qos
from rmpis_ros.ros.message_types import sensor_class

OnReading = Callable[[Sequence[str], Callable[[bytes], Any], bytes], None]
"""Takes the names of a topic's sensors, its decoder, and a serialised message."""

OnStatuses = Callable[[Sequence[str | None], Any], None]
"""Takes the names by which the model knows a diagnostics topic, and a message from it."""


def subscribe(
    node: Any,
    model: Model,
    diagnostics_topic: str,
    on_reading: OnReading,
    on_statuses: OnStatuses,
) -> tuple[list[Any], list[Any]]:
    """Subscribe to statuses, and to readings. Nothing is created unless all types are sound."""
    readers: dict[str, list[Sensor]] = {}
    for sensor in model.sensors:
        sharing = readers.setdefault(node.resolve_topic_name(sensor.topic), [])
        if sharing and sharing[0].type != sensor.type:
            raise InputError(
                f"sensors[{sensor.name}].topic: resolves to that of {quoted(sharing[0].name)}, "
                "which has another type; change either"
            )
        sharing.append(sensor)
    classes = {sensor.name: sensor_class(sensor) for sensor in model.sensors}

    reporters: dict[str, list[str | None]] = {}
    for topic in dict.fromkeys(sensor.diagnostics_topic for sensor in model.sensors):
        reporters.setdefault(node.resolve_topic_name(topic or diagnostics_topic), []).append(topic)

    to_statuses = [
        node.create_subscription(
            DiagnosticArray,
            topics[0] or diagnostics_topic,
            partial(on_statuses, topics),
            qos.STATUSES,
        )
        for topics in reporters.values()
    ]
    to_readings = []
    for sensors in readers.values():
        kind = classes[sensors[0].name]
        callback = partial(on_reading, [sensor.name for sensor in sensors], _Decoder(kind).decode)
        # Raw, so that an inactive sensor's messages, which may be images, are never converted.
        to_readings.append(
            node.create_subscription(kind, sensors[0].topic, callback, qos.READINGS, raw=True)
        )
    return to_statuses, to_readings


class _Decoder:
    """Converts a message once, however many sensors read it."""

    def __init__(self, kind: Any) -> None:
        self._kind = kind
        self._last: tuple[bytes | None, Any] = None, None

    def decode(self, raw: bytes) -> Any:
        if raw is not self._last[0]:
            self._last = raw, deserialize_message(raw, self._kind)
        return self._last[1]
