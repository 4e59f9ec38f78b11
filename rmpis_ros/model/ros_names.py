"""The spelling of ROS topic and message type names, checked without ROS."""

import re

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.scalars import Text

NODE_NAME = "sensor_selector"

_TOKEN = r"[A-Za-z_][A-Za-z0-9_]*"
_TOPIC = re.compile(rf"(/|~/)?{_TOKEN}(/{_TOKEN})*")
_TYPE = re.compile(r"([a-z][a-z0-9_]*)/(?:msg/)?([A-Z][A-Za-z0-9]*)")
_LONGEST_TOPIC = 200  # DDS allows 255, with the namespace and a prefix


def topic_name(value: object) -> str:
    """A valid topic name, relative or absolute."""
    text = str(value)
    if not _TOPIC.fullmatch(text) or len(text) > _LONGEST_TOPIC:
        raise InputError(
            f"{quoted(text)} is not a topic name; use up to {_LONGEST_TOPIC} letters, digits, "
            "_ and /, with no digit first or after a /"
        )
    return text


def spelled_out(topic: str) -> str:
    """A model's topic as another node in the same namespace must name it: `~` is the selector."""
    return topic.replace("~", NODE_NAME)


def full_topic(topic: str, namespace: str = "/") -> str:
    """A model's topic as a selector in this namespace resolves it."""
    return topic if topic.startswith("/") else f"{namespace.rstrip('/')}/{spelled_out(topic)}"


def message_type(value: object) -> str:
    """A message type in its full spelling, `package/msg/Name`."""
    match = _TYPE.fullmatch(str(value))
    if match is None:
        raise InputError(
            f"{quoted(value)} is not a message type; write one such as sensor_msgs/msg/Range"
        )
    return f"{match[1]}/msg/{match[2]}"


def default_topic(sensor: str) -> str:
    """`sensors/<name>`, with _ for whatever a topic name cannot hold."""
    token = re.sub(r"[^A-Za-z0-9_]+", "_", sensor)[: _LONGEST_TOPIC // 2]
    return f"sensors/{'_' if token[0].isdigit() else ''}{token}"


def frame_name(value: object) -> str:
    """A frame as tf2 spells it, with no leading slash."""
    return Text()(Text()(value).lstrip("/"))
