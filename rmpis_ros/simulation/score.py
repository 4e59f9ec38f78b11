"""Labels against the truth, over time."""

from collections.abc import Mapping

from rmpis_ros.model.types import Model


class Score:
    """Integrates the penalty of the labels over every second of every target."""

    def __init__(self, model: Model) -> None:
        self._penalties = model.penalties
        self._index = {name: index for index, name in enumerate(model.classes)}
        self.seconds = 0.0
        """Summed over the targets."""
        self._right = self._penalty = 0.0

    def add(self, seconds: float, truth: Mapping[str, str], labels: Mapping[str, str]) -> None:
        """Count a spell in which nothing changed.

        No label costs as much as the worst label. But for an object of no class it is right, and
        there a label costs the most that it can.
        """
        for track, true_class in truth.items():
            label = labels.get(track)
            is_right = label == (true_class if true_class in self._index else None)
            row, column = (self._index.get(name or "", slice(None)) for name in (true_class, label))
            self.seconds += seconds
            self._right += seconds * is_right
            self._penalty += (
                0.0 if is_right else seconds * float(self._penalties[row, column].max())
            )

    @property
    def share_right(self) -> float:
        """The share of the time for which a target had its true class as its label."""
        return self._right / self.seconds if self.seconds else 0.0

    @property
    def mean_penalty(self) -> float:
        """The realised penalty: xi(truth, label), averaged over time and targets."""
        return self._penalty / self.seconds if self.seconds else 0.0
