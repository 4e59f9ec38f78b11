"""The selector's outputs as messages."""

import time
from collections.abc import Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from rmpis_ros.ros import qos
from rmpis_ros.ros.markers import draw
from rmpis_ros.runtime.engine import Engine
from rmpis_ros.runtime.events import OWN_HARDWARE_ID, Classification
from rmpis_ros.runtime.self_report import NodeState, self_report

# Labels that flicker, over many tracks, could keep the node doing nothing but announce them.
# So announcing gets a share of the time. Past it, a change waits for the next tick.
_ANNOUNCING_SHARE = 0.1
_ANNOUNCING_BURST = 0.05  # seconds


class Publishers:
    """Publishes what the engine holds at the moment of the call."""

    def __init__(self, node: Any, engine: Engine, diagnostics_topic: str, frame: str) -> None:
        self._node, self._engine, self._frame = node, engine, frame
        self._active = node.create_publisher(DiagnosticArray, "~/active_sensors", qos.LATCHED)
        self._labels = node.create_publisher(DiagnosticArray, "~/classification", qos.RELIABLE)
        self._markers = node.create_publisher(MarkerArray, "~/markers", 1)
        self._report = node.create_publisher(DiagnosticArray, diagnostics_topic, qos.RELIABLE)
        self._switches: dict[str, _Switch] = {}
        # Built ahead, as they are needed in the moment of a failover.
        self._members = {}
        for sensor in engine.model.sensors:
            self._members[sensor.name] = DiagnosticStatus(
                name=sensor.name, message="active", hardware_id=sensor.platform or ""
            )
            if sensor.enable_topic is not None:
                topic = node.resolve_topic_name(sensor.enable_topic)
                if topic not in self._switches:
                    self._switches[topic] = _Switch(node, sensor.enable_topic)
                self._switches[topic].sensors.add(sensor.name)
        self._announcing_paid_until = 0.0

    def active_set(self, selected: tuple[str, ...]) -> None:
        """Publish the active set, and switch the drivers to match."""
        self._send(self._active, [self._members[name] for name in selected])
        for switch in self._switches.values():
            switch.follow(selected)

    def classifications(self) -> None:
        """Publish every track."""
        self._send(self._labels, [_track(each) for each in self._engine.classifications()])

    def announce_label(self) -> None:
        """Publish every track because a label changed."""
        started = time.monotonic()
        if self._announcing_paid_until < started + _ANNOUNCING_BURST / _ANNOUNCING_SHARE:
            self.classifications()
            cost = (time.monotonic() - started) / _ANNOUNCING_SHARE
            self._announcing_paid_until = max(self._announcing_paid_until, started) + cost

    def markers(self) -> None:
        """Publish the picture for RViz, if anyone is looking."""
        if self._markers.get_subscription_count():
            self._markers.publish(draw(self._engine, self._frame))

    def own_status(self, state: NodeState) -> None:
        """Publish the selector's own diagnostics."""
        report = self_report(self._engine, state)
        status = DiagnosticStatus(
            level=bytes([report.level]),
            name=f"{self._node.get_name()}: selection",
            message=report.message,
            hardware_id=f"{OWN_HARDWARE_ID} {self._node.get_fully_qualified_name()}",
            values=_key_values(report.values),
        )
        self._send(self._report, [status])

    def close(self) -> None:
        """Destroy the publishers."""
        switches = [switch.publisher for switch in self._switches.values()]
        for publisher in (self._active, self._labels, self._markers, self._report, *switches):
            self._node.destroy_publisher(publisher)

    def _send(self, publisher: Any, statuses: list[Any]) -> None:
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self._node.get_clock().now().to_msg()
        publisher.publish(message)


class _Switch:
    """An enable topic: on while any of the sensors that share it is active."""

    def __init__(self, node: Any, topic: str) -> None:
        self.publisher = node.create_publisher(Bool, topic, qos.LATCHED)
        self.sensors: set[str] = set()
        self._on: bool | None = None

    def follow(self, selected: tuple[str, ...]) -> None:
        on = not self.sensors.isdisjoint(selected)
        if on != self._on:
            self._on = on
            self.publisher.publish(Bool(data=on))


def _track(track: Classification) -> Any:
    values = {
        "max_penalty": repr(track.max_penalty),
        "worst_case": track.worst_case,
        "expected_penalty": repr(track.expected_penalty),
        "most_likely": track.most_likely,
        "plausible": ",".join(track.plausible),
    } | {f"belief/{name}": repr(belief) for name, belief in track.belief.items()}
    return DiagnosticStatus(name=track.track, message=track.label, values=_key_values(values))


def _key_values(values: Mapping[str, str]) -> list[Any]:
    return [KeyValue(key=key, value=value) for key, value in values.items()]
