"""The frame that a trip's places are to be moved into, and where on earth that is."""

from collections.abc import Iterable, Mapping

from rmpis_ros.datasets.bags.sample import Topic
from rmpis_ros.sources.places.frames import Frames

_FIXED = ("map", "world", "odom")


def fixed_frame(used: Iterable[str], frames: Frames) -> str | None:
    """The usual fixed frame above those used, or else the highest; None if none is needed."""
    lineages = [frames.lineage(frame) for frame in dict.fromkeys(used) if frame]
    above = [frame for lineage in lineages for frame in lineage[1:]]
    if not above:
        return None
    named = (frame for each in _FIXED for frame in above if frame.rpartition("/")[2] == each)
    return next(named, max((each[-1] for each in lineages), key=above.count))


def origin_of(frame: str | None, topics: Mapping[str, Topic]) -> tuple[float, float] | None:
    """The latitude and longitude of the frame's zero, from the robot's own fixes."""
    found = next((x.zeros[frame] for x in topics.values() if frame and frame in x.zeros), None)
    return None if found is None else (round(found[0], 7), round(found[1], 7))
