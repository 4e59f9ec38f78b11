"""Where fitted sensors sit and how the node hears them: platforms, topics and message types."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import count

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.document import NEWEST_FORMAT
from rmpis_ros.fitting.likelihood import Column
from rmpis_ros.model.ros_names import default_topic
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import DraftSensor, Entry

NUMBER_TYPE = "std_msgs/msg/Float64"


@dataclass(frozen=True)
class Given:
    """What a fit is to write as it is: measured in a bag, or kept from an earlier model."""

    sensors: Mapping[str, DraftSensor] = dataclasses.field(default_factory=dict)
    """In the model's order. One that has no column in the log is written whole."""
    settings: Mapping[str, tuple[Entry, str]] = dataclasses.field(default_factory=dict)
    like: Model | None = None
    """The earlier model."""
    penalties: FloatArray | None = None
    """As that has them written."""
    format: int = NEWEST_FORMAT


@dataclass(frozen=True)
class Wiring:
    """The user's choices. `type` and `field` apply to the numeric columns."""

    platforms: Sequence[str] = ()
    """Patterns on column names, each `GLOB` or `NAME=GLOB`."""
    type: str = NUMBER_TYPE
    field: str | None = None

    def __post_init__(self) -> None:
        if self.field is None and not self.type.startswith("std_msgs/"):
            raise InputError(f"--type {self.type} needs --field, the path to the number in it")

    def keys(self, columns: Sequence[Column], given: Given) -> list[dict[str, Entry]]:
        """For each sensor, the keys whose defaults will not do."""
        names = [column.name for column in columns]
        platforms, topics = self._platforms(names), _distinct_topics(names)
        wired = []
        for column in columns:
            keys: dict[str, Entry] = {}
            if column.name in given.sensors:
                keys |= given.sensors[column.name].keys
            elif column.name in topics:
                keys["topic"] = topics[column.name]
            if column.bins is not None and column.name not in given.sensors:
                keys |= {"type": self.type, "field": self.field or "data"}
            if column.name in platforms:
                keys = (
                    {"platform": platforms[column.name]}
                    | keys
                    | {"platform": platforms[column.name]}
                )
            wired.append(keys)
        return wired

    def _platforms(self, names: Sequence[str]) -> dict[str, str]:
        platforms: dict[str, str] = {}
        for pattern in self.platforms:
            platform, _, glob = pattern.rpartition("=")
            platform = platform or glob.strip("*?_-. ") or glob
            members = [name for name in names if fnmatchcase(name.casefold(), glob.casefold())]
            if not members:
                raise InputError(
                    f"--platform {quoted(pattern)} matches no sensor's column; "
                    "write a pattern such as 'mast_*'"
                )
            for name in members:
                if platforms.setdefault(name, platform) != platform:
                    raise InputError(
                        f"--platform puts {quoted(name)} on both {quoted(platforms[name])} and "
                        f"{quoted(platform)}; narrow one pattern"
                    )
        return platforms


def _distinct_topics(names: Sequence[str]) -> dict[str, str]:
    """A topic for each sensor whose default one is taken, as that of `a-b` is by `a b`."""
    owners = {default_topic(name): name for name in reversed(names)}
    numbers = count(2)
    topics = {}
    for name in names:
        if owners[default_topic(name)] != name:
            candidates = (f"{default_topic(name)}_{number}" for number in numbers)
            topics[name] = next(topic for topic in candidates if topic not in owners)
    return topics
