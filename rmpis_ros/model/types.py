"""The model as the rest of the package sees it: checked, normalised and immutable."""

import math
from bisect import bisect_right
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
    """One information source. `model.keys` describes the fields named after keys."""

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
    tells_class: bool
    """False for one that gives places alone. Its `field` is then that of the place."""
    score_field: FieldPath | None
    min_score: float | None
    score_worth: tuple[tuple[float, float], ...] | None
    """The lowest score of each band, rising, and the band's worth."""
    other: int | None
    """The index of that symbol."""
    empty: str | None
    own_ids: bool
    position_field: FieldPath | None
    position_error: float
    bearing_field: FieldPath | None
    bearing_error: float
    camera_info_topic: str | None
    frame: str | None

    @cached_property
    def place_field(self) -> FieldPath | None:
        """The path to its positions or its bearings."""
        return self.position_field or self.bearing_field

    @cached_property
    def is_detector(self) -> bool:
        """Whether a reading has more to it than a value and a shared id."""
        return bool(self.score_field or self.place_field or self.own_ids)

    @property
    def has_tracks(self) -> bool:
        """Whether it tells objects apart, and does not report on the default track."""
        return bool(self.track_field or self.place_field)

    @cached_property
    def shares_ids(self) -> bool:
        """Whether its ids are the names of the tracks."""
        return self.track_field is not None and not self.own_ids

    @property
    def only_joins(self) -> bool:
        """Whether its readings are of no use without a track that has a position."""
        return self.bearing_field is not None and not self.shares_ids

    @cached_property
    def lists_objects(self) -> bool:
        """Whether the first `[]` of its paths runs over objects, and not over hypotheses."""
        if any(path and path.is_array for path in (self.track_field, self.place_field)):
            return True
        return self.field.is_array and not (self.score_field and self.score_field.is_array)

    def worth(self, score: float) -> float:
        """From 0 to 1, how much a reading with this score counts."""
        # A float32 field cannot hold 0.7, only a number just below it.
        nudged = score * (1 + math.copysign(1e-7, score))
        if self.min_score is not None and nudged < self.min_score:
            return 0.0
        if self.score_worth is None:
            return min(max(score, 0.0), 1.0)
        return self.score_worth[max(bisect_right(self.score_worth, (nudged, 1.0)) - 1, 0)][1]

    def answers_to(self, status_name: str) -> bool:
        """Whether its `health` matches the name of a status."""
        return any(fnmatchcase(status_name, each) for each in self.health)

    @property
    def paths(self) -> list[tuple[str, FieldPath]]:
        """The paths that it reads in a message, each with the key that asks for it."""
        paths = [
            ("field", self.field if self.tells_class else None),
            ("track_field", self.track_field),
            ("score_field", self.score_field),
            ("position_field", self.position_field),
            ("bearing_field", self.bearing_field),
        ]
        paths += [("max_age", path) for path in STAMP if self.max_age]
        return [(key, path) for key, path in paths if path is not None]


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
        return any(sensor.position_field for sensor in self.sensors)

    @cached_property
    def nearby(self) -> float:
        """The metres within which a track counts as being at a place."""
        errors = [sensor.position_error for sensor in self.sensors if sensor.position_field]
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
