"""Where on earth a frame is, as the robot's own fixes and the transforms of a bag show."""

import cmath
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rmpis_ros.bags.bag import Bag
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.errors import quoted
from rmpis_ros.sources.fields import seconds_of
from rmpis_ros.sources.places.frames import Frames, NoTransformError, frame_of
from rmpis_ros.sources.places.geodesy import geographic, local
from rmpis_ros.sources.routes import TF_MESSAGE, Address, transform_topics

_FIX = "sensor_msgs/msg/NavSatFix"
_TRAVEL = 15.0, 200.0  # metres: from the first a turn shows, and at the second no more is read
_MOST_TURN = 10.0  # degrees
_MOST_SHIFT = 20.0  # metres, which is far beyond the error of a fix


class Georeference(NamedTuple):
    """Of one frame."""

    frame: str
    origin: tuple[float, float]
    turn: float
    """Degrees from east to its x axis, anticlockwise; 0 if the robot has hardly moved."""

    def misfit(self, origin: tuple[float, float]) -> str:
        """Why latitudes cannot be placed in it from this origin; empty if they can."""
        shift, name = math.hypot(*local(*self.origin, origin)[:2]), quoted(self.frame)
        if abs(self.turn) > _MOST_TURN:
            return f"by the robot's own fixes {name} does not face east, but {self.turn:+.0f}° off"
        if shift > _MOST_SHIFT:
            return (
                f"by the robot's own fixes the origin of {name} is {list(self.origin)}, which is "
                f"{shift:,.0f} m from {list(origin)}"
            )
        return ""


def georeference(bag: Bag, address: Address, frame: str) -> Georeference | None:
    """None unless some fixes are of a frame that the transforms link to it."""
    is_static = transform_topics(address.resolve)
    decoders = {
        each: (each.key[0], Decoder(each.key[1], each.definition))
        for each in bag.channels
        if each.key[1] == _FIX or (each.key[1] == TF_MESSAGE and each.key[0] in is_static)
    }
    if all(topic in is_static for topic, _ in decoders.values()):
        return None
    frames, first = Frames(math.inf), None
    pairs: list[tuple[complex, complex]] = []  # on earth, about the first fix; and in the frame
    for _, (topic, decoder), raw in bag.messages(decoders):
        with suppress(ValueError, AttributeError, NoTransformError):
            message = decoder.decode(raw)
            if topic in is_static:
                frames.hear(0.0, message, is_static[topic][1])
                continue
            here, own = (
                (float(message.latitude), float(message.longitude)),
                frame_of(message.header),
            )
            is_fix = message.status.status >= 0 and abs(here[0]) < 90 and 0 < abs(here[1]) <= 360
            if is_fix and own != frame and frames.moves(own):
                place = frames.lookup(0.0, own, frame, seconds_of(message.header)).flat.shift
                first = first or here
                pairs.append((complex(*local(*here, first)[:2]), place))
                if abs(place - pairs[0][1]) > _TRAVEL[1]:
                    break
    if first is None:
        return None
    earth, places = np.array(pairs).T
    turn = cmath.phase(np.vdot(places - places.mean(), earth - earth.mean()))
    zeros, has_moved = earth - places, np.abs(places - places[0]).max() > _TRAVEL[0]
    origin = geographic(float(np.median(zeros.real)), float(np.median(zeros.imag)), first)
    return Georeference(
        frame, (round(origin[0], 7), round(origin[1], 7)), math.degrees(turn) * has_moved
    )
