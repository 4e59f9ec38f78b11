"""A bag's messages as a selector would hear them: the one loop of replay, check, play and fit."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from rmpis_ros.bags.bag import Bag
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.bags.layouts import NO_DEFINITION, check_sensor
from rmpis_ros.bags.records import Channel
from rmpis_ros.diagnostics.topics import Topics
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.events import Output
from rmpis_ros.files.notices import listed
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.sim_clock import CLOCK, SimClock
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.sources.field_picker import FieldPicker
from rmpis_ros.sources.fields import read_statuses
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.listener import Listener
from rmpis_ros.sources.routes import (
    DIAGNOSTIC_ARRAY,
    DIAGNOSTICS_TOPIC,
    TF_MESSAGE,
    Address,
    Route,
    plan_routes,
)

Tap = Callable[[float, Any], None]
"""Takes the time and the content of a DiagnosticArray that is wanted besides the model's."""

_MOST_NAMED = 50  # topics that the bag lacks; each takes a search for the nearest
_PROGRESS_EVERY = 1.0  # seconds of the bag


class Inlet(NamedTuple):
    """One channel's way in."""

    route: Route
    decoder: Decoder
    decode: Decode
    """It may pick out just the fields that the route needs."""
    tap: Tap | None


class Feed:
    """Time is in seconds from the bag's first message. It can be gone through again and again."""

    def __init__(
        self,
        model: Model,
        bag: Bag,
        address: Address,
        progress: Callable[[float], None] = lambda fraction: None,
        taps: Mapping[str, Tap] | None = None,
    ) -> None:
        """`taps` are by topic."""
        self.bag, self._progress, taps = bag, progress, taps or {}
        self._length, self._is_simulated = (bag.end - bag.start) / 1e9, address.use_sim_time
        self._clock, self._clocks = SimClock(), [x for x in bag.channels if x.key == CLOCK]
        if self._is_simulated and not self._clocks:
            raise InputError(f"{bag.path}: the bag has no /clock; leave --use-sim-time out")
        others = (Route(x, DIAGNOSTIC_ARRAY) for x in (address.resolve(GROUND_TRUTH_TOPIC), *taps))
        planned = plan_routes(model, address.diagnostics_topic, address.resolve)
        routes = {(route.topic, route.type): route for route in (*others, *planned)}
        self.routes = list(routes.values())
        """With that of the ground truth, and those that the bag lacks."""
        self.inlets: dict[Channel, Inlet] = {}
        self.misfits: dict[str, InputError] = {}
        """For each sensor that cannot read its topic, why not."""
        self.unreadable: Counter[str] = Counter()
        """For each topic of statuses or geometry, how many of its messages could not be decoded."""
        decoder_of = cache(Decoder)
        for channel in bag.channels:
            if route := routes.get(channel.key):
                tap = taps.get(route.topic) if route.type == DIAGNOSTIC_ARRAY else None
                self._open(channel, route, decoder_of(route.type, channel.definition), tap)
        types = dict(each.key for each in (*bag.channels, *self.inlets))  # the wanted type counts
        self.topics = Topics(types, {route.topic for route in self.routes}, address.namespace)

    def __iter__(self) -> Iterator[tuple[float, Inlet, bytes]]:
        start, time, shown = self.bag.start, 0.0, 0.0
        self._clock = clock = SimClock()
        wanted: dict[Channel, Inlet | None] = {**dict.fromkeys(self._clocks), **self.inlets}
        for stamp, inlet, raw in self.bag.messages(wanted):
            # Time never goes back, unless damage has misplaced a message.
            if (recorded := (stamp - start) / 1e9) > time:
                time = recorded
                if time > shown:
                    shown = time + _PROGRESS_EVERY
                    self._progress(time / max(self._length, time))
            if inlet is None:
                clock.hear(time, raw)
            else:
                yield clock.time if self._is_simulated else time, inlet, raw

    @property
    def duration(self) -> float:
        """Of the bag. Simulated time is known only once that has been gone through."""
        return self._clock.time if self._is_simulated else self._length

    def clock_warnings(self) -> list[str]:
        """Once the bag has been gone through: whether it may have been by the wrong clock."""
        return [] if self._is_simulated else self._clock.warnings()

    def deliver(self, listener: Listener, time: float, inlet: Inlet, raw: bytes) -> list[Output]:
        """Hand one message on."""
        route, _, decode, tap = inlet
        if tap or route.diagnostics or route.cameras or route.transforms:
            try:
                message = decode(raw)
                if route.type == DIAGNOSTIC_ARRAY:
                    read_statuses(message)  # the bag's own definition may lack their fields
            except (ValueError, AttributeError):
                self.unreadable[route.topic] += 1
                route = Route(route.topic, route.type, route.sensors)
            else:
                if tap is not None:
                    tap(time, message)
        return route.deliver(listener, time, raw, decode)

    def lacks(self) -> list[str]:
        """A warning for each topic that the bag lacks. It is an error if it has no sensor's."""
        missing = [route for route in self.routes if not self.topics.has(route)]
        sensors = [route for route in missing if route.sensors]
        if not any(inlet.route.sensors for inlet in self.inlets.values()):
            causes = "; ".join(map(self.topics.lacking, sensors[:3]))
            raise InputError(f"the bag has none of the model's topics: {causes}")
        # Many robots publish no diagnostics, so the lack of the default topic alone is no surprise.
        others = (each.type for each in self.bag.channels if each not in self.inlets)
        has_statuses = DIAGNOSTIC_ARRAY in others
        lacking = sensors + [route for route in missing if route.cameras]
        lacking += [
            route
            for route in missing
            if route.diagnostics
            and (has_statuses or route.topic != DIAGNOSTICS_TOPIC or any(route.diagnostics))
        ]
        warnings = [self.topics.lacking(route) for route in lacking[:_MOST_NAMED]]
        if lacking[_MOST_NAMED:]:
            warnings.append(
                f"the bag lacks {len(lacking) - _MOST_NAMED} more of the model's topics"
            )
        return warnings + self.transforms_elsewhere()

    def transforms_elsewhere(self) -> list[str]:
        """A warning if the model needs transforms, and the bag has them only on other topics."""
        wanted = [route for route in self.routes if route.transforms]
        if not wanted or any(map(self.topics.has, wanted)):
            return []
        return other_transforms(each.key for each in self.bag.channels)

    def _open(self, channel: Channel, route: Route, decoder: Decoder, tap: Tap | None) -> None:
        for sensor in route.sensors:
            try:
                _check_readable(sensor, channel, decoder)
            except InputError as error:
                self.misfits.setdefault(sensor.name, error)
        picker = FieldPicker(
            route.type, [] if tap else route.paths, decoder.decode, decoder.slots_of
        )
        self.inlets[channel] = Inlet(route, decoder, picker.decode, tap)


def other_transforms(topics: Iterable[tuple[str, str]]) -> list[str]:
    """Given each topic and type of a bag in which no transform was heard, where they are."""
    found = sorted({name for name, kind in topics if kind == TF_MESSAGE})
    rules = " ".join(f"/{name.rpartition('/')[2]}:={name}" for name in found[:2])
    remedy = f"give the robot's --namespace, or --remap {rules}"
    return [f"the bag's transforms are on {listed(found)}; {remedy}"] if found else []


def _check_readable(sensor: Sensor, channel: Channel, decoder: Decoder) -> None:
    owner = f"sensor {quoted(sensor.name)}"
    if channel.serialization != "cdr":
        raise InputError(
            f"{owner}: {channel.topic} is serialised as {quoted(channel.serialization)}; "
            "only cdr can be read"
        )
    if not decoder.layouts:
        raise InputError(
            f"{owner}: the bag has no usable definition of {sensor.source.type}; {NO_DEFINITION}"
        )
    check_sensor(decoder.layouts, sensor)
