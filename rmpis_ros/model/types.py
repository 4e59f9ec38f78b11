"""The model as the rest of the package sees it: checked, normalised and immutable."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from rmpis_ros.arrays import BoolArray, FloatArray
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.model.modes import Modes
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.views import Sector, Watch, Zones

Objective = Literal["max", "total"]
DecisionRule = Literal["minimax", "expected", "most_likely"]

DEFAULT_TRACK = "target"
"""The track that sensors without a `track_field` report on."""


@dataclass(frozen=True, eq=False)
class Model:
    """Classes, penalties, sensors and settings. `model.keys` describes the fields."""

    classes: tuple[str, ...]
    penalties: FloatArray
    """xi: the row is the true class and the column the reported one; after `normalize`."""
    prior: FloatArray
    modes: Modes
    sensors: tuple[Sensor, ...]
    budget: float
    failures: int
    objective: Objective
    horizon: float | None
    switch_rate: float
    mode_rate: float
    decision: DecisionRule
    plausible_ratio: float
    unknown: float | None
    unknown_margin: float | None
    hold: float | None
    min_gain: float
    adapt: float | None
    count_losses: bool
    cross_check: bool
    cross_check_weight: float
    recover_after: float
    stale_after: float
    retry_after: float
    warn_fails: bool
    track_timeout: float
    max_tracks: int
    base_frame: str
    watch: Watch | None
    """None if the label is of the whole scene, so that views do not part it."""
    frame: str | None
    origin: tuple[float, float] | None
    acceleration: float
    top_speed: float
    confirm_hits: int
    empty_track: str | None
    """The track that an empty id means, if any."""
    notices: tuple[str, ...] = ()
    """What the user should hear about a model that is nonetheless usable."""

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {sensor.name: index for index, sensor in enumerate(self.sensors)}

    @cached_property
    def log_prior(self) -> FloatArray:
        """The log of each mode's prior."""
        return np.asarray(np.log(self.prior)[self.modes.classes] + np.log(self.modes.weights))

    @cached_property
    def has_positions(self) -> bool:
        """Whether any sensor gives positions."""
        return any(sensor.geometry.position_field for sensor in self.sensors)

    @cached_property
    def views(self) -> tuple[Sector | None, ...]:
        """Each sensor's, as far as they decide what it reports on."""
        return tuple(None if self.watch is None else x.geometry.view for x in self.sensors)

    @cached_property
    def has_views(self) -> bool:
        """Whether any does."""
        return any(self.views)

    @cached_property
    def zones(self) -> Zones:
        """With no views there is one."""
        return Zones.of(self.views, self.watch or ())

    def unseen(self, sensors: Iterable[int]) -> BoolArray:
        """The zones that none of these sensors has a class reading of."""
        telling = [index for index in sensors if self.sensors[index].emission.tells_class]
        return np.asarray(~self.zones.seen[:, telling].any(axis=1))

    def uncovered(self, sensors: Iterable[int]) -> float:
        """The weight of those."""
        return min(float(self.zones.weights[self.unseen(sensors)].sum()), 1.0)

    @cached_property
    def nearby(self) -> float:
        """The metres within which a track counts as being at a place."""
        errors = [
            sensor.geometry.position_error
            for sensor in self.sensors
            if sensor.geometry.position_field
        ]
        return 5 * max(errors, default=0.0)

    def index(self, name: str) -> int:
        """The position of the named sensor in the file."""
        if name not in self._indices:
            raise InputError(unknown("sensor", name, self._indices))
        return self._indices[name]

    def names(self, indices: Iterable[int]) -> tuple[str, ...]:
        """The names of these sensors, in file order."""
        return tuple(self.sensors[index].name for index in sorted(indices))

    @cached_property
    def platform_ids(self) -> tuple[int, ...]:
        """A number for each sensor, counted from 0 and shared by those that fail together."""
        ids: dict[str | int, int] = {}
        return tuple(
            ids.setdefault(sensor.platform or index, len(ids))
            for index, sensor in enumerate(self.sensors)
        )
