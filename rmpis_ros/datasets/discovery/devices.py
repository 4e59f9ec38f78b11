"""Which statuses speak for a topic, and which topics come from one device."""

import glob
import os
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import combinations
from typing import NamedTuple

from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.datasets.discovery.candidates import sensor_name
from rmpis_ros.datasets.screening import COMPUTER, unfit_words, words_of

_DEVICES = words_of(
    "imu ahrs ins gps gnss camera cam lidar radar sonar dvl ctd battery motor thruster encoder "
    "realsense zed oak velodyne ouster livox xsens microstrain ublox"
)
_STREAMS = words_of("color colour rgb depth infra ir stereo gyro accel imu raw filtered")
_SIDES = (
    {"left", "right", "port", "starboard"},
    {"front", "rear", "back", "bow", "stern", "aft", "fore"},
    {"top", "bottom", "upper", "lower"},
)
_GENERIC = frozenset(
    ("sensor", "sensors", "node", "driver", "ros", "topic", "status", "data", "raw")
)


class Status(NamedTuple):
    """A status that a trip has."""

    topic: str
    name: str
    hardware_id: str

    @property
    def node(self) -> str:
        """diagnostic_updater puts its node's name first."""
        return self.name.partition(": ")[0]


class Health(NamedTuple):
    """A sensor's keys."""

    diagnostics_topic: str
    health: str
    hardware_id: str | None


def health_of(
    topics: Sequence[str],
    statuses: Collection[Status],
    agrees: Callable[[str, Status], bool] = lambda topic, status: True,
) -> dict[str, Health]:
    """For each topic that has statuses which are about its device, and which it `agrees` with."""
    shared = set.intersection(*map(_words, topics)) if len(topics) > 1 else set()
    ids: dict[tuple[str, str], set[str]] = defaultdict(set)
    for status in statuses:
        ids[status.topic, status.name] |= {status.hardware_id} - {"", "none"}
    owned, unfit = defaultdict(list), []
    for status in statuses:
        is_twin = len(ids[status.topic, status.name]) > 1  # so that only its id can tell whose
        named = status._replace(name=f"{status.name} {status.hardware_id}") if is_twin else status
        fits = {topic: _fit(topic, named, shared) for topic in topics}
        owners = [topic for topic, fit in fits.items() if fit and fit == max(fits.values())]
        if is_twin:
            owners = [x for x in owners if _words(status.hardware_id) & (_words(x) - shared)]
        is_of_process = unfit_words(status.name.removeprefix(f"{status.node}: ")) == COMPUTER
        if not is_of_process and all([agrees(topic, status) for topic in owners]):  # noqa: C419
            for topic in owners:
                owned[topic].append(status)
        else:
            unfit.append(status)
    found = {}
    for topic, own in owned.items():
        first = min(
            own, key=lambda each: (each.topic != "/diagnostics", -_fit(topic, each, shared), each)
        )
        names = sorted({each.name for each in own if each.topic == first.topic})
        # A driver's other statuses count too, unless they are about other topics, or unfit.
        others = {
            x.name for each in (unfit, *owned.values()) for x in each if x.topic == first.topic
        }
        others = (others | {x.name for x in statuses if _is_twin(topic, x)}) - set(names)
        is_its_driver = any(topic in x.name or _is_device(topic, x, shared) for x in own)
        globs = [f"{glob.escape(first.node)}: *"] * (": " in first.name and is_its_driver)
        prefix = os.path.commonprefix(names)  # noqa: RUF071 (they are no paths)
        globs += [f"{glob.escape(prefix)}*"] * bool(names[1:] and prefix)
        fitting = (each for each in globs if not any(fnmatchcase(name, each) for name in others))
        device = glob.escape(first.hardware_id) if len(ids[first.topic, first.name]) > 1 else None
        found[topic] = Health(first.topic, next(fitting, glob.escape(first.name)), device)
    return found


def platforms_of(topics: Sequence[Topic], health: Mapping[str, object]) -> dict[str, str]:
    """A name for each topic's device."""
    devices = {topic.name: {topic.name} for topic in topics}
    folders = defaultdict(list)
    for topic in topics:
        folders[topic.name.rpartition("/")[0]].append(topic)
    for a, b in combinations(topics, 2):
        folder = a.name.rpartition("/")[0]
        # A folder is a driver's if its topics are of several kinds, and the robot has others.
        kinds = [each.type for each in folders[folder]]
        is_driver = _words(folder) and len(folders) > 1 and len(set(kinds)) == len(kinds)
        is_beside = is_driver and b in folders[folder] and a.frame == b.frame
        is_one = (
            (health[a.name] == health[b.name]) if {a.name, b.name} <= health.keys() else is_beside
        )
        if is_one or _are_streams(a, b):
            both = devices[a.name] | devices[b.name]
            devices |= dict.fromkeys(both, both)
    names: dict[str, str] = {}
    for name, members in devices.items():
        stem = sensor_name(os.path.commonpath(sorted(members)))
        is_taken = any(x == stem and devices[other] != members for other, x in names.items())
        names[name] = sensor_name(min(members)) if is_taken or not _words(stem) else stem
    return names


def _are_streams(a: Topic, b: Topic) -> bool:
    """Whether they are in a folder that is named for one device, and not for a row of them."""
    folder = os.path.commonpath([a.name, b.name])
    if _words(folder).isdisjoint(_DEVICES):
        return False
    rests = [[_words(x) for x in each.name.removeprefix(folder).split("/")] for each in (a, b)]
    own, other = ({word for x in rest if x.isdisjoint(_STREAMS) for word in x} for rest in rests)
    places = {x for x in own ^ other if x.isdigit() or x in set().union(*_SIDES, "abcdefgh")}
    are_mounted_apart = own != other and a.type == b.type and a.frame != b.frame
    return not (places or are_mounted_apart)


def _words(text: str) -> set[str]:
    return words_of(text) - _GENERIC


def _is_device(topic: str, status: Status, shared: set[str]) -> bool:
    """Whether the status's node or hardware is named after the topic's device, or it after them."""
    own, node = _words(topic), _words(status.node)
    device = _words(topic.rpartition("/")[0]) - shared or own
    names = (node - shared, _words(status.hardware_id) - shared)
    return device <= node or any(each and each <= own for each in names)


def _is_twin(topic: str, status: Status) -> bool:
    """Whether the status is of another number or side than the topic."""
    own, said = _words(topic), _words(status.name)
    numbers = {word for word in own | said if word.isdigit()}
    return any(own & x and said & x and not own & said & x for x in (numbers, *_SIDES))


def _fit(topic: str, status: Status, shared: set[str]) -> float:
    """Above 0 if either names the other, and higher the more they have in common."""
    own, said = _words(topic), _words(status.name)
    if not own or _is_twin(topic, status) or not (own <= said or _is_device(topic, status, shared)):
        return 0.0
    return len(own & (said | (_words(status.hardware_id) - shared))) + 0.5 * (own <= said)
