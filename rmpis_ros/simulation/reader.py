"""The scenario file: its keys, and reading it against a model."""

import math
import os
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from rmpis_ros import limits
from rmpis_ros.errors import nearest, quoted
from rmpis_ros.files.document import FORMAT_KEY, REQUIRED, Key, Value, open_document
from rmpis_ros.files.scalars import (
    COUNT,
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    Choice,
    Flag,
    Number,
    Text,
)
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.simulation.scenario import (
    Course,
    Fault,
    FaultKind,
    Mount,
    Robot,
    Scenario,
    Target,
    adversary,
)

_START = Key("start", NON_NEGATIVE, 0.0, "When it begins, in seconds.")
_VELOCITY = Key("velocity", None, None, "Its `[x, y]` in metres a second.")
_METRES, _ANGLE = Number(-1e6, 1e6), Number(-math.tau, math.tau)
_SLIP = 0.75  # how much of two names is the same

SCENARIO_KEYS = (
    FORMAT_KEY,
    Key("duration", Number(0.01, 1e7), REQUIRED, "Its length in seconds."),
    Key("seed", COUNT, 0, "The same seed gives the same readings."),
    Key("targets", None, REQUIRED, "The list of targets."),
    Key("faults", None, None, "The list of faults."),
    Key(
        "sensors",
        None,
        None,
        "The list of sensors that have a place, a reach or flaws, or are not simulated.",
    ),
    Key("robot", None, None, "How the robot moves. If not given, it is at the origin facing x."),
)

TARGET_KEYS = (
    Key("class", None, REQUIRED, "Its true class, which may be one that the model lacks."),
    Key("track", Text(), DEFAULT_TRACK, "Its name. A later entry of that name changes its class."),
    _START,
    Key("end", POSITIVE, None, "When it leaves. If not given, it stays until it changes."),
    Key("hidden_from", None, None, "The sensors that never report on it."),
    Key("position", None, None, "Its `[x, y]` when it begins, in metres."),
    _VELOCITY,
    Key("pose_topic", topic_name, None, "Where it is, if something else moves it."),
)

FAULT_KEYS = (
    Key(
        "kind",
        Choice(get_args(FaultKind), "kind"),
        "error",
        "`error`, `silence`, `flapping`, `jam`, `stuck` or `spoof`.",
    ),
    Key("sensors", None, None, "The sensors that it hits."),
    Key("platform", None, None, "The platform whose sensors it hits."),
    Key(
        "adversary",
        Number(1, whole=True),
        None,
        "It hits this many platforms: those whose loss hurts the active set most.",
    ),
    Key(
        "class",
        None,
        None,
        "What a spoof makes targets seem. By default, the dearest mistake for each.",
    ),
    _START,
    Key("end", POSITIVE, None, "When its victims recover. Never, if not given."),
    Key(
        "period",
        Number(0.01),
        None,
        "Seconds for a cycle of flapping (1 if not given), or between an adversary's strikes.",
    ),
)

ROBOT_KEYS = (
    Key("position", None, None, "Its `[x, y]` at the start."),
    _VELOCITY,
    Key("heading", _ANGLE, 0.0, "Where it faces at the start: radians anticlockwise from x."),
    Key("turn_rate", _ANGLE, 0.0, "Radians a second, anticlockwise."),
)

MOUNT_KEYS = (
    Key("name", None, REQUIRED, "A sensor of the model."),
    Key("reach", POSITIVE, None, "Metres beyond which it detects nothing."),
    Key("position", None, None, "Its `[x, y]` at the start. If not given, it is on the robot."),
    _VELOCITY,
    Key("pose_topic", topic_name, None, "Where it is, if something else moves it."),
    Key(
        "heading",
        _ANGLE,
        None,
        "Where it looks, in radians anticlockwise. By default, along its view.",
    ),
    Key("misses", FRACTION, 0.0, "The share of the targets in reach that it fails to detect."),
    Key(
        "clutter", Number(0, 1000), 0.0, "False detections in a scan, on average. It needs places."
    ),
    Key("external", Flag(), False, "Something else publishes its readings, such as Gazebo."),
)


def load_scenario(path: str | os.PathLike[str], model: Model) -> Scenario:
    """Read a scenario for `model`. `InputError` names the file, key and remedy of a mistake."""
    fields = open_document(Path(path)).fields(SCENARIO_KEYS)
    reader = _Reader(model, fields["duration"])
    return Scenario(
        duration=fields["duration"],
        targets=reader.targets(fields["targets"]),
        faults=tuple(map(reader.fault, _items(fields["faults"]))),
        seed=fields["seed"],
        mounts=reader.mounts(fields["sensors"]),
        robot=fields["robot"] and _robot(fields["robot"]),
    )


def _robot(value: Value) -> Robot:
    fields = value.fields(ROBOT_KEYS)
    return Robot(_course(value, fields, 0.0) or Course(), **fields)


def _items(value: Value | None) -> list[Value]:
    if value is None:
        return []
    items = value.items()
    if len(items) > limits.TRACKS:
        raise value.error(f"{len(items):,} entries are more than the limit of {limits.TRACKS:,}")
    return items


class _Reader:
    def __init__(self, model: Model, duration: float) -> None:
        self._model = model
        self._duration = duration
        self._classes = Choice(model.classes, "class")
        self._sensors = Choice(tuple(sensor.name for sensor in model.sensors), "sensor")
        self._platforms: dict[str, list[str]] = {}
        for sensor in model.sensors:
            if sensor.platform is not None:
                self._platforms.setdefault(sensor.platform, []).append(sensor.name)
        self._has_tracks = any(sensor.has_tracks for sensor in model.sensors)
        self._sensor_topics = {sensor.source.topic for sensor in model.sensors}

    def targets(self, value: Value) -> tuple[Target, ...]:
        tracks: dict[str, list[tuple[Target, Value]]] = {}
        for item in _items(value):
            target = self._target(item)
            tracks.setdefault(target.track, []).append((target, item))
        if not tracks:
            raise value.error("the list is empty; add a target")
        return tuple(target for stays in tracks.values() for target in _in_turn(stays))

    def fault(self, item: Value) -> Fault:
        fields = item.fields(FAULT_KEYS)
        if fields["class"] is None:
            return self._fault(item, fields)
        if fields["kind"] != "spoof":
            raise fields["class"].error("`class` goes with `kind: spoof`; remove it")
        return replace(self._fault(item, fields), spoofed_class=fields["class"].read(self._classes))

    def _fault(self, item: Value, fields: dict[str, Any]) -> Fault:
        start, end = self._span(item, fields)
        kind, period = fields["kind"], fields["period"]
        if sum(fields[key] is not None for key in ("sensors", "platform", "adversary")) != 1:
            raise item.error(
                "give one of `sensors`, `platform` and `adversary`, to say whom it hits"
            )
        if fields["adversary"] is not None:
            if kind == "flapping":
                raise item.error("an adversary does not flap; use another kind")
            return replace(adversary(fields["adversary"], start, end, kind), period=period)
        if kind == "flapping":
            period = period or 1.0
        elif period is not None:
            raise item.error("`period` goes with `kind: flapping` or `adversary`; remove it")
        fault = Fault(kind, start=start, end=end, period=period)
        if fields["sensors"] is not None:
            return replace(fault, sensors=self._sensor_names(fields["sensors"]))
        if not self._platforms:
            raise fields["platform"].error("the model has no platforms; use `sensors`")
        platform = fields["platform"].read(Choice(tuple(self._platforms), "platform"))
        return replace(fault, sensors=tuple(self._platforms[platform]), cause=f"{platform} is lost")

    def mounts(self, value: Value | None) -> dict[str, Mount]:
        mounts = {}
        for item in _items(value):
            fields = item.fields(MOUNT_KEYS)
            name = fields.pop("name").read(self._sensors)
            if name in mounts:
                raise item.error(f"the sensor {quoted(name)} appears twice; remove one")
            self._check_pose_topic(item, fields["pose_topic"])
            if fields["clutter"] and not self._model.sensors[self._model.index(name)].place_field:
                raise item.error("`clutter` needs a sensor with positions or bearings; remove it")
            course = _course(item, fields, 0.0)
            mounts[name] = Mount(**fields, course=course)
        return mounts

    def _target(self, item: Value) -> Target:
        fields = item.fields(TARGET_KEYS)
        if fields["track"] != DEFAULT_TRACK and not self._has_tracks:
            raise item.error(
                f"no sensor can report on the track {quoted(fields['track'])}; "
                "remove `track`, or give the model's sensors a `track_field`"
            )
        self._check_pose_topic(item, fields["pose_topic"])
        true_class = fields["class"].read(self._any_class)
        start, end = self._span(item, fields)
        course = _course(item, fields, start)
        hidden = frozenset(
            self._sensor_names(fields["hidden_from"]) if fields["hidden_from"] else ()
        )
        return Target(fields["track"], true_class, start, end, fields["pose_topic"], hidden, course)

    def _any_class(self, value: object) -> str:
        """One of the model's or a new one, but no near miss, which is more likely a slip."""
        name = Text()(value)
        is_new = not self._classes.find(name) and not nearest(name, self._model.classes, _SLIP)
        return name if is_new else self._classes(name)

    def _sensor_names(self, value: Value) -> tuple[str, ...]:
        items = [value] if value.is_scalar else _items(value)
        if not items:
            raise value.error("the list is empty; name a sensor")
        return tuple(item.read(self._sensors) for item in items)

    def _span(self, item: Value, fields: dict[str, Any]) -> tuple[float, float]:
        start, end = fields["start"], fields["end"] or math.inf
        if start >= self._duration:
            raise item.error(
                f"it starts at {start:g} s, but the scenario ends at {self._duration:g} s; "
                "lower `start` or raise `duration`"
            )
        if end <= start:
            raise item.error(
                f"it ends at {end:g} s, not after its start at {start:g} s; raise `end`"
            )
        return start, end

    def _check_pose_topic(self, item: Value, topic: str | None) -> None:
        if topic in self._sensor_topics:
            raise item.error(f"pose_topic {quoted(topic)} is a sensor's topic; choose another")


def _course(item: Value, fields: dict[str, Any], start: float) -> Course | None:
    """Takes `position` and `velocity` out of the fields."""
    position, velocity = (
        value and complex(*value.pair(_METRES, _METRES, "[x, y]"))
        for value in (fields.pop("position"), fields.pop("velocity"))
    )
    if position is None and velocity is None:
        return None
    if fields.get("pose_topic") is not None:
        raise item.error("give `pose_topic`, or `position` and `velocity`, but not both")
    return Course((position or 0j) - start * (velocity or 0j), velocity or 0j)


def _in_turn(stays: list[tuple[Target, Value]]) -> list[Target]:
    """One track's entries in time order, each ending no later than the next begins."""
    stays.sort(key=lambda stay: stay[0].start)
    for index in range(1, len(stays)):  # one that gives no place sails on
        (before, _), (target, item) = stays[index - 1 : index + 1]
        if target.course is None and target.pose_topic is None:
            stays[index] = replace(target, course=before.course), item
    targets = []
    for (target, _), (following, item) in pairwise(stays):
        if following.start == target.start or following.start < target.end < math.inf:
            raise item.error(
                f"the track {quoted(target.track)} is already a {quoted(target.true_class)} at "
                f"{following.start:g} s; give this target a `track` of its own or a later `start`"
            )
        targets.append(replace(target, end=min(target.end, following.start)))
    return [*targets, stays[-1][0]]
