"""Bags written by rosbags alone, so that they test our readers from outside.

Importing this module skips the test where rosbags is absent.
"""

import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

KILTED = get_typestore(Stores.ROS2_KILTED)
HUMBLE = get_typestore(Stores.ROS2_HUMBLE)
START = 1_700_000_000 * 10**9
RANGE = "sensor_msgs/msg/Range"

RANGER = {
    "name": "ranger",
    "type": RANGE,
    "field": "range",
    "bins": [2.5],
    "likelihood": {"warship": [0.2, 0.8], "cargo": [0.5, 0.5], "debris": [0.9, 0.1]},
}


def text(data):
    return KILTED.types["std_msgs/msg/String"](data)


def header(seconds=0):
    stamp = KILTED.types["builtin_interfaces/msg/Time"](seconds, 0)
    return KILTED.types["std_msgs/msg/Header"](stamp, "")


def distance(metres, stamp=0, store=KILTED):
    variance = [] if store is HUMBLE else [0.0]
    return store.types[RANGE](header(stamp), 0, 0.1, 0.0, 9.0, metres, *variance)


def statuses(*rows, **levels):
    """A DiagnosticArray from (name, level, message) rows, or from names and levels."""
    rows = [*rows, *((name, level, "") for name, level in levels.items())]
    status = KILTED.types["diagnostic_msgs/msg/DiagnosticStatus"]
    members = [status(level, name, message, "", []) for name, level, message in rows]
    return KILTED.types["diagnostic_msgs/msg/DiagnosticArray"](header(), members)


def write_bag(path, events, storage="mcap", compression="none", store=KILTED):
    """Write (seconds, topic, message) events. A message may be a (type, bytes) pair."""
    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage.upper()])
    writer.set_compression(CompressionMode[compression.upper()], CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for seconds, topic, message in events:
            if isinstance(message, tuple):
                name, raw = message
            else:
                name = message.__msgtype__
                raw = store.serialize_cdr(message, name)
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            writer.write(connections[topic], START + round(seconds * 1e9), raw)
    return path


def failover(seconds=6):
    """For `support.models.model_keys`: all four sensors see a warship, and `a` fails at 2 s."""
    for step in range(seconds * 10 + 1):
        if step % 5 == 0:
            yield step / 10, "/diagnostics", statuses(a=2 if step >= 20 else 0, b=0, c=0, d=0)
            yield step / 10, "/ground_truth", statuses(("target", 0, "warship"))
        if step % 5 == 2:
            for name in "abcd":
                yield step / 10, f"/sensors/{name}", text("warship")
