"""All that a fit is told besides its dataset."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import InputError
from rmpis_ros.files.document import NEWEST_FORMAT
from rmpis_ros.model.types import Model
from rmpis_ros.model.writer import DraftSensor, Entry

NUMBER_TYPE = "std_msgs/msg/Float64"


@dataclass(frozen=True)
class FitConfig:
    """None leaves the choice to `fit`."""

    penalties: FloatArray | None = None
    """As they are to be written, before any `normalize`."""
    budget: float | None = None
    failures: int | None = None
    rate: float = 1.0
    """Rows a second."""
    switch_rate: float | None = None
    modes: int | None = None
    seed: int = 0
    """For the clustering, and for the rows and losses that are sampled."""
    platforms: Sequence[str] = ()
    """Patterns on sensors' names, each `GLOB` or `NAME=GLOB`."""
    type: str = NUMBER_TYPE
    field: str | None = None
    """With `type`, where the node finds a table's numbers."""

    # These are written as they are. They were measured in a bag, or are kept from a model.
    sensors: Mapping[str, DraftSensor] = dataclasses.field(default_factory=dict)
    """In the model's order. One that has no column is written whole."""
    settings: Mapping[str, tuple[Entry, str]] = dataclasses.field(default_factory=dict)
    """Each with its comment."""
    like: Model | None = None
    """The earlier model."""
    like_text: str = ""
    """Its file, for the comments."""
    format: int = NEWEST_FORMAT

    def __post_init__(self) -> None:
        if self.field is None and not self.type.startswith("std_msgs/"):
            raise InputError(f"--type {self.type} needs --field, the path to the number in it")
