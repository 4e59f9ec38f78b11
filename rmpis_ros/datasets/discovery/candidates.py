"""From a sample of the topics, every field that could be a sensor, wired to its topic."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from rmpis_ros.datasets.bags.detector_fields import Shape, shape_of
from rmpis_ros.datasets.bags.fields import Field, fields_of, unfit_type
from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.patterns import Patterns, plain_name
from rmpis_ros.datasets.screening import UNWANTED
from rmpis_ros.errors import InputError
from rmpis_ros.model.field_check import slot_at
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import NODE_NAME, message_type, topic_name
from rmpis_ros.sources.fields import Getter, member
from rmpis_ros.sources.ids import EMPTY_IDS, track_name
from rmpis_ros.sources.routes import CAMERA_INFO

Keys = dict[str, Any]


@dataclass
class Proposal:
    """Sensors are known by their topic and field, as `/imu.angular_velocity.x`."""

    sensors: dict[str, Keys] = field(default_factory=dict)
    left: dict[str, str] = field(default_factory=dict)
    """The topics and fields that are no sensors, and why."""
    asked: set[str] = field(default_factory=set)
    """The sensors that the user named."""
    categorical: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class FieldFilter:
    """The user's patterns on topics and fields."""

    sensors: Patterns
    ignore: Patterns
    categorical: Patterns


def sensor_name(topic: str, path: str = "") -> str:
    """What a fitted model calls a sensor."""
    stem = topic.strip("/").removeprefix("sensors/")
    return f"{stem}/{path.replace('[]', '').replace('.', '/')}" if path else stem


def propose(
    topics: Mapping[str, Topic], wanted: FieldFilter, truth: str | None, is_scene: bool
) -> Proposal:
    """`truth` is the topic of labels. If they are about the scene, objects are not told apart."""
    proposal, known = Proposal(), list(topics)
    for topic in topics.values():
        reason = "the truth" if topic.name == truth else _unfit(topic)
        for each, keys in (
            [(Field("", reason), {})] if reason else _candidates(topic, topics, wanted, is_scene)
        ):
            name = f"{topic.name}.{each.path}" if each.path else topic.name
            known.append(name)
            names = name, sensor_name(topic.name, each.path), sensor_name(topic.name)
            is_wanted = wanted.sensors.match(*names) or not wanted.sensors
            if wanted.ignore.match(*names) or not is_wanted:
                proposal.left[name] = UNWANTED
            elif each.unfit:
                proposal.left[name] = each.unfit
            else:
                proposal.sensors[name] = {"topic": topic.name, "type": topic.type} | keys
                if wanted.sensors.name(*names[:2]) or (
                    wanted.sensors.name(topic.name) and each.path == "data"
                ):
                    proposal.asked.add(name)
                if keys.pop("is_class", False) | wanted.categorical.match(*names):
                    proposal.categorical.add(name)
                proposal.sensors[name].pop("is_class", None)
    for patterns in (wanted.sensors, wanted.ignore, wanted.categorical):
        patterns.check("topic or field", known)
    return proposal


def _unfit(topic: Topic) -> str:
    if topic.decoder is None or unfit_type(topic.type):
        return unfit_type(topic.type) or "not serialised as cdr"
    if f"/{NODE_NAME}/" in topic.name or (topic.name.endswith("/enable") and "Bool" in topic.type):
        return "a selector's output"
    if not topic.decoder.layouts:
        return f"the bag has no definition of {topic.type}; source the workspace that has it"
    try:
        topic_name(topic.name), message_type(topic.type)
    except InputError as error:
        return str(error)
    if len({tuple(x) for each in topic.samples if type(x := member(each, "name")) is list}) > 1:
        return "its messages list different names, as from several publishers"
    return "" if topic.samples else "no message that can be read"


def _candidates(
    topic: Topic, topics: Mapping[str, Topic], wanted: FieldFilter, is_scene: bool
) -> Iterator[tuple[Field, Keys]]:
    assert topic.decoder is not None
    slots_of = topic.decoder.slots_of
    shape, named = shape_of(topic.type, slots_of), list(_named_fields(topic, wanted.sensors))
    if shape is not None:
        yield from _of_detector(topic, shape, topics, is_scene, named)
    elif not is_scene:
        yield Field("", "it says nothing of which object a reading is about"), {}
    else:
        each_sample = (list(fields_of(topic.type, x, slots_of)) for x in topic.samples)
        fullest = max(each_sample, key=lambda fields: sum(not x.unfit for x in fields))
        found = {each.path: each for each in fullest}
        for each in (found | {path: Field(path) for path in named}).values():
            yield each, {"field": each.path}


def _named_fields(topic: Topic, patterns: Patterns) -> Iterator[str]:
    """The plain fields of a topic that are asked for by name, whether they seem fit or not."""
    assert topic.decoder is not None
    for glob in patterns.globs:
        if plain_name(glob).startswith(f"{plain_name(topic.name)}/"):
            text = glob.strip("/")[len(topic.name) :].replace("/", ".")
            try:
                slot = slot_at(topic.type, FieldPath.parse(text), topic.decoder.slots_of)
            except InputError:
                continue
            if not slot.is_array and "/" not in slot.kind:
                yield text


def _of_detector(
    topic: Topic, shape: Shape, topics: Mapping[str, Topic], is_scene: bool, named: list[str]
) -> Iterator[tuple[Field, Keys]]:
    keys: Keys = {"score_field": shape.score} if shape.score else {}
    if not is_scene:
        keys |= object_keys(topic, shape, topics)
        if keys.keys() <= {"score_field"}:
            lack = (
                "the bag has no CameraInfo for its pixels" if shape.is_pixel else "it has no places"
            )
            yield Field("", f"it has no ids, and {lack}"), {}
            return
    for path in named or filter(None, (shape.class_field, *shape.sizes)):
        # With no score to choose by, the scene is the first object.
        own = path.replace("[]", "[0]") if is_scene and not shape.score else path
        yield Field(path), keys | {"field": own, "is_class": path == shape.class_field}
    if "position_field" in keys and not (named or shape.class_field or shape.sizes):
        yield Field(str(shape.position)), keys
    elif not (named or shape.class_field or shape.sizes):
        yield Field("", "it has no class or size"), {}


def object_keys(topic: Topic, shape: Shape, topics: Mapping[str, Topic]) -> Keys:
    """The keys that say which object each detection is."""
    keys: Keys = {}
    if used := [path for path in shape.ids if _tells_apart(path, topic, shape.is_list)]:
        keys["track_field"] = used[0]
    if shape.position:
        keys["position_field"] = shape.position
    elif shape.bearing and not shape.is_pixel:
        keys["bearing_field"] = shape.bearing
    elif cameras := [each for each in topics.values() if each.type == CAMERA_INFO and each.samples]:
        best = max(
            cameras,
            key=lambda x: (x.frame == topic.frame, len(os.path.commonpath([x.name, topic.name]))),
        )
        keys |= (
            {"bearing_field": shape.bearing, "camera_info_topic": best.name}
            if shape.bearing
            else {}
        )
    return keys


def _tells_apart(path: str, topic: Topic, is_list: bool) -> bool:
    """Whether ids are set, and differ within a message. Many detectors leave them empty or 0."""
    getter, messages = Getter(FieldPath.parse(path)), []
    for sample in topic.samples:
        found = getter.get(sample)
        if isinstance(found, list) or not is_list:
            messages.append([track_name(each) for each in (found if is_list else [found])])
    ids = {each for message in messages for each in message} - {*EMPTY_IDS, None}
    are_distinct = sum(len(set(each)) == len(each) for each in messages) >= len(messages) / 2
    return are_distinct and (bool(ids - {"0", "-1"}) or (bool(ids) and max(map(len, messages)) > 1))
