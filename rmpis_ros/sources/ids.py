"""The ids by which sensors name objects, and how they use them."""

from contextlib import suppress
from typing import Any

import numpy as np

from rmpis_ros import limits
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.fields import plain, spelled

EMPTY_IDS = ("", "0" * 32)  # the second is a UUID that was never set
_UUID_BYTES = 16


def track_name(value: Any) -> str | None:
    """The track that an identifier names: text, a number or a UUID's bytes. None if unfit."""
    if type(value) is not str:
        if isinstance(value, Drop):
            return None
        if isinstance(value, np.ndarray) and value.dtype == np.uint8:
            value = value.tobytes().hex()
        elif isinstance(value, list | tuple | bytes) and len(value) == _UUID_BYTES:
            with suppress(TypeError, ValueError):
                value = bytes(value).hex()
        value = plain(value)
        if value is None or value != value:
            return None
        value = value if isinstance(value, str) else spelled(value)
    return value if len(value) <= limits.TEXT_LENGTH else None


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
