"""The frame that a trip's places are to be moved into, and where on earth that is."""

from collections.abc import Iterable

from rmpis_ros.datasets.bags.detector_fields import shape_of
from rmpis_ros.datasets.bags.object_keys import Keys
from rmpis_ros.datasets.bags.reader import LabelledBags, wiring_model
from rmpis_ros.datasets.discovery.candidates import Proposal
from rmpis_ros.datasets.discovery.pruning import leave
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.replaying.georeference import georeference
from rmpis_ros.sources.messages import MessageReader
from rmpis_ros.sources.places.frames import Frames
from rmpis_ros.sources.routes import Address

_FIXED = ("map", "world", "odom")


def geometry_of(
    bags: LabelledBags, proposal: Proposal, origin: tuple[float, float] | None, address: Address
) -> Keys:
    """The model's `frame` and `origin`. Latitudes that cannot be placed are left out."""
    used, geographic = [], []
    for name, keys in proposal.sensors.items():
        topic = bags.topics[keys["topic"]]
        shape = topic.decoder and shape_of(topic.type, topic.decoder.slots_of)
        if shape and shape.is_geographic and "position_field" in keys:
            geographic.append(name)
        elif keys.keys() & {"position_field", "bearing_field"}:
            reader = MessageReader(wiring_model({name: keys}, {}).sensors[0])
            found = (x for x in map(reader.measurements, topic.samples) if isinstance(x, list))
            used += [each.origin[0] for some in found for each in some] or [topic.frame]
    frame = _fixed_frame(used, bags.frames)
    settings: Keys = {"frame": frame} if frame else {}
    if geographic and (origin := origin or (_origin(bags, frame, address) if frame else None)):
        return settings | {"origin": list(origin)}
    for name in geographic:
        leave(proposal, name, "its latitudes cannot be placed; give --origin LATITUDE LONGITUDE")
    return settings


def _fixed_frame(used: Iterable[str], frames: Frames) -> str | None:
    """The usual fixed frame above those used, or else the highest; None if none is needed."""
    lineages = [frames.lineage(frame) for frame in dict.fromkeys(used) if frame]
    above = [frame for lineage in lineages for frame in lineage[1:]]
    if not above:
        return None
    named = (frame for each in _FIXED for frame in above if frame.rpartition("/")[2] == each)
    return next(named, max((each[-1] for each in lineages), key=above.count))


def _origin(bags: LabelledBags, frame: str, address: Address) -> tuple[float, float] | None:
    """That of the first bag which has the robot's own fixes. The others must agree."""
    found = [(x.path, each) for x in bags.legs if (each := georeference(x.bag, address, frame))]
    for path, each in found:
        if problem := each.misfit(found[0][1].origin):
            raise InputError(
                f"{path}: {problem}; latitudes need a frame that faces east and stays put from "
                "trip to trip, as robot_localization can give, or else --ignore their topic"
            )
    if found and "odom" in frame:
        bags.notify(
            f"the `origin` holds for one trip only if {quoted(frame)} begins wherever the robot is "
            "switched on; `rmpis check` on a later bag says whether it has moved"
        )
    return found[0][1].origin if found else None
