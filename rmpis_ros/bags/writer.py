"""Writing messages to a standard rosbag2 folder, all of it or nothing."""

import os
import sqlite3
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from rosbags.rosbag2 import StoragePlugin, Writer

from rmpis_ros.bags.encoding import Encoder
from rmpis_ros.bags.records import EPOCH
from rmpis_ros.errors import InputError
from rmpis_ros.model.field_types import Message
from rmpis_ros.model.ros_names import full_topic

_VERSION: Literal[8] = 8  # rosbag2 before Jazzy cannot parse the metadata of version 9


def write_bag(
    path: Path, topics: Mapping[str, str], messages: Iterable[Message], storage: str = "mcap"
) -> int:
    """Write a new bag, given each topic's type, and return the number of messages.

    Types are laid out as in the sourced ROS 2, if there is one, so that it can play the bag.
    """
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not (target.is_dir() and not any(target.iterdir())):
            raise InputError(f"{path}: exists already; remove it, or choose another name")
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".rmpis-", dir=target.parent) as scratch:
            draft = Path(scratch, target.name)
            count = _write(draft, topics, messages, StoragePlugin[storage.upper()])
            for file in draft.iterdir():
                with file.open("rb") as written:
                    os.fsync(written.fileno())
            draft.rename(target)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot write: {cause}") from error
    return count


def _write(
    path: Path, topics: Mapping[str, str], messages: Iterable[Message], plugin: StoragePlugin
) -> int:
    distro = os.environ.get("ROS_DISTRO")
    encoders = {name: Encoder(name, distro) for name in dict.fromkeys(topics.values())}
    resolved = {topic: (full_topic(topic), name) for topic, name in topics.items()}
    count = 0
    with Writer(path, version=_VERSION, storage_plugin=plugin) as writer:
        connections = {
            (topic, name): writer.add_connection(topic, name, typestore=encoders[name].store)
            for topic, name in dict.fromkeys(resolved.values())
        }
        for time, topic, name, fields in messages:
            stamp = EPOCH + round(time * 1e9)
            try:
                raw = encoders[name].encode(fields, stamp)
            except InputError as error:
                raise InputError(f"cannot simulate the topic {topic}: {error}") from None
            writer.write(connections[resolved[topic]], stamp, raw)
            count += 1
    return count
