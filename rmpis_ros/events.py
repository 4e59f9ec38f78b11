"""What goes into the engine, and what comes out. Times are seconds on the caller's clock."""

from dataclasses import dataclass, field
from typing import NamedTuple

OK, WARN, ERROR, STALE = range(4)
"""The levels of a diagnostic status."""
LEVEL_NAMES = "OK", "WARN", "ERROR", "STALE"

STARTED, REWOUND = "start", "time went back"
"""The reasons for the first set, after which the engine knows nothing of what came before."""

ADAPTING = "adapting: "
"""How the reason begins, for a change of set that followed the beliefs."""

OWN_HARDWARE_ID = "rmpis_ros/selector"
"""Starts the hardware id of a selector's own statuses, which never count as a sensor's."""


class Status(NamedTuple):
    """One diagnostic status. Levels: 0 OK, 1 WARN, 2 ERROR, 3 STALE."""

    name: str
    level: int
    hardware_id: str = ""


@dataclass(frozen=True)
class SetChange:
    """The active set is now `selected`."""

    time: float
    selected: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class LabelChange:
    """A track appeared, or its label or max penalty changed."""

    time: float
    track: str
    label: str
    max_penalty: float
    new_label: bool
    """False if only the max penalty changed."""


@dataclass(frozen=True)
class HealthChange:
    """A sensor's state changed. `state` is a value of `engine.health.sensor.State`."""

    time: float
    sensor: str
    state: str
    usable: bool
    retried: bool = field(default=False, compare=False)
    """Whether it is usable only because it is due for another try."""


@dataclass(frozen=True)
class TrackEnd:
    """A track expired, was lost, merged into another, made room for a new one, or was cleared."""

    time: float
    track: str


Output = SetChange | LabelChange | HealthChange | TrackEnd


@dataclass(frozen=True)
class Classification:
    """All that is known of one track."""

    track: str
    label: str
    max_penalty: float
    """The most that `label` costs if a plausible class is the true one."""
    worst_case: str
    """The true class at which it does."""
    expected_penalty: float
    most_likely: str
    plausible: tuple[str, ...]
    belief: dict[str, float]
    minimax_label: str = ""
    """The label by the `minimax` rule, whichever rule gave `label`."""
    readings: int = 0
    """How many readings the belief rests on."""
    age: float | None = None
    """Seconds since the last of them; None if there is none."""
    stale: bool = False
    """Whether `label` is a mere guess, which no reading supports."""
    position: tuple[float, float] | None = None
    """Where it is now, in metres in the model's frame; None if no sensor has placed it."""
    ids: dict[str, str] = field(default_factory=dict)
    """For each sensor with `own_ids`, the id that it last gave this object."""
    unknown: float = 0.0
    """The probability that the object is none of the classes; 0 without the key `unknown`."""
    accused: tuple[str, ...] = ()
    """Sensors that this track alone contradicts: they are wrong, or the object is new."""

    @property
    def level(self) -> int:
        """0, OK: act on `label`. 1, WARN: it may be of no class. 3, STALE: it is a guess."""
        return STALE if self.stale else WARN if self.unknown > 0.5 or self.accused else OK
