"""From each sensor's messages to tracks and symbols, with an account of all that made no sense."""

from collections.abc import Callable, Sequence
from typing import Any

from rmpis_ros import limits
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.counts import Counts
from rmpis_ros.sources.fields import Drop, member, seconds_of
from rmpis_ros.sources.lateness import Lateness
from rmpis_ros.sources.symbols import Reader, track_name

EMPTY_IDS = ("", "0" * 32)  # the second is a UUID that was never set


class IdUse:
    """How the sensors use track ids. Each set holds sensors."""

    def __init__(self) -> None:
        self.empty: set[int] = set()
        """Those whose empty id was taken for a track."""
        self.crowded: dict[int, str] = {}
        """Those that put several objects of one message on one track, with that track."""
        self.repeating: set[int] = set()
        """Those that have named a track that was known already."""
        self.sharing: set[int] = set()
        """Those that have named a track that another sensor named too."""
        self.latest: dict[int, str] = {}
        self._namers: dict[str, int] = {}

    def note(self, sensor: int, track: str) -> None:
        """Note that a sensor named a track."""
        namer = self._namers.get(track)
        if namer is not None:
            self.repeating.add(sensor)
            if namer != sensor:
                self.sharing.update((sensor, namer))
        elif len(self._namers) >= 2 * limits.TRACKS:
            self._namers.clear()
        self._namers[track], self.latest[sensor] = sensor, track


class Intake:
    """Sensors are positions in the model's list."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._readers = [Reader(sensor) for sensor in model.sensors]
        self.counts = Counts(len(model.sensors))
        self.ids = IdUse()
        self.restart()

    def restart(self) -> None:
        """Forget the sensors' clocks, as time has started afresh."""
        self._lateness = [
            Lateness(each.source.max_age) if each.source.max_age else None
            for each in self._model.sensors
        ]

    def open(
        self, time: float, sensor: int, message: Any, decode: Callable[[Any], Any] | None
    ) -> Sequence[tuple[Any, Any]]:
        """Each (track id, value) in a message, which is still serialised if there is a `decode`."""
        if decode is not None and (message := self.decoded(sensor, message, decode)) is None:
            return ()
        readings = self._readers[sensor].readings(message)
        if self._lateness[sensor] and self.is_late(time, sensor, message):
            return [(track, Drop.LATE) for track, _ in readings]
        if len(readings) > 1 and sensor not in self.ids.crowded:
            self.look_for_crowding(sensor, readings)
        return readings

    def read(self, sensor: int, track: object, value: object) -> tuple[str, int] | None:
        """The track and the symbol of one reading; None if it is dropped."""
        if (symbol := self.symbol(sensor, value)) is None:
            return None
        name = DEFAULT_TRACK if track is DEFAULT_TRACK else self.shared_id(sensor, track)
        if name is None:
            self.counts.drop(sensor, Drop.BAD_TRACK, track)
            return None
        self.counts.sensible[sensor] += 1
        return name, symbol

    def decoded(self, sensor: int, raw: Any, decode: Callable[[Any], Any]) -> Any:
        """A serialised message; None if it is dropped."""
        try:
            return decode(raw)
        except Exception as error:  # each decoder has errors of its own; all mean the same
            self.counts.drop(sensor, Drop.UNREADABLE, str(error))
            return None

    def is_late(self, time: float, sensor: int, message: Any) -> bool:
        """Take in a message's stamp, and judge it by `max_age`."""
        lateness = self._lateness[sensor]
        if lateness is None or (stamp := seconds_of(member(message, "header"))) is None:
            return False
        return lateness.is_late(time, stamp)

    def symbol(self, sensor: int, value: object) -> int | None:
        """The symbol for a value; None if it is dropped."""
        symbol = self._readers[sensor].symbol(value)
        if isinstance(symbol, int):
            return symbol
        other = self._model.sensors[sensor].emission.other
        if symbol is Drop.UNKNOWN_SYMBOL and other is not None:
            self.counts.unlisted[sensor] = self.counts.unlisted.get(sensor, (0,))[0] + 1, value
            return other
        self.counts.drop(sensor, symbol, value)
        return None

    def shared_id(self, sensor: int, identifier: object) -> str | None:
        """The track that an id names; None if it is unfit."""
        name = track_name(identifier)
        if name in EMPTY_IDS:
            if self._model.empty_track is None:
                return None
            self.ids.empty.add(sensor)
            return name or self._model.empty_track
        if name is not None:
            self.ids.note(sensor, name)
        return name

    def look_for_crowding(self, sensor: int, readings: Sequence[tuple[Any, Any]]) -> None:
        """Plain arrays, such as `ranges[]`, hold many readings of one thing. Objects do not."""
        declared = self._model.sensors[sensor]
        if declared.source.field.steps[-1] is None and not declared.source.track_field:
            return
        if declared.source.track_field and not declared.source.track_field.is_array:
            return
        seen = set()
        for track, _ in readings:
            name = track_name(track)
            if name in seen and name is not None and name not in EMPTY_IDS:
                self.ids.crowded[sensor] = name
            seen.add(name)
