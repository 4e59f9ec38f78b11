"""The simulator node: plays a scenario on the topics and in the types that a model declares."""

from dataclasses import replace
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Bool

from rmpis_ros.errors import InputError, printable
from rmpis_ros.files.document import Key
from rmpis_ros.files.scalars import COUNT, Text
from rmpis_ros.model.reader import load_model
from rmpis_ros.model.ros_names import spelled_out, topic_name
from rmpis_ros.model.shipped import config_folder, locate
from rmpis_ros.model.types import Model
from rmpis_ros.ros import process, qos
from rmpis_ros.ros.clock import EngineClock
from rmpis_ros.ros.message_types import message_class, sensor_class, slots_of
from rmpis_ros.ros.messages import build
from rmpis_ros.simulation.loop import ScenarioLoop
from rmpis_ros.simulation.messages import FAULTS_TOPIC, GROUND_TRUTH_TOPIC, reading_fields
from rmpis_ros.simulation.reader import load_scenario
from rmpis_ros.simulation.scenario import Scenario, default_scenario
from rmpis_ros.simulation.sensors import SyntheticSensor, scenario_notices
from rmpis_ros.sources.routes import DIAGNOSTICS_TOPIC

PARAMETER_KEYS = (
    Key(
        "model", Text(), None, "The model file's path, or a shipped name. `maritime` if not given."
    ),
    Key("scenario", Text(), None, "The scenario file's path, or a shipped name."),
    Key("seed", COUNT, None, "Overrides the scenario's seed."),
    Key("diagnostics_topic", topic_name, DIAGNOSTICS_TOPIC, "Where the drivers' statuses go."),
)

_STEP = 0.02  # seconds between two looks at the clock
_POSE_PATIENCE = 5.0  # seconds


class Simulator(Node):
    """Publishes readings, statuses and ground truth, and listens to the selector and to poses."""

    def __init__(self) -> None:
        super().__init__("maritime_simulator")
        given = {key.name: self._parameter(key) for key in PARAMETER_KEYS}
        model, scenario = _load(given["model"], given["scenario"])
        if given["seed"] is not None:
            scenario = replace(scenario, seed=given["seed"])
        _check_sendable(model, scenario)
        self._loop = ScenarioLoop(model, scenario, given["diagnostics_topic"], slots_of)
        process.warn_of_misspelt(self)
        for notice in scenario_notices(model, scenario, has_positions=True):
            self.get_logger().warning(printable(notice))
        self._outlets = {
            topic: self.create_publisher(
                message_class(kind),
                spelled_out(topic),
                qos.LATCHED if topic == GROUND_TRUTH_TOPIC else qos.RELIABLE,
            )
            for topic, kind in self._loop.topics.items()
        }
        self._faults: dict[str, str] = {}
        self._fault_outlet = self.create_publisher(DiagnosticArray, FAULTS_TOPIC, qos.LATCHED)
        self._listen(model, scenario)
        self._pose_topics = set(scenario.pose_topics)
        self._time = EngineClock(self.get_clock())
        if self._time.waiting:
            self.get_logger().info("use_sim_time is set: waiting for /clock")
        # On the wall clock: a timer on simulated time would have to survive its jumps.
        self.create_timer(_STEP, self._step, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _parameter(self, key: Key) -> Any:
        descriptor = ParameterDescriptor(description=key.text, dynamic_typing=True, read_only=True)
        value = self.declare_parameter(key.name, key.default or "", descriptor).value
        return key.default if value == "" else key.check(value)

    def _listen(self, model: Model, scenario: Scenario) -> None:
        active = spelled_out("~/active_sensors")
        self.create_subscription(DiagnosticArray, active, self._on_active, qos.LATCHED)
        for topic in {
            sensor.health.enable_topic for sensor in model.sensors if sensor.health.enable_topic
        }:
            on_enable = partial(self._on_enable, topic)
            self.create_subscription(Bool, spelled_out(topic), on_enable, qos.LATCHED)
        for topic in scenario.pose_topics:
            self.create_subscription(
                PoseStamped, topic, partial(self._on_pose, topic), qos.READINGS
            )

    def _on_active(self, message: Any) -> None:
        self._loop.set_active(status.name for status in message.status)

    def _on_enable(self, topic: str, message: Any) -> None:
        self._loop.set_enabled(topic, message.data)

    def _on_pose(self, topic: str, message: Any) -> None:
        position = message.pose.position
        self._loop.set_position(topic, (position.x, position.y, position.z))

    def _step(self) -> None:
        if self._time.waiting:
            return
        now, stamp = self._time.now(), self.get_clock().now().nanoseconds
        for message in self._loop.until(now):
            outlet = self._outlets[message.topic]
            outlet.publish(build(outlet.msg_type, message.fields, stamp))
        if self._loop.faults != self._faults:
            self._faults = self._loop.faults
            statuses = [DiagnosticStatus(name=x, message=kind) for x, kind in self._faults.items()]
            self._fault_outlet.publish(DiagnosticArray(status=statuses))
        if self._pose_topics and now > _POSE_PATIENCE:
            for topic in sorted(self._pose_topics - set(self._loop.positions)):
                self.get_logger().warning(
                    f"no PoseStamped on {self.resolve_topic_name(topic)} yet; "
                    "until one comes, whatever is there is out of reach"
                )
            self._pose_topics.clear()


def _load(model_name: str | None, scenario_name: str | None) -> tuple[Model, Scenario]:
    maritime = config_folder() / "maritime.yaml"
    path = locate(model_name) if model_name else maritime
    model = load_model(path)
    if scenario_name:
        return model, load_scenario(locate(scenario_name), model)
    if path.resolve() == maritime.resolve():
        return model, load_scenario(maritime.with_name("maritime_scenario.yaml"), model)
    return model, default_scenario(model)


def _check_sendable(model: Model, scenario: Scenario) -> None:
    """Refuse now a symbol or track that its field cannot hold, not when it is first drawn."""
    for sensor in model.sensors:
        synthetic = SyntheticSensor(sensor, model, scenario)
        if synthetic.mount.external:
            continue
        kind = sensor_class(sensor)
        try:
            for reading in synthetic.samples(scenario.targets):
                if sensor.emission.tells_class or sensor.source.track_field:
                    build(kind, reading_fields([(sensor, [reading])])[0])
        except InputError as error:
            raise InputError(
                f"sensors[{printable(sensor.name)}] cannot be simulated: {error}; "
                "change the model's symbols or bins, or the scenario's tracks, to fit the field"
            ) from None


def main() -> int:
    """Run the simulator until a signal comes."""
    return process.run(Simulator)
