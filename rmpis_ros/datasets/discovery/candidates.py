"""From a sample of the topics, every field that could be a sensor, wired to its topic."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from rmpis_ros import limits
from rmpis_ros.datasets.bags.detector_fields import Shape, shape_of
from rmpis_ros.datasets.bags.fields import Field, fields_of, unfit_type
from rmpis_ros.datasets.bags.object_keys import Keys, object_keys
from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.patterns import Patterns, plain_name
from rmpis_ros.datasets.screening import COMMAND, UNWANTED, unfit_words
from rmpis_ros.errors import InputError
from rmpis_ros.files.notices import Notify
from rmpis_ros.model.field_check import slot_at
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import NODE_NAME, message_type, topic_name
from rmpis_ros.sources.fields import member


@dataclass
class Proposal:
    """Sensors are known by their topic and field, as `/imu.angular_velocity.x`."""

    sensors: dict[str, Keys] = field(default_factory=dict)
    left: dict[str, str] = field(default_factory=dict)
    """The topics and fields that are no sensors, and why."""
    asked: set[str] = field(default_factory=set)
    """The sensors that the user named."""
    categorical: set[str] = field(default_factory=set)
    alternatives: set[str] = field(default_factory=set)
    """A detector's fields, of which only one is to be kept."""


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
    topics: Mapping[str, Topic],
    wanted: FieldFilter,
    truth: str | None,
    is_scene: bool,
    notify: Notify,
) -> Proposal:
    """`truth` is the topic of labels. If they are about the scene, objects are not told apart."""
    proposal = Proposal()
    found = [
        (topic, each, keys, _names(topic, each.path))
        for topic in topics.values()
        for each, keys in _candidates(topic, topics, wanted, truth, is_scene, notify)
    ]
    # A pattern that fits no likely sensor can only mean those that a name made unlikely.
    fitting = (wanted.sensors.fitting(*names) for _, each, _, names in found if not each.unfit)
    insistent = set(wanted.sensors.globs).difference(*fitting, "*")
    for topic, each, keys, names in found:
        name, is_wanted = names[0], wanted.sensors.match(*names) or not wanted.sensors
        is_overruled = each.is_guess and bool(insistent & wanted.sensors.fitting(*names))
        if wanted.ignore.match(*names) or not is_wanted:
            proposal.left[name] = UNWANTED
        elif each.unfit and not is_overruled:
            proposal.left[re.sub(r"\[\d+\]$", "", name)] = each.unfit
        else:
            if wanted.sensors.name(*names[:2]) or (
                wanted.sensors.name(topic.name) and each.path == "data"
            ):
                proposal.asked.add(name)
            if keys.pop("is_class", False) | wanted.categorical.match(*names):
                proposal.categorical.add(name)
            if keys.pop("is_alternative", False):
                proposal.alternatives.add(name)
            proposal.sensors[name] = {"topic": topic.name, "type": topic.type} | keys
    for patterns in (wanted.sensors, wanted.ignore, wanted.categorical):
        patterns.check("topic or field", [*topics, *(names[0] for *_, names in found)])
    if len(proposal.sensors) > limits.SENSORS:
        raise InputError(
            f"the bag has {len(proposal.sensors):,} fields, more than the limit of "
            f"{limits.SENSORS:,} sensors; choose some with --sensors"
        )
    return proposal


def _names(topic: Topic, path: str) -> tuple[str, str, str]:
    """What a user may call a field."""
    full = f"{topic.name}.{path}" if path else topic.name
    return full, sensor_name(topic.name, path), sensor_name(topic.name)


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
    topic: Topic,
    topics: Mapping[str, Topic],
    wanted: FieldFilter,
    truth: str | None,
    is_scene: bool,
    notify: Notify,
) -> Iterator[tuple[Field, Keys]]:
    if reason := "the truth" if topic.name == truth else _unfit(topic):
        yield Field("", reason), {}
        return
    assert topic.decoder is not None
    slots_of = topic.decoder.slots_of
    shape, named = shape_of(topic.type, slots_of), list(_named_fields(topic, wanted.sensors))
    if shape is not None:
        keys = {} if is_scene else object_keys(topic, shape, topics, notify)
        reason = COMMAND if unfit_words(topic.name) == COMMAND and not named else ""
        for each, own in _of_detector(shape, keys, is_scene, named):
            yield (Field(each.path, reason, True) if reason and not each.unfit else each), own
    elif not is_scene:
        yield Field("", "it says nothing of which object a reading is about"), {}
    else:
        each_sample = (list(fields_of(topic.name, topic.type, x, slots_of)) for x in topic.samples)
        fullest = max(
            each_sample, key=lambda fields: sum(x.is_guess or not x.unfit for x in fields)
        )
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
    shape: Shape, placing: Keys, is_scene: bool, named: list[str]
) -> Iterator[tuple[Field, Keys]]:
    if not (is_scene or placing):
        lack = "the bag has no CameraInfo for its pixels" if shape.is_pixel else "it has no places"
        yield Field("", f"it has no ids, and {lack}"), {}
        return
    is_placed = bool(placing.keys() - {"track_field"})
    paths = named or list(filter(None, (shape.class_field, *shape.sizes)))
    for path in paths:
        # The scene is the best object; or the first, if no score of that depth is there to choose.
        is_scored = shape.score and not (is_scene and shape.score.count("[]") > path.count("[]"))
        yield (
            Field(path),
            placing
            | ({"score_field": shape.score} if is_scored else {})
            | {
                "field": path.replace("[]", "[0]") if is_scene and not is_scored else path,
                "is_class": path == shape.class_field,
                "is_alternative": is_placed or (not named and shape.score and shape.class_field),
            },
        )
    if not paths and "position_field" in placing:
        yield Field(placing["position_field"]), dict(placing)
    elif not paths:
        yield Field("", "it has no class or size"), {}
