"""What can be changed while the engine runs. The node's parameters of the same names set it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.files.document import Key
from rmpis_ros.files.scalars import POSITIVE, Text, named
from rmpis_ros.model.keys import MODEL_KEYS
from rmpis_ros.model.types import DecisionRule, Model, Objective
from rmpis_ros.selection.solvers import SOLVER


def _sensor_names(value: object) -> tuple[str, ...]:
    """One name or a list of them. `['']` is no names, as ROS parameter files cannot hold `[]`."""
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, Iterable):
        raise InputError(f"expected a list of sensor names, not {quoted(value)}")
    # ROS reads the names in `[1, 2]` as numbers.
    return tuple(Text()(str(name) if type(name) is int else name) for name in names if name != "")


_OVERRIDES = (
    "budget",
    "failures",
    "objective",
    "decision",
    "min_gain",
    "adapt",
    "count_losses",
    "cross_check",
    "unknown",
    "hold",
)

SETTING_KEYS = (
    *(replace(key, default=None) for key in MODEL_KEYS if key.name in _OVERRIDES),
    Key("solver", SOLVER, "auto", "The solver, as for `rmpis select`."),
    Key("solve_time_limit", POSITIVE, 1.0, "Seconds for one solve."),
    Key("exclude", _sensor_names, (), "Sensors never to select."),
    Key("require", _sensor_names, (), "Sensors to select whenever they are usable."),
)
"""A default of None means the model's own value."""


def check_setting(name: str, value: object) -> Any:
    """One setting's value, checked as far as it can be without a model."""
    keys = {key.name: key for key in SETTING_KEYS}
    if name not in keys:
        raise InputError(unknown("setting", name, keys))
    return keys[name].check(value)


@dataclass(frozen=True)
class Settings:
    """A value for each of `SETTING_KEYS`."""

    budget: float
    failures: int
    objective: Objective
    decision: DecisionRule
    min_gain: float
    adapt: float | None
    count_losses: bool
    cross_check: bool
    unknown: float | None
    hold: float | None
    solver: str
    solve_time_limit: float
    exclude: tuple[str, ...]
    require: tuple[str, ...]

    @classmethod
    def of(cls, model: Model, overrides: Mapping[str, object]) -> Settings:
        """The model's settings, with the overrides that are not None."""
        values = {
            key.name: getattr(model, key.name) if key.default is None else key.default
            for key in SETTING_KEYS
        }
        for name, value in overrides.items():
            if value is not None or name not in values:
                values[name] = check_setting(name, value)
        if values["adapt"] == math.inf:
            values["adapt"] = None
        values.update(unknown=values["unknown"] or None, hold=values["hold"] or None)
        settings = cls(**values)
        settings._check_against(model)
        return settings

    def _check_against(self, model: Model) -> None:
        for key, names in (("exclude", self.exclude), ("require", self.require)):
            for name in names:
                named(key, lambda each: model.index(str(each)), name)
        for name in self.require:
            if name in self.exclude:
                raise InputError(f"{quoted(name)} is in both require and exclude; choose one")
