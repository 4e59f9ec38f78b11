"""What every storage format gives: channels, and their messages in order of time."""

import heapq
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple, Protocol, TypeVar

T = TypeVar("T")

Record = tuple[int, T, bytes]
"""A message's recording time in nanoseconds, the reader's tag for its channel, and its bytes."""

EPOCH = 10**18
"""When a scenario or a table begins, in nanoseconds. To ROS, time 0 means there is no clock yet."""

BATCH_BYTES = 2**18
"""About how much is read at a time, where the format does not decide."""

record_time = itemgetter(0)


class Channel(NamedTuple):
    """A topic with one type. `definition` is the text of the type, if the bag has it."""

    topic: str
    type: str
    serialization: str
    definition: str

    @property
    def key(self) -> tuple[str, str]:
        """Its topic and type. Some writers leave out a leading slash, or the `msg` in a type."""
        kind = self.type.replace("/", "/msg/") if self.type.count("/") == 1 else self.type
        return f"/{self.topic.removeprefix('/')}", kind


class Storage(Protocol):
    """One file of a bag."""

    channels: dict[int, Channel]
    start: int | None
    """The time of its first message; None if it has none that can be read."""
    end: int
    """The time of its last message."""
    damage: str
    """What has been found wrong with it so far; empty if nothing."""

    def batches(self, tags: Mapping[int, T]) -> Iterator[list[Record[T]]]:
        """The messages of the channels with these ids, in order of time."""


def merged(
    sources: Iterable[tuple[int, Iterator[list[Record[T]]]]],
) -> Iterator[list[Record[T]]]:
    """Merge ordered batches. Each source comes with its first time, and is not begun before it.

    So chunks or files that overlap are put in order, and only those are in memory together.
    """
    waiting = [(start, number, source) for number, (start, source) in enumerate(sources)]
    heapq.heapify(waiting)
    held: list[Record[T]] = []
    while waiting:
        _, number, source = waiting[0]
        batch = next(source, None)
        if batch is None:
            heapq.heappop(waiting)
        elif batch:
            heapq.heapreplace(waiting, (record_time(batch[-1]), number, source))
            held = sorted(held + batch, key=record_time) if held else batch
        ready = bisect_right(held, waiting[0][0], key=record_time) if waiting else len(held)
        if ready:
            yield held[:ready]
            held = held[ready:]
