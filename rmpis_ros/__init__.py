"""Robust sensor selection and penalty-aware classification for ROS 2.

The names in `__all__` are the public API, which `docs/reference/python.md` describes.
All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rmpis_ros.errors import missing_extra

__version__ = "0.1.0"

__all__ = [
    "Classification",
    "Engine",
    "HealthChange",
    "InputError",
    "LabelChange",
    "Model",
    "Replay",
    "Selection",
    "SetChange",
    "Status",
    "TrackEnd",
    "load_model",
    "read_classification",
    "replay",
    "select",
]

_HOMES = {
    "Engine": "engine.engine",
    "InputError": "errors",
    "Model": "model.types",
    "Replay": "replaying.replay",
    "Selection": "selection.api",
    "load_model": "model.reader",
    "read_classification": "diagnostics.track_status",
    "replay": "replaying.replay",
    "select": "selection.api",
} | dict.fromkeys(
    ("Classification", "HealthChange", "LabelChange", "SetChange", "Status", "TrackEnd"),
    "events",
)

if TYPE_CHECKING:
    from rmpis_ros.diagnostics.track_status import read_classification
    from rmpis_ros.engine.engine import Engine
    from rmpis_ros.errors import InputError
    from rmpis_ros.events import (
        Classification,
        HealthChange,
        LabelChange,
        SetChange,
        Status,
        TrackEnd,
    )
    from rmpis_ros.model.reader import load_model
    from rmpis_ros.model.types import Model
    from rmpis_ros.replaying.replay import Replay, replay
    from rmpis_ros.selection.api import Selection, select
else:

    def __getattr__(name: str) -> object:
        # On first use, so that `rmpis --help` does not wait for numpy.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(missing_extra(error), name=error.name) from None

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
