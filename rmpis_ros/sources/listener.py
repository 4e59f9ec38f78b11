"""Whoever hears what a selector hears: the engine, `check`, and `fit`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from rmpis_ros.events import Output, Status
from rmpis_ros.model.types import Model
from rmpis_ros.sources.intake import Decode, Intake


class Listener(ABC):
    """Each event comes with its time in seconds, and returns the outputs that it caused."""

    def __init__(self, model: Model) -> None:
        self.model, self.intake = model, Intake(model)

    @abstractmethod
    def message(
        self, time: float, sensor: str, message: Any, decode: Decode | None = None
    ) -> list[Output]:
        """Take in a message from a sensor's topic."""

    def report(
        self, time: float, statuses: Iterable[Status], topic: str | None = None
    ) -> list[Output]:
        """Take in diagnostics. `topic` is a sensor's `diagnostics_topic`, as the model has it."""
        return []

    def transforms(self, time: float, message: Any, static: bool = False) -> list[Output]:
        """Take in a TFMessage, from `/tf` or if `static` from `/tf_static`."""
        self.intake.locator.frames.hear(time, message, static)
        return []

    def camera_info(self, time: float, sensor: str, message: Any) -> list[Output]:
        """Take in a message from a sensor's `camera_info_topic`."""
        self.intake.locator.hear_camera(self.model.index(sensor), message)
        return []
