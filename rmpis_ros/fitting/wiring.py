"""Where fitted sensors sit and how the node hears them: platforms, topics and message types."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import count

from rmpis_ros.datasets.features import Feature
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.model.ros_names import default_topic
from rmpis_ros.model.writer import Entry


def wire(features: Mapping[str, Feature], config: FitConfig) -> dict[str, dict[str, Entry]]:
    """For each sensor, the keys whose defaults will not do."""
    platforms, topics = _platforms(config.platforms, [*features]), _distinct_topics([*features])
    wired: dict[str, dict[str, Entry]] = {}
    for name, feature in features.items():
        platform = {"platform": platforms[name]} if name in platforms else {}
        keys = wired[name] = dict(platform)
        if name in config.sensors:
            keys |= {**config.sensors[name].keys, **platform}
            continue
        if name in topics:
            keys["topic"] = topics[name]
        if feature.edges is not None:
            keys |= {"type": config.type, "field": config.field or "data"}
    return wired


def _platforms(patterns: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    platforms: dict[str, str] = {}
    for pattern in patterns:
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
