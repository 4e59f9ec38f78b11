"""A first look at a trip: each topic's first messages, and how its frames hang together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.datasets.bags.fields import unfit_type
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.sources.fields import member
from rmpis_ros.sources.places.frames import (
    Frames,
    frame_of,
)
from rmpis_ros.sources.routes import (
    CAMERA_INFO,
    DIAGNOSTIC_ARRAY,
    TF_MESSAGE,
    Address,
    transform_topics,
)

_MESSAGES, _TRANSFORMS = 30, 300  # looked at, of each topic
_KEPT_BYTES = 2**20  # of a topic's samples
_NO_CONTENT = ("header", "layout", "__msgtype__")
_WANTED = (CAMERA_INFO, DIAGNOSTIC_ARRAY)


@dataclass
class Topic:
    """One topic of a trip."""

    name: str
    type: str
    decoder: Decoder | None
    """None if its type is of no interest."""
    samples: list[Any] = field(default_factory=list)
    looked_at: int = 0
    size: int = 0

    @property
    def frame(self) -> str:
        """That of its first header."""
        return frame_of(member(self.samples[0], "header")) if self.samples else ""

    @property
    def is_seen(self) -> bool:
        """Whether there is no more to learn from it."""
        most = _TRANSFORMS if self.type == TF_MESSAGE else _MESSAGES
        return self.looked_at >= most or self.size > _KEPT_BYTES


def sample_topics(legs: Sequence[Leg], address: Address) -> tuple[dict[str, Topic], Frames]:
    """The topics by name, and the frames as they were at first."""
    topics: dict[str, Topic] = {}
    frames, transforms = Frames(patience=float("inf")), transform_topics(address.resolve)
    for leg in legs:
        wanted = {}
        for channel in leg.bag.channels:
            name, kind = channel.key
            if name not in topics:
                is_wanted = channel.serialization == "cdr" and (
                    kind in _WANTED or name in transforms or not unfit_type(kind)
                )
                topics[name] = Topic(
                    name, kind, Decoder(kind, channel.definition) if is_wanted else None
                )
            topic = topics[name]
            if topic.type == kind and topic.decoder and topic.decoder.layouts and not topic.is_seen:
                wanted[channel] = topic
        waiting = {topic.name for topic in wanted.values()}
        for _, topic, raw in leg.bag.messages(wanted):
            if topic.name in waiting:
                _look_at(topic, raw, frames)
                waiting -= {topic.name} if topic.is_seen else set()
                if not waiting:
                    break
    return topics, frames


def _is_empty(message: Any) -> bool:
    parts = [x for name, x in vars(message).items() if name not in _NO_CONTENT]
    return all(isinstance(each, list | np.ndarray) and not len(each) for each in parts)


def _look_at(topic: Topic, raw: bytes, frames: Frames) -> None:
    with suppress(ValueError):
        message = topic.decoder and topic.decoder.decode(raw)
        if topic.type == TF_MESSAGE:
            frames.hear(0.0, message, topic.name.endswith("static"))
        elif topic.samples and _is_empty(message):
            return  # a detector may see nothing for a long time
        elif len(topic.samples) < _MESSAGES:
            topic.samples.append(message)
            topic.size += len(raw)
    topic.looked_at += 1
