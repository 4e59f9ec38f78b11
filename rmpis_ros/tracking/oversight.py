"""Noticing the objects whose class no active sensor reads, although by the model one should."""

import math
from typing import Any

from rmpis_ros import limits
from rmpis_ros.sources.intake import Decode, Intake
from rmpis_ros.tracking.manager import TrackManager

_EVERY = 1.0  # seconds between looks at a sensor on standby, and at the tracks
_PATIENCE = 4.0  # seconds for which an object must go unread


class Oversight:
    """It changes no track, and its readings are in no count."""

    def __init__(self, intake: Intake, tracks: TrackManager) -> None:
        self._model, self._tracks = intake.model, tracks
        self._intake = Intake(self._model, like=intake)
        self._looked_at: dict[int | None, float] = {}
        self._spells: dict[tuple[int, str], tuple[float, float]] = {}  # the first time and the last
        self.unread: dict[tuple[str, bool], tuple[str, float]] = {}
        """For a sensor and whether it was active, the last such object that it sees, and when."""

    def peek(
        self, now: float, sensor: int, message: Any, decode: Decode | None, active: frozenset[int]
    ) -> None:
        """Now and then, see which objects a sensor on standby has readings of."""
        declared = self._model.sensors[sensor]
        can_join = declared.shares_ids or declared.place_field
        if not (can_join and declared.emission.tells_class and self._is_due(now, sensor)):
            return
        scan = self._intake.interpret(self._intake.open(now, sensor, message, decode))
        zones, unseen = self._zones(now), self._model.unseen(active)
        for name in self._tracks.foresee(now, scan):
            zone = zones.get(name)
            is_expected = self._model.has_views and (zone is None or unseen[zone])
            if not is_expected and self._is_unread(now, name):
                self._note(now, sensor, name, False)

    def look(self, now: float, active: frozenset[int]) -> None:
        """Now and then, see which tracks are unread in the view of an active sensor."""
        if not self._is_due(now, None):
            return
        self._spells = {key: x for key, x in self._spells.items() if now - x[1] <= _PATIENCE}
        model = self._model
        viewers = [i for i in active if model.views[i] and model.sensors[i].emission.tells_class]
        for name, zone in self._zones(now).items() if viewers else ():
            if zone is not None and self._is_unread(now, name):
                for sensor in viewers:
                    if model.zones.seen[zone, sensor]:
                        self._note(now, sensor, name, True)

    def _zones(self, now: float) -> dict[str, int | None]:
        return self._tracks.zones(now, self._intake.locator) if self._model.has_views else {}

    def _is_due(self, now: float, sensor: int | None) -> bool:
        is_due = now >= self._looked_at.get(sensor, -math.inf) + _EVERY
        if is_due:
            self._looked_at[sensor] = now
        return is_due

    def _is_unread(self, now: float, name: str) -> bool:
        track = self._tracks.roster.tracks.get(name)
        return not (track and track.estimate and track.estimate.has_evidence(now))

    def _note(self, now: float, sensor: int, name: str, is_active: bool) -> None:
        since, _ = self._spells.get((sensor, name), (now, now))
        if len(self._spells) < limits.TRACKS or since < now:
            self._spells[sensor, name] = since, now
        if now - since >= _PATIENCE:
            self.unread[self._model.sensors[sensor].name, is_active] = name, now
