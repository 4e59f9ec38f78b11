"""The selector's outputs as messages."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Bool, String
from visualization_msgs.msg import MarkerArray

from rmpis_ros.diagnostics.selector_status import NodeState, self_report
from rmpis_ros.diagnostics.track_status import track_values
from rmpis_ros.engine.engine import Engine
from rmpis_ros.events import OWN_HARDWARE_ID, Classification
from rmpis_ros.ros import qos
from rmpis_ros.ros.selector.detections import detections, detections_class
from rmpis_ros.ros.selector.markers import draw
from rmpis_ros.sources.routes import plan_switches

_BURST = 0.05  # seconds


class _Allowance:
    """A share of the node's time. Describing many tracks must not keep it from all else."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._paid_until = 0.0

    def spend_on(self, work: Callable[[], None]) -> None:
        """Do the work, unless earlier work has used up the share."""
        started = time.monotonic()
        if self._paid_until < started + _BURST / self._share:
            work()
            cost = (time.monotonic() - started) / self._share
            self._paid_until = max(self._paid_until, started) + cost


class Publishers:
    """Publishes what the engine holds at the moment of the call."""

    def __init__(
        self, node: Any, undo: ExitStack, engine: Engine, diagnostics_topic: str, frame: str
    ) -> None:
        """Closing `undo` destroys the publishers."""

        def advertise(kind: Any, topic: str, profile: Any) -> Any:
            publisher = node.create_publisher(kind, topic, profile)
            undo.callback(node.destroy_publisher, publisher)
            return publisher

        self._node, self._engine, self._frame = node, engine, frame
        self._active = advertise(DiagnosticArray, "~/active_sensors", qos.LATCHED)
        self._labels = advertise(DiagnosticArray, "~/classification", qos.RELIABLE)
        self._label = advertise(String, "~/label", qos.LATCHED)
        self._told_label: str | None = None
        self._markers = advertise(MarkerArray, "~/markers", 1)
        kind = detections_class() if engine.model.has_positions else None
        self._detections = kind and advertise(kind, "~/detections", qos.RELIABLE)
        self._report = advertise(DiagnosticArray, diagnostics_topic, qos.RELIABLE)
        self._switches = [
            _Switch(advertise(Bool, topic, qos.LATCHED), sensors)
            for topic, sensors in plan_switches(engine.model, node.resolve_topic_name).items()
        ]
        # Built ahead, as they are needed in the moment of a failover.
        self._members = {
            each.name: DiagnosticStatus(
                name=each.name, message="active", hardware_id=each.platform or ""
            )
            for each in engine.model.sensors
        }
        self._regular = _Allowance(0.3)
        self._announcing = _Allowance(0.1)
        self._drawing = _Allowance(0.1)

    def active_set(self, selected: tuple[str, ...]) -> None:
        """Publish the active set, and switch the drivers to match."""
        self._send(self._active, [self._members[name] for name in selected])
        for switch in self._switches:
            switch.follow(selected)

    def classifications(self) -> None:
        """Publish every track, as is done regularly."""
        self._tell_label(self._engine.label)
        self._regular.spend_on(self._send_tracks)

    def announce_label(self) -> None:
        """Publish every track because a label changed, or lost its sensors."""
        self._tell_label(self._engine.label)
        self._announcing.spend_on(self._send_tracks)

    def withdraw_label(self) -> None:
        """Empty `~/label`, which is latched and so would outlast its evidence."""
        self._tell_label("")

    def markers(self) -> None:
        """Publish the picture for RViz, if anyone is looking."""
        if self._markers.get_subscription_count():
            self._drawing.spend_on(self._draw)

    def own_status(self, state: NodeState) -> None:
        """Publish the selector's own diagnostics."""
        report = self_report(self._engine.snapshot(), state)
        status = DiagnosticStatus(
            level=bytes([report.level]),
            name=f"{self._node.get_name()}: selection",
            message=report.message,
            hardware_id=f"{OWN_HARDWARE_ID} {self._node.get_fully_qualified_name()}",
            values=_key_values(report.values),
        )
        self._send(self._report, [status])

    def _tell_label(self, label: str) -> None:
        if label != self._told_label:
            self._told_label = label
            self._label.publish(String(data=label))

    def _draw(self) -> None:
        engine = self._engine
        self._markers.publish(draw(engine.snapshot(), engine.classifications(), self._frame))

    def _send_tracks(self) -> None:
        tracks, outlet = self._engine.classifications(), self._detections
        self._send(self._labels, [_track(each) for each in tracks])
        if outlet and outlet.get_subscription_count():
            frame = self._engine.intake.locator.frame or self._frame
            stamp = self._node.get_clock().now().nanoseconds
            outlet.publish(detections(outlet.msg_type, tracks, frame, stamp))

    def _send(self, publisher: Any, statuses: list[Any]) -> None:
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self._node.get_clock().now().to_msg()
        publisher.publish(message)


class _Switch:
    """An enable topic: on while any of the sensors that share it is active."""

    def __init__(self, publisher: Any, sensors: set[str]) -> None:
        self._publisher, self._sensors = publisher, sensors
        self._on: bool | None = None

    def follow(self, selected: tuple[str, ...]) -> None:
        on = not self._sensors.isdisjoint(selected)
        if on != self._on:
            self._on = on
            self._publisher.publish(Bool(data=on))


def _track(track: Classification) -> Any:
    return DiagnosticStatus(
        level=bytes([track.level]),
        name=track.track,
        message=track.label,
        values=_key_values(track_values(track)),
    )


def _key_values(values: Mapping[str, str]) -> list[Any]:
    return [KeyValue(key=key, value=value) for key, value in values.items()]
