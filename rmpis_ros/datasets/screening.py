"""The one list of reasons why a column or a field is no sensor, and the tests for them."""

import re
from collections.abc import Sequence

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import FloatArray
from rmpis_ros.datasets.dataset import Column
from rmpis_ros.datasets.times import read_moment, without_unit

UNWANTED = "not asked for"
NO_READING = "no reading"
CONSTANT = "never changes"
MANY_TEXTS = "too many different texts"
BULK = "bulk data"
# These predict the class where they were recorded, and later nothing.
CLOCK = "a clock or a counter"
DRIFT = "it drifts one way"
PLACE = "a place or heading of the robot itself"
COMMAND = "a command or a plan"
SETTING = "a setting or a state of the software"
COMPUTER = "about the computer"

_CLOCK_NAME = re.compile(
    r"(^|[/.:])[_%]*((date_?)?time|time_?stamp\w*|stamp|date|seq|sequence|n?secs?|nanosec|counter"
    r"|millis|micros)([mnu]?s)?$"
)
_FIELD_NAMES = {
    r"\w*(co)?variance\w*|\w+_(var|cov)": "a covariance",
    r"err(_\w+)?|e[pv][hv]|(\w+_)?(accuracy|uncertainty)|pos\w*_std\w*": "an error estimate",
    r"(\w+_)?(packet|payload|buffer|bytes)(_\w+)?": BULK,
    r"(?!class_id)(\w+_)?(id|uuid|serial(_number)?)|(child_)?frame_id|ns": "an identifier",
    r"(\w+_)?(seq|sequence|counter|stamp|uptime|itow|tow)(_\w+)?|time_\w+": CLOCK,
    r"(\w+_)?(dt|timestamp\w*|elapsed|duration)": CLOCK,
    r"orientation|quaternion|q|(\w*_)?track(_\w+)?": PLACE,
    r"percentage|(\w+_)?(capacity|remaining|soc|discharged)(_\w+)?|charge": DRIFT,
    r"(angle|range)_(min|max|increment)|(min|max)_range|scan_time|field_of_view|radiation_type"
    r"|(\w+_)?(status|state|mode|flags?|valid|healthy?|error|count|type|source|frame)|is_\w+"
    r"|service|present|name|power_supply_\w+|satellites?(_\w+)?|[hvpgt]dop|fom": SETTING,
}
_WORDS = {
    COMMAND: "cmd cmds command commands commanded setpoint setpoints sp goal goals desired demand "
    "ref reference references request joy joystick teleop rc control actuator actuators pwm "
    "throttle thrust plan planned planner waypoint waypoints trajectory mission",
    PLACE: "latitude longitude lat lon lng easting northing utm heading yaw course cog compass "
    "pose amcl loc location localization uwb mocap vicon",
    SETTING: "config settings param params parameter parameters version firmware resolution "
    "exposure calibration bias offset innovation innovations reset armed arming enable enabled "
    "heartbeat connected ready estop failsafe timesync debug log optimizer prediction",
    COMPUTER: "cpu gpu ram memory mem disk swap latency fps threads",
}
_MEASURED = frozenset(("measured", "actual", "feedback", "sensed"))
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_FEW_TEXTS = 20
_FEWEST_STEPS = 8
_RISING, _TICKING = 0.98, 0.85  # of its steps; the others are where it wraps or starts again


def unfit_name(name: str) -> str:
    """Why a field of this name is no sensor; empty if it may be one."""
    reasons = (why for pattern, why in _FIELD_NAMES.items() if re.fullmatch(pattern, name))
    return CLOCK if has_clock_name(name) else next(reasons, "") or unfit_words(name)


def unfit_words(text: str) -> str:
    """Why a topic, type or field with these words is no measurement; empty if it may be one."""
    words = words_of(text)
    reasons = (why for why, some in _WORDS.items() if words.intersection(some.split()))
    return next((x for x in reasons if x != COMMAND or words.isdisjoint(_MEASURED)), "")


def words_of(text: str) -> set[str]:
    """In lower case, however they are joined."""
    return {word.casefold() for word in _WORD.findall(text)}


def unfit_values(column: Column, is_asked: bool, has_order: bool = True) -> str:
    """Why a column is no sensor; empty if it may be one. A user's word overrules a guess.

    Readings of several objects, one after another, have no order.
    """
    readings = int(column.is_read.sum())
    if not readings:
        return NO_READING
    if column.names is None:
        return CLOCK if has_order and not is_asked and is_clock(column.values) else ""
    if not is_asked and are_times(column.names):
        return CLOCK
    most = limits.SYMBOLS if is_asked else min(max(readings // 2, _FEW_TEXTS), limits.SYMBOLS)
    return MANY_TEXTS if len(column.names) > most else ""


def has_clock_name(name: str) -> bool:
    """Whether a column or field is called as only clocks and counters are."""
    return _CLOCK_NAME.search(without_unit(name)) is not None


def is_clock(values: FloatArray) -> bool:
    """Whether numbers only rise or only fall, or count up and now and then start again."""
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0]
    if len(steps) < _FEWEST_STEPS:
        return False
    rising = float((steps > 0).mean())
    if rising < _TICKING:
        return rising == 0
    is_even = np.isclose(steps, np.median(steps), rtol=0.01, atol=0).mean() >= _TICKING
    return rising >= _RISING or bool(is_even)


def are_times(texts: Sequence[str]) -> bool:
    """Whether these texts are dates or times of day."""
    moments = [read_moment(text) for text in texts[:50]]
    return len(texts) > 1 and all(each and (each.is_of_day or each.parts) for each in moments)
