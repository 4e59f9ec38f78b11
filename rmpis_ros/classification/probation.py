"""Telling a sensor that goes on being contradicted from one that was only late with the news."""

from dataclasses import dataclass

_PATIENCE = 1.5  # seconds: one by which an honest sensor may lag, and then some to catch up
_READINGS = 20  # of the sensor, in which the further evidence must come
_FURTHER = 3.0  # in the units of a score


@dataclass
class Probation:
    """It begins when a sensor surely disagrees, and counts what tells against it after a pause."""

    since: float
    rate: float
    """The sensor's."""
    _evidence: float = 0.0

    def note(self, time: float, evidence: float) -> None:
        """Take in what one reading, by any sensor, tells against this one."""
        if time >= self.since + _PATIENCE:
            self._evidence = max(self._evidence + evidence, 0.0)

    def is_passed(self, time: float) -> bool:
        """Whether the time for further evidence is up."""
        return time > self.since + _PATIENCE + max(_READINGS / self.rate, _PATIENCE)

    @property
    def is_failed(self) -> bool:
        """Whether the disagreement has gone on."""
        return self._evidence >= _FURTHER
