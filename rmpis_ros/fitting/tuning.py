"""Choosing the hyperparameters, and the set that they serve best, on held-out rows."""

from collections.abc import Callable
from itertools import product

from rmpis_ros import limits
from rmpis_ros.fitting.cross_validation import CrossValidation
from rmpis_ros.fitting.hyperparameters import Hyperparameters
from rmpis_ros.fitting.set_search import grown, improved
from rmpis_ros.fitting.training_set import Sensors, TrainingSet

_MODES = (2, 4, 8, 16, 32, 64, 128)
_FIRST_MODES = 8
_BINS = (16, 32, 64)
_SMOOTHING = {
    "widening": (0.0, 0.5, 1.0, 1.6),
    "spread": (0.002, 0.004, 0.008, 0.015, 0.03, 0.06, 0.12),
    "pooling": (0.03, 0.2, 1.0, 5.0, 25.0),
}
_GAIN = 0.005  # of the risk: what a change must save
_GAIN_OF_MODES = 0.03  # and what modes must, over none
_HOPELESS = 1.25  # times the risk with no modes: tuning will not make up so much
_MOST_CELLS = 550_000  # probabilities in the file, which then loads in about a second
_MOST_PAIRS = 4_200_000  # sensors times modes squared, for which selection stays quick


def tune(
    validation: CrossValidation, modes: int | None, progress: Callable[[float], None]
) -> tuple[Hyperparameters, Sensors]:
    """The best hyperparameters and set, with so many `modes` if that is given.

    The best set with modes may be quite unlike the best without, so each gets its own search.
    """
    plain = _Search(validation, Hyperparameters())
    for step in (plain.smooth, plain.swap, plain.smooth):
        step()
    progress(0.2)
    most = _most_modes(validation.task)
    counts = [modes] if modes else sorted({min(count, most) for count in _MODES})
    if counts == [1] or not plain.sensors:
        return plain.params, plain.sensors
    first = modes or min(_FIRST_MODES, most)
    rich = _Search(
        validation, _fitted(validation.task, Hyperparameters(first, bins=32)), plain.sensors
    )
    for done in (0.6, 1.0):
        rich.swap()
        rich.divide(counts)
        rich.smooth()
        progress(done)
        if rich.risk > plain.risk * _HOPELESS:
            break
    rich.swap()
    best = rich if modes or rich.risk < plain.risk * (1 - _GAIN_OF_MODES) else plain
    return best.params, best.sensors


class _Search:
    """A coordinate search. `params` and `sensors` are the best so far."""

    def __init__(
        self, validation: CrossValidation, params: Hyperparameters, *others: Sensors
    ) -> None:
        self._validation, self.params = validation, params
        scorer = validation.scorer(params)
        starts = (improved(scorer, each) for each in (grown(scorer), *others))
        self.sensors = min(starts, key=scorer.robust_risk)
        self.risk = scorer.robust_risk(self.sensors)

    def swap(self) -> None:
        """Choose the sensors."""
        scorer = self._validation.scorer(self.params)
        self.sensors = improved(scorer, self.sensors)
        self.risk = scorer.robust_risk(self.sensors)

    def divide(self, counts: list[int]) -> None:
        """Choose the number of modes, and whether they are to serve this set most."""
        task, start = self._validation.task, self.params
        everything = len(self.sensors) == len(task.columns)
        for focus in [()] if everything else [self.sensors, ()]:
            lowest, misses = float("inf"), 0
            for count in counts:
                risk = self._try(_fitted(task, start._replace(modes=count, focus=focus)))
                lowest, misses = min(lowest, risk), (misses + 1) * (risk > lowest)
                if misses > 1:
                    break

    def smooth(self) -> None:
        """Choose the bins and the smoothing."""
        for bins in _BINS:
            if bins > self.params.bins:
                self._try(_fitted(self._validation.task, self.params._replace(bins=bins)))
        for (name, steps), direction in product(_SMOOTHING.items(), (1, -1)):
            ordered = steps[::direction]
            for value in ordered[ordered.index(getattr(self.params, name)) + 1 :]:
                self._try(self.params._replace(**{name: value}))  # type: ignore[arg-type]
                if getattr(self.params, name) != value:
                    break

    def _try(self, params: Hyperparameters) -> float:
        """Take them if they are better, and return their risk."""
        risk = self._validation.scorer(params).robust_risk(self.sensors)
        if risk < self.risk * (1 - _GAIN):
            self.params, self.risk = params, risk
        return risk


def _symbols(task: TrainingSet, bins: int) -> int:
    return sum(len(column.gaps(bins)) + 1 for column in task.columns)


def _fitted(task: TrainingSet, params: Hyperparameters) -> Hyperparameters:
    """With as many of their bins as keep the file quick to load."""
    room = _MOST_CELLS / (params.modes * len(task.penalties))
    fitting = (bins for bins in _BINS if bins <= params.bins and _symbols(task, bins) <= room)
    return params._replace(bins=max(fitting, default=_BINS[0]))


def _most_modes(task: TrainingSet) -> int:
    """The most modes to a class that keep the model quick to load and to select from."""
    by_cells, by_pairs = (
        _MOST_CELLS / _symbols(task, _BINS[0]),
        (_MOST_PAIRS / len(task.columns)) ** 0.5,
    )
    return max(1, int(min(limits.MODES, by_cells, by_pairs)) // len(task.penalties))
