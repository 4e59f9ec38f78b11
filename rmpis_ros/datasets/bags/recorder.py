"""One pass through a trip, keeping the sensors' fields and nothing else."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import ComplexArray, FloatArray, IntArray
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.datasets.bags.timeline import Leg
from rmpis_ros.datasets.tables.reader import check_size
from rmpis_ros.errors import InputError
from rmpis_ros.events import OWN_HARDWARE_ID, Output
from rmpis_ros.files.cells import read_number
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.inlets import Inlet, open_inlets
from rmpis_ros.replaying.matching import channel_key, find_routes
from rmpis_ros.sources.detections import Detection, DetectionReader
from rmpis_ros.sources.fields import Drop, PastEnd, plain
from rmpis_ros.sources.intake import EMPTY_IDS
from rmpis_ros.sources.places.frames import frame_and_stamp
from rmpis_ros.sources.places.locator import Locator, UnplacedError
from rmpis_ros.sources.rates import usual_rate
from rmpis_ros.sources.routes import Address
from rmpis_ros.sources.symbols import read_statuses, track_name

_MOST_STATUSES = 2000
_EVERY = 2000  # messages between looks at progress and size

Listener = Callable[[float, Leg, Any], None]
"""Takes a time on the trip, its leg, and a decoded message."""


class Trace:
    """All that one sensor said. Each reading has a value, and what else its sensor gives."""

    def __init__(self, sensor: Sensor) -> None:
        self.sensor, self.reader = sensor, DetectionReader(sensor)
        self._heard, self._times, self._values = array("d"), array("d"), array("d")
        self._scores, self._places, self._ids = array("d"), array("d"), array("q")
        self.texts: dict[str, int] = {}
        """If it reads text, the number that stands for each among its values."""
        self.id_numbers: dict[str, int] = {}
        self._empties = array("q")
        self.sent_empty = False
        self.faults: Counter[str] = Counter()
        """Why readings were lost."""

    def __len__(self) -> int:
        return len(self._times)

    @property
    def heard(self) -> FloatArray:
        """The times of its messages."""
        return np.asarray(self._heard)

    @property
    def times(self) -> FloatArray:
        """Those of its readings."""
        return np.asarray(self._times)

    @property
    def values(self) -> FloatArray:
        """NaN is no value."""
        return np.asarray(self._values)

    @property
    def scores(self) -> FloatArray:
        """NaN is no score."""
        return np.asarray(self._scores)

    @property
    def ids(self) -> IntArray:
        """Numbers as in `id_numbers`; -1 is an empty id."""
        return np.asarray(self._ids)

    @property
    def places(self) -> ComplexArray:
        """A row for each reading: its place as in a `Scan`, and its viewpoint."""
        return np.asarray(self._places).view(complex).reshape(-1, 2)

    @property
    def rate(self) -> float:
        """Messages a second about one object."""
        intervals = np.diff(self.heard)
        if self.sensor.source.track_field and not self.sensor.lists_objects and len(self):
            order = self.ids.argsort(kind="stable")
            intervals = np.diff(self.times[order])[np.diff(self.ids[order]) == 0]
        return float(f"{usual_rate(intervals) or 1.0:.3g}")

    @property
    def latest(self) -> float:
        """The time of its last reading so far."""
        return self._times[-1] if self._times else -math.inf

    def hear(self, time: float) -> None:
        """Note a message."""
        self._heard.append(time)

    def add(
        self, time: float, found: Detection, place: complex = 0j, viewpoint: complex = 0j
    ) -> None:
        """Keep one reading."""
        sensor, value = self.sensor, found.value
        if value is Drop.EMPTY or (isinstance(value, str) and not value.strip()):
            self._empties.append(len(self))
            self.sent_empty |= not sensor.has_tracks
        if type(value) is not float:
            value = None if isinstance(value, Drop | PastEnd) else plain(value)
            value = self._number(value)
        self._times.append(time)
        self._values.append(value)
        if sensor.source.score_field:
            self._scores.append(math.nan if found.score is None else found.score)
        if sensor.place_field:
            self._places.extend((place.real, place.imag, viewpoint.real, viewpoint.imag))
        if sensor.source.track_field:
            name = track_name(found.track)
            is_empty = name is None or name in EMPTY_IDS
            self._ids.append(
                -1 if is_empty else self.id_numbers.setdefault(str(name), len(self.id_numbers))
            )

    def read_empty_as(self, text: str) -> None:
        """Give a value to each message that had nothing in it. That counts in full."""
        number = None if self.texts else read_number(text, ".")
        self.values[self._empties] = self._number(text) if number is None else number
        if self.sensor.source.score_field:
            self.scores[self._empties] = math.inf

    def _number(self, value: str | float | None) -> float:
        if isinstance(value, bool) and self.sensor.bins is None:
            value = str(value).lower()
        if not isinstance(value, str):
            return math.nan if value is None else float(value)
        if self.sensor.emission.bins is not None:
            with suppress(ValueError):
                return float(value)
        if (
            not value.strip()
            or self.sensor.emission.bins is not None
            or len(value) > limits.TEXT_LENGTH
            or "\0" in value
        ):
            return math.nan
        if len(self.texts) > limits.SYMBOLS:  # it is then no sensor
            return self.texts.get(value, math.nan)
        return self.texts.setdefault(value, len(self.texts))


class Recording:
    """A trace for each of a model's sensors, and the statuses that came."""

    def __init__(self, model: Model, address: Address) -> None:
        self._model, self._address = model, address
        self.traces = {sensor.name: Trace(sensor) for sensor in model.sensors}
        self._locator = Locator(model)
        self.statuses: defaultdict[tuple[str, str, str], array[float]] = defaultdict(
            lambda: array("d")
        )
        """When each was heard, by its topic, name and hardware id."""
        self.lacks: list[str] = []
        """Why some sensors were not heard."""

    def read(
        self, leg: Leg, listeners: dict[str, Listener], progress: Callable[[float], None]
    ) -> None:
        """Go through a bag. Each listener hears a topic that no sensor reads."""
        self._locator, bag = Locator(self._model), leg.bag
        routes, matched, topics = find_routes(self._model, self._address, bag.channels)
        self.lacks += [
            topics.lacking(x) for x in routes if (x.sensors or x.cameras) and not topics.has(x)
        ]
        matched = {c: x for c, x in matched.items() if x.sensors or x.has_geometry}
        inlets = open_inlets(matched, "", _refuse)
        for channel in bag.channels:
            if channel_key(channel)[0] in listeners and channel not in inlets:
                inlets[channel] = Inlet(
                    [], Decoder(channel_key(channel)[1], channel.definition).decode, None, None
                )
        tags = {c: (x, listeners.get(channel_key(c)[0])) for c, x in inlets.items()}
        for count, (stamp, (inlet, listener), raw) in enumerate(bag.messages(tags)):
            time = leg.offset + (stamp - bag.start) / 1e9
            try:
                message = inlet.decode(raw)
            except ValueError:
                for name in inlet.sensors:
                    self.traces[name].faults["its message could not be decoded"] += 1
                continue
            if listener is not None:
                listener(time, leg, message)
            if inlet.geometry is not None:
                inlet.geometry.pass_geometry(self, time, message)
            for name in inlet.sensors:
                self._take(time, self.traces[name], message)
            if count % _EVERY == 0:
                check_size(leg.path, sum(map(len, self.traces.values())))
                progress((stamp - bag.start) / max(bag.end - bag.start, 1))

    def transforms(self, time: float, message: Any, static: bool = False) -> list[Output]:
        """Take in a TFMessage."""
        self._locator.frames.hear(time, message, static)
        return []

    def camera_info(self, time: float, sensor: str, message: Any) -> list[Output]:
        """Take in a CameraInfo."""
        self._locator.hear_camera(self._model.index(sensor), message)
        return []

    def hear_statuses(self, topic: str, time: float, _: Leg, message: Any) -> None:
        """With its topic given, a listener to diagnostics."""
        for name, _level, hardware_id in read_statuses(message):
            key = topic, name, hardware_id
            if not hardware_id.startswith(OWN_HARDWARE_ID) and (
                key in self.statuses or len(self.statuses) < _MOST_STATUSES
            ):
                times = self.statuses[key]
                times.extend([time] if len(times) < 100 else [])

    def _take(self, time: float, trace: Trace, message: Any) -> None:
        trace.hear(time)
        found = trace.reader.detections(message)
        if isinstance(found, Drop | PastEnd):
            trace.sent_empty = True
        elif trace.sensor.place_field:
            self._place(time, trace, message, found)
        else:
            for each in found:
                trace.add(time, each)

    def _place(self, time: float, trace: Trace, message: Any, found: Sequence[Detection]) -> None:
        frame, stamp = frame_and_stamp(trace.reader.headers(message))
        index = self._model.index(trace.sensor.name)
        try:
            located = self._locator.locate(time, index, [x.place for x in found], frame, stamp)
        except UnplacedError as error:
            trace.faults[error.reason if len(trace.faults) < 10 else "no transform"] += len(found)
            return
        # The moment that it shows, so that it is compared with the truth of that moment.
        time = max(time - self._locator.age(time, index, stamp), trace.latest + 1e-6)
        for each, place in zip(found, located.places, strict=True):
            if place is None:
                trace.faults[located.fault] += 1
            else:
                trace.add(time, each, place, located.viewpoint)


def _refuse(sensor: Sensor, error: InputError) -> None:
    raise error
