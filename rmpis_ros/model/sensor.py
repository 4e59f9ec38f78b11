"""A sensor: what its readings mean, where they come from, when it has failed, and where it looks.

`model.keys` describes the fields that are named after keys.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from rmpis_ros.arrays import FloatArray
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.views import Sector

STAMP = FieldPath.parse("header.stamp.sec"), FieldPath.parse("header.stamp.nanosec")


@dataclass(frozen=True, eq=False)
class Emission:
    """The symbols that it can report, how likely each is, and how much each counts."""

    symbols: tuple[str, ...]
    """A `groups` sensor has one for each group, named by its first class."""
    columns: Mapping[str, int]
    """Every text that it may report, and the index of the symbol that this counts for."""
    likelihood: FloatArray
    """l(o | class): a row for each class and a column for each symbol; positive; rows sum to 1."""
    mode_likelihood: FloatArray
    """l(o | mode): the same with a row for each mode, of which a class's row is the mixture."""
    has_groups: bool
    tells_class: bool
    """False for a sensor that gives places alone."""
    bins: tuple[float, ...] | None
    other: int | None
    """The index of that symbol."""
    empty: str | None
    weight: float
    selection_weight: float | None
    min_score: float | None
    score_worth: tuple[tuple[float, float], ...] | None
    """The lowest score of each band, rising, and the band's worth."""

    def worth(self, score: float) -> float:
        """From 0 to 1, how much a reading with this score counts."""
        # A float32 field cannot hold 0.7, only a number just below it.
        nudged = score * (1 + math.copysign(1e-7, score))
        if self.min_score is not None and nudged < self.min_score:
            return 0.0
        if self.score_worth is None:
            return min(max(score, 0.0), 1.0)
        return self.score_worth[max(bisect_right(self.score_worth, (nudged, 1.0)) - 1, 0)][1]


@dataclass(frozen=True)
class Source:
    """Its topic, and where a message has each part of a reading."""

    topic: str
    type: str
    field: FieldPath
    """For a sensor that gives places alone, that of the place."""
    track_field: FieldPath | None
    score_field: FieldPath | None
    own_ids: bool
    rate: float
    max_age: float | None
    latched: bool


@dataclass(frozen=True)
class HealthRules:
    """Which statuses speak for it, what else counts as failure, and how it is switched."""

    globs: tuple[str, ...]
    """Any of which a status's name may match."""
    is_given: bool
    """Whether the model gives the globs, and does not leave them to the sensor's name."""
    hardware_id: str | None
    diagnostics_topic: str | None
    timeout: float | None
    blind_after: float | None
    warmup: float
    enable_topic: str | None

    def answers_to(self, status_name: str) -> bool:
        """Whether a glob matches the name of a status."""
        return any(fnmatchcase(status_name, each) for each in self.globs)


@dataclass(frozen=True)
class Geometry:
    """The places that it gives, if any, and where it looks."""

    position_field: FieldPath | None
    position_error: float
    bearing_field: FieldPath | None
    bearing_error: float
    camera_info_topic: str | None
    image_width: float | None
    rectified: bool
    frame: str | None
    view: Sector | None


@dataclass(frozen=True, eq=False)
class Sensor:
    """One information source."""

    name: str
    cost: float
    platform: str | None
    """None for a sensor that fails alone."""
    emission: Emission
    source: Source
    health: HealthRules
    geometry: Geometry

    @property
    def symbols(self) -> tuple[str, ...]:
        """What it can report."""
        return self.emission.symbols

    @property
    def likelihood(self) -> FloatArray:
        """The probability of each symbol, with a row for each class."""
        return self.emission.likelihood

    def with_emission(self, **changes: Any) -> "Sensor":
        """The sensor with these fields of its `emission` changed."""
        return replace(self, emission=replace(self.emission, **changes))

    @cached_property
    def place_field(self) -> FieldPath | None:
        """The path to its positions or its bearings."""
        return self.geometry.position_field or self.geometry.bearing_field

    @cached_property
    def is_detector(self) -> bool:
        """Whether a reading has more to it than a value and a shared id."""
        return bool(self.source.score_field or self.place_field or self.source.own_ids)

    @cached_property
    def has_tracks(self) -> bool:
        """Whether it tells objects apart, and does not report on the default track."""
        return bool(self.source.track_field or self.place_field)

    @cached_property
    def shares_ids(self) -> bool:
        """Whether its ids are the names of the tracks."""
        return self.source.track_field is not None and not self.source.own_ids

    @cached_property
    def only_joins(self) -> bool:
        """Whether its readings are of no use without a track that has a position."""
        return self.geometry.bearing_field is not None and not self.shares_ids

    @cached_property
    def lists_objects(self) -> bool:
        """Whether the first `[]` of its paths runs over objects, and not over hypotheses."""
        source = self.source
        if any(path and path.is_array for path in (source.track_field, self.place_field)):
            return True
        return source.field.is_array and not (source.score_field and source.score_field.is_array)

    @property
    def paths(self) -> list[tuple[str, FieldPath]]:
        """The paths that it reads in a message, each with the key that asks for it."""
        paths = [
            ("field", self.source.field if self.emission.tells_class else None),
            ("track_field", self.source.track_field),
            ("score_field", self.source.score_field),
            ("position_field", self.geometry.position_field),
            ("bearing_field", self.geometry.bearing_field),
        ]
        paths += [("max_age", path) for path in STAMP if self.source.max_age]
        return [(key, path) for key, path in paths if path is not None]
