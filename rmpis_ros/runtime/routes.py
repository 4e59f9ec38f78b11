"""Which topics a selector listens to, and what each one feeds."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.model.types import Model, Sensor

NODE_NAME = "sensor_selector"
DIAGNOSTICS_TOPIC = "/diagnostics"
DIAGNOSTIC_ARRAY = "diagnostic_msgs/msg/DiagnosticArray"


def namespace_name(value: object) -> str:
    """A namespace in its full spelling, such as `/` or `/boat1`."""
    text = str(value).strip("/")
    return topic_name(f"/{text}") if text else "/"


def spelled_out(topic: str) -> str:
    """A model's topic as another node in the same namespace must name it: `~` is the selector."""
    return topic.replace("~", NODE_NAME)


@dataclass(frozen=True)
class Address:
    """Where a selector is, as its launch arguments of the same names say."""

    namespace: str = "/"
    diagnostics_topic: str = DIAGNOSTICS_TOPIC

    def resolve(self, topic: str) -> str:
        """The full name of a topic, as the node would resolve it with no remapping."""
        if topic.startswith("/"):
            return topic
        return f"{self.namespace.rstrip('/')}/{spelled_out(topic)}"


@dataclass
class Route:
    """What a selector does with one topic of one type."""

    topic: str
    type: str
    sensors: list[Sensor] = field(default_factory=list)
    diagnostics: list[str | None] = field(default_factory=list)
    """Each `diagnostics_topic` that resolves to it, spelt as in the model."""

    @property
    def paths(self) -> list[FieldPath]:
        """All that its sensors read in a message."""
        return [path for sensor in self.sensors for path in sensor.paths.values()]


def plan_switches(model: Model, resolve: Callable[[str], str]) -> dict[str, set[str]]:
    """The sensors that each enable topic switches. A topic is spelt as the model first has it."""
    spellings: dict[str, str] = {}
    switches: dict[str, set[str]] = {}
    for sensor in model.sensors:
        if topic := sensor.enable_topic:
            switches.setdefault(spellings.setdefault(resolve(topic), topic), set()).add(sensor.name)
    return switches


def plan_routes(model: Model, diagnostics_topic: str, resolve: Callable[[str], str]) -> list[Route]:
    """A route for each topic that the model reads, however many ways it is spelt."""
    routes: dict[tuple[str, str], Route] = {}

    def route(topic: str, type_name: str) -> Route:
        key = resolve(topic), type_name
        return routes.setdefault(key, Route(*key))

    for sensor in model.sensors:
        route(sensor.topic, sensor.type).sensors.append(sensor)
    for topic in dict.fromkeys(sensor.diagnostics_topic for sensor in model.sensors):
        route(topic or diagnostics_topic, DIAGNOSTIC_ARRAY).diagnostics.append(topic)
    return list(routes.values())
