"""The model as the rest of the package sees it: checked, normalised and immutable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.modes import Modes

Objective = Literal["max", "total"]
DecisionRule = Literal["minimax", "expected", "most_likely"]

DEFAULT_TRACK = "target"
"""The track that sensors without a `track_field` report on."""

STAMP = FieldPath.parse("header.stamp.sec"), FieldPath.parse("header.stamp.nanosec")


@dataclass(frozen=True, eq=False)
class Sensor:
    """One information source. `model.keys.SENSOR_KEYS` describes the fields named after keys."""

    name: str
    symbols: tuple[str, ...]
    """What it can report. A `groups` sensor has one for each group, named by its first class."""
    columns: Mapping[str, int]
    """Every text that it may report, and the index of the symbol that this counts for."""
    likelihood: FloatArray
    """l(o | class): a row for each class and a column for each symbol; positive; rows sum to 1."""
    mode_likelihood: FloatArray
    """l(o | mode): the same with a row for each mode, of which a class's row is the mixture."""
    has_groups: bool
    bins: tuple[float, ...] | None
    topic: str
    type: str
    field: FieldPath
    track_field: FieldPath | None
    rate: float
    weight: float
    cost: float
    platform: str | None
    """None for a sensor that fails alone."""
    health: tuple[str, ...]
    """Globs, any of which a status's name may match."""
    health_is_given: bool
    hardware_id: str | None
    diagnostics_topic: str | None
    timeout: float | None
    blind_after: float | None
    max_age: float | None
    latched: bool
    warmup: float
    enable_topic: str | None

    def answers_to(self, status_name: str) -> bool:
        """Whether its `health` matches the name of a status."""
        return any(fnmatchcase(status_name, each) for each in self.health)

    @property
    def paths(self) -> list[tuple[str, FieldPath]]:
        """The paths that it reads in a message, each with the key that asks for it."""
        paths = [("field", self.field), ("track_field", self.track_field)]
        paths += [("max_age", path) for path in STAMP if self.max_age]
        return [(key, path) for key, path in paths if path is not None]


@dataclass(frozen=True, eq=False)
class Model:
    """Classes, penalties, sensors and settings. `model.keys.MODEL_KEYS` describes the fields."""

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
