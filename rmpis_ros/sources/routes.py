"""Which topics a selector listens to, and what each one feeds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.events import Output
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import full_topic, topic_name
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.sources.fields import read_statuses
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.listener import Listener
from rmpis_ros.sources.markers import MARKER_TYPES

DIAGNOSTICS_TOPIC = "/diagnostics"
DIAGNOSTIC_ARRAY = "diagnostic_msgs/msg/DiagnosticArray"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
TF_MESSAGE = "tf2_msgs/msg/TFMessage"
TF_TOPIC, TF_STATIC_TOPIC = "/tf", "/tf_static"


def namespace_name(value: object) -> str:
    """A namespace in its full spelling, such as `/` or `/boat1`."""
    text = str(value).strip("/")
    return topic_name(f"/{text}") if text else "/"


def remap_rule(value: object) -> tuple[str, str]:
    """The two topics of a remapping, as ROS spells one."""
    old, mark, new = str(value).partition(":=")
    if not mark:
        raise InputError(f"{quoted(value)} is no remapping; write MODEL_TOPIC:=REAL_TOPIC")
    return topic_name(old), topic_name(new)


@dataclass(frozen=True)
class Address:
    """Where a selector is, as its launch arguments of the same names say."""

    namespace: str = "/"
    diagnostics_topic: str = DIAGNOSTICS_TOPIC
    remap: tuple[tuple[str, str], ...] = ()
    """Each topic as the model has it, and the topic to use in its place."""
    use_sim_time: bool = False

    def resolve(self, topic: str) -> str:
        """The full name of a topic, as the node would resolve it."""
        full = self._expand(topic)
        return next(
            (self._expand(new) for old, new in self.remap if self._expand(old) == full), full
        )

    def remapped(self, rules: Iterable[tuple[str, str]], model: Model, *others: str) -> "Address":
        """This address with remappings of the topics that the model reads, or of `others`.

        A node's rule names the model's topic first, and a player's names it last. Either will do.
        """
        routes = plan_routes(model, self.diagnostics_topic, self._expand)
        known = [*(route.topic for route in routes), *map(self._expand, others)]
        remap = []
        for old, new in rules:
            if self._expand(old) not in known and self._expand(new) not in known:
                raise InputError(f"remap: {unknown('topic', self._expand(old), known)}")
            remap.append((old, new) if self._expand(old) in known else (new, old))
        return replace(self, remap=tuple(remap))

    def _expand(self, topic: str) -> str:
        return full_topic(topic, self.namespace)


@dataclass
class Route:
    """What a selector does with one topic of one type."""

    topic: str
    type: str
    sensors: list[Sensor] = field(default_factory=list)
    diagnostics: list[str | None] = field(default_factory=list)
    """Each `diagnostics_topic` that resolves to it, spelt as in the model."""
    cameras: list[Sensor] = field(default_factory=list)
    """The sensors whose `camera_info_topic` it is."""
    transforms: str | None = None
    """The topic of transforms that resolves to it, if any."""
    is_static: bool = False

    @property
    def has_geometry(self) -> bool:
        """Whether it carries transforms or a camera's calibration."""
        return bool(self.cameras or self.transforms)

    def deliver(
        self, listener: Listener, time: float, message: Any, decode: Decode | None = None
    ) -> list[Output]:
        """Hand a message on. `ValueError` if it holds statuses or geometry that cannot be read."""
        outputs: list[Output] = []
        if self.diagnostics or self.cameras or self.transforms:
            whole = message if decode is None else decode(message)
            for topic in self.diagnostics:
                outputs += listener.report(time, read_statuses(whole), topic)
            for camera in self.cameras:
                outputs += listener.camera_info(time, camera.name, whole)
            if self.transforms:
                outputs += listener.transforms(time, whole, self.is_static)
        for sensor in self.sensors:
            outputs += listener.message(time, sensor.name, message, decode)
        return outputs

    @property
    def paths(self) -> list[FieldPath]:
        """All that is read in a message; none if all of it may be needed."""
        if (
            self.diagnostics
            or self.has_geometry
            or any(sensor.place_field for sensor in self.sensors)
            or self.type in MARKER_TYPES
        ):
            return []
        return [path for sensor in self.sensors for _, path in sensor.paths]


def transform_topics(resolve: Callable[[str], str]) -> dict[str, tuple[str, bool]]:
    """By its full name, each topic of transforms and whether they are static.

    Nav2's launch files move them into the robot's namespace, so those are heard too.
    """
    names = "tf", "tf_static", TF_TOPIC, TF_STATIC_TOPIC
    return {resolve(name): (name, name.endswith("static")) for name in names}


def plan_switches(model: Model, resolve: Callable[[str], str]) -> dict[str, set[str]]:
    """The sensors that each enable topic switches. A topic is spelt as the model first has it."""
    spellings: dict[str, str] = {}
    switches: dict[str, set[str]] = {}
    for sensor in model.sensors:
        if topic := sensor.health.enable_topic:
            switches.setdefault(spellings.setdefault(resolve(topic), topic), set()).add(sensor.name)
    return switches


def plan_routes(model: Model, diagnostics_topic: str, resolve: Callable[[str], str]) -> list[Route]:
    """A route for each topic that the model reads, however many ways it is spelt."""
    routes: dict[tuple[str, str], Route] = {}

    def route(topic: str, type_name: str) -> Route:
        key = resolve(topic), type_name
        return routes.setdefault(key, Route(*key))

    for sensor in model.sensors:
        route(sensor.source.topic, sensor.source.type).sensors.append(sensor)
    for topic in dict.fromkeys(sensor.health.diagnostics_topic for sensor in model.sensors):
        route(topic or diagnostics_topic, DIAGNOSTIC_ARRAY).diagnostics.append(topic)
    for sensor in model.sensors:
        if sensor.geometry.camera_info_topic:
            route(sensor.geometry.camera_info_topic, CAMERA_INFO).cameras.append(sensor)
    if model.frame and any(sensor.place_field for sensor in model.sensors):
        for topic, is_static in transform_topics(resolve).values():
            each = route(topic, TF_MESSAGE)
            each.transforms, each.is_static = topic, is_static
    return list(routes.values())
