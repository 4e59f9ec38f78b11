"""Every key of the model file, with its type, range, default and meaning."""

import math
from collections.abc import Callable
from typing import get_args

from rmpis_ros import limits
from rmpis_ros.errors import InputError
from rmpis_ros.files.document import FORMAT_KEY, REQUIRED, Key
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
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import frame_name, message_type, topic_name
from rmpis_ros.model.types import DecisionRule, Objective

OBJECTIVE = Choice(get_args(Objective), "objective")
DECISION = Choice(get_args(DecisionRule), "decision rule")
PLAUSIBLE_RATIO = 0.01
_SHARE = Number(0, 1, above=True)


def _or_none(number: Number, none: float, wanted: str) -> Callable[[object], float]:
    """A parameter cannot be unset, so a word stands for the number that turns a key off."""

    def read(value: object) -> float:
        if str(value).lower() in ("none", "off", "false", str(none)):
            return none
        if isinstance(value, bool):
            raise InputError(f"expected {wanted}, or `none`")
        return float(number(value))

    return read


MODEL_KEYS = (
    FORMAT_KEY,
    Key("classes", None, REQUIRED, "The names of two or more classes."),
    Key(
        "penalties",
        None,
        REQUIRED,
        "The cost of each mistake, by true class and then reported class; or a CSV file's path.",
    ),
    Key("normalize", Flag(), False, "Scale each row of penalties to sum to 1, as the paper does."),
    Key("prior", None, None, "A positive weight for each class. Uniform if not given."),
    Key("modes", None, None, "For a class, the weights of its modes. An unlisted class has one."),
    Key("budget", POSITIVE, REQUIRED, "K: the most that the active sensors may cost together."),
    Key("failures", COUNT, 0, "A: how many platforms the active set must be able to lose."),
    Key(
        "objective",
        OBJECTIVE,
        "max",
        "`max` counts each class's worst confusion; `total` counts all of them.",
    ),
    Key(
        "horizon",
        POSITIVE,
        None,
        "Seconds allowed for a decision. Without it, any difference separates two classes.",
    ),
    Key(
        "switch_rate",
        NON_NEGATIVE,
        0.001,
        "How fast belief relaxes to the prior, per second. 0 is the paper's fixed truth.",
    ),
    Key(
        "mode_rate", NON_NEGATIVE, 0.0, "How often a second the mode is drawn afresh in its class."
    ),
    Key("decision", DECISION, "expected", "`expected`, `minimax` or `most_likely`."),
    Key(
        "plausible_ratio",
        FRACTION,
        PLAUSIBLE_RATIO,
        "A class is plausible while its belief is at least this times the highest.",
    ),
    Key(
        "unknown",
        _or_none(Number(0, 0.99), 0.0, "a share, such as 0.02"),
        None,
        "The share of objects that are none of the classes, such as 0.02.",
    ),
    Key(
        "unknown_margin",
        Number(0, 100),
        None,
        "From `fit`: how much steadier known objects are than their classes. More is less doubt.",
    ),
    Key(
        "hold",
        _or_none(NON_NEGATIVE, 0.0, "a penalty times seconds, such as 0.5"),
        None,
        "What a change of label costs, in penalty times seconds.",
    ),
    Key(
        "min_gain",
        FRACTION,
        0.01,
        "A healthy set is changed only to lower its risk by at least this fraction.",
    ),
    Key(
        "adapt",
        _or_none(NON_NEGATIVE, math.inf, "the least seconds between changes, such as 2"),
        None,
        "Follow the beliefs, with at least so many seconds between changes of set.",
    ),
    Key("count_losses", Flag(), False, "Platforms that are down count against `failures`."),
    Key(
        "cross_check", Flag(), False, "Discount, and then fail, a sensor that its peers contradict."
    ),
    Key(
        "cross_check_weight",
        _SHARE,
        1.0,
        "How much a contradiction counts, up to 1; lower it if honest sensors are accused.",
    ),
    Key("recover_after", NON_NEGATIVE, 2.0, "Seconds that OK must hold before a sensor returns."),
    Key("stale_after", POSITIVE, 5.0, "Seconds of silence after which a status is stale."),
    Key(
        "retry_after",
        POSITIVE,
        5.0,
        "Seconds before a sensor that fell silent is tried again. Doubles each time.",
    ),
    Key("warn_fails", Flag(), False, "Whether a WARN status fails a sensor."),
    Key("track_timeout", POSITIVE, 30.0, "Seconds without a reading after which a track ends."),
    Key(
        "max_tracks",
        Number(1, limits.TRACKS, whole=True),
        100,
        "The most tracks kept. Those in view stay, and others make room for a new one.",
    ),
    Key("base_frame", frame_name, "base_link", "The robot's frame, about whose x axis views are."),
    Key("watch", None, None, "The sectors that matter, or `scene`. If not given, all round."),
    Key("sensors", None, REQUIRED, "The list of sensors."),
)

PLACE_KEYS = (
    Key("frame", frame_name, None, "The fixed frame into which `/tf` moves every place."),
    Key("origin", None, None, "The latitude and longitude of that frame's zero, in degrees."),
    Key(
        "acceleration",
        Number(1e-3, 1e3),
        1.0,
        "How much an object's speed may change in a second, in m/s: one standard deviation.",
    ),
    Key("top_speed", Number(0.1, 1e4), 20.0, "The speed of the fastest object, in m/s."),
    Key(
        "confirm_hits",
        Number(1, 50, whole=True),
        8,
        "Detections in a row that confirm a track in clutter. With none, three will do.",
    ),
)
"""Those of the model that matter only if its sensors give places."""

VIEW_KEYS = (
    Key("facing_deg", Number(-360, 360), 0.0, "Its middle, in degrees anticlockwise from ahead."),
    Key("width_deg", Number(0.001, 360), 360.0, "Degrees from edge to edge."),
    Key("range", None, None, "The farthest distance in metres, or `[nearest, farthest]`."),
)
WATCH_KEYS = (*VIEW_KEYS, Key("weight", POSITIVE, 1.0, "Of `watch` alone: how much it matters."))

DETECTOR_KEYS = (
    Key("score_field", FieldPath.parse, None, "The path to the reading's score."),
    Key("min_score", Number(), None, "A reading with a lower score is dropped."),
    Key("score_worth", None, None, "For each band of scores, what a reading in it is worth."),
    Key("other", Text(), None, "The symbol for any value that is not listed."),
    Key(
        "empty", Text(), None, "What an empty array or text reads as, for a sensor with no tracks."
    ),
    Key("own_ids", Flag(), False, "Its ids mean nothing to other sensors."),
    Key("position_field", FieldPath.parse, None, "The path to x and y, or latitude and longitude."),
    Key("position_error", Number(1e-3, 1e5), 5.0, "Metres: one standard deviation."),
    Key("bearing_field", FieldPath.parse, None, "The path to radians anticlockwise from x."),
    Key("bearing_error", Number(1e-5, 1), 0.03, "Radians: one standard deviation."),
    Key("camera_info_topic", topic_name, None, "With it, the bearing is a column of pixels."),
    Key("image_width", POSITIVE, None, "Pixels across its image, if that has been resized."),
    Key("rectified", Flag(), False, "Its image is rectified, so CameraInfo's P holds and not K."),
    Key("frame", frame_name, None, "The frame of its places, whatever its messages say."),
)

SENSOR_KEYS = (
    Key("name", Text(), REQUIRED, "A name that no other sensor has."),
    Key("groups", None, None, "Lists of classes that it cannot tell apart. Others stand alone."),
    Key("accuracy", _SHARE, 0.9, "With `groups`: how often it reports the right group."),
    Key("symbols", None, None, "With `likelihood`: the names of what it can report."),
    Key(
        "likelihood",
        None,
        None,
        "For each class or mode, the probability of each symbol; or a CSV file of counts.",
    ),
    Key(
        "bins",
        None,
        None,
        "Rising edges that turn a number into a symbol. An edge belongs to the bin above.",
    ),
    Key("topic", topic_name, None, "Its topic. `sensors/<name>` if not given."),
    Key("type", message_type, "std_msgs/msg/String", "Its message type."),
    Key("field", FieldPath.parse, FieldPath.parse("data"), "The path to the reading."),
    Key("track_field", FieldPath.parse, None, "The path to the name of the reading's track."),
    Key("rate", POSITIVE, 1.0, "Readings a second about one object."),
    Key("weight", POSITIVE, 1.0, "The exponent on its likelihood; below 1 if readings correlate."),
    Key(
        "selection_weight", POSITIVE, None, "The same when sets are compared. By default, `weight`."
    ),
    Key("cost", NON_NEGATIVE, 1.0, "What it takes from the budget."),
    Key("view", None, None, "The sector that it sees. If not given, it sees everywhere."),
    Key("platform", Text(), None, "Sensors that share a platform fail together."),
    Key(
        "health", Text(), None, "A glob on status names. If not given, its own name or `<name>: *`."
    ),
    Key("hardware_id", Text(), None, "A glob that a status's hardware id must match as well."),
    Key("diagnostics_topic", topic_name, None, "Where its statuses come, if not the node's."),
    Key("timeout", POSITIVE, None, "Seconds of silence, while active, that count as failure."),
    Key(
        "blind_after",
        POSITIVE,
        None,
        "Seconds of messages with no usable reading, while active, that count as failure.",
    ),
    Key(
        "max_age",
        POSITIVE,
        None,
        "A reading is dropped if its stamp is this many seconds further behind than usual.",
    ),
    Key(
        "latched",
        Flag(),
        False,
        "Also hear what it, and its status, published before the node started.",
    ),
    Key("warmup", NON_NEGATIVE, 0.0, "Seconds added to its deadlines when it becomes active."),
    Key("enable_topic", topic_name, None, "A latched `std_msgs/Bool`: true while it is active."),
)
