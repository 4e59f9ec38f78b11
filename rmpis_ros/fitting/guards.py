"""Running held-out rows through the node's engine, to set the keys that only it can judge."""

from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from rmpis_ros.evaluation.in_time import run_in_time
from rmpis_ros.fitting.cross_validation import HeldOut, Sensors
from rmpis_ros.fitting.loss import Loss, simplest
from rmpis_ros.model.types import Model

_ADAPT = 3.0  # rows between changes of set
_CHECK_WEIGHTS = 1.0, 0.25
_FALSE_DOUBT = 0.025  # of the rows
_GIVEN_UP = 0.1  # of the penalty, for fewer changes of label
_MARGINS = 0.1, 1.7
_HOLDS = 0.01, 5.0  # rows, at the mean cost of a mistake
_FEWEST_ROWS = 300  # with fewer, chance would decide

# These bound the work.
_READINGS = 3200  # of a fold
_BISECTIONS = 4
_SOLVE_LIMIT = 0.01
_LARGEST_TO_ADAPT = 500_000  # sensors times modes squared


class _Outcome(NamedTuple):
    loss: Loss
    penalties: tuple[float, float]
    """By the truth, and by the beliefs."""
    suspects: int
    unknown: float


class Guards:
    """For a model that would keep this set. Each method gives the keys to set."""

    def __init__(self, model: Model, held_out: HeldOut, sensors: Sensors, rate: float) -> None:
        """`rate` is the rows a second."""
        self._held_out, self._sensors, self._rate = held_out, sensors, rate
        self._is_enough = sum(each.size for each in held_out.split.in_order) >= _FEWEST_ROWS
        self._unknown = model.unknown
        # With a hold, however small, labels are read at the same moments in every run.
        self._model = replace(model, unknown=None, adapt=None, cross_check=False, hold=1e-9)
        self._plain = self._run()

    def adapt(self) -> dict[str, Any]:
        """It adapts only if that clearly beats the set, as then all sensors together must."""
        model, held_out = self._model, self._held_out
        size = len(model.sensors) * len(model.zones) * len(model.modes) ** 2
        sets = self._sensors, tuple(range(len(model.sensors)))
        has_room = simplest([held_out.brier.loss(held_out.scores(each)) for each in sets])
        if not (self._is_enough and has_room and size <= _LARGEST_TO_ADAPT):
            return {}
        keys = {"adapt": _ADAPT / self._rate}
        return keys if simplest([self._plain.loss, self._run(**keys).loss]) else {}

    def cross_check(self) -> dict[str, Any]:
        """It checks if there are sensors to dispute each other, and none is wrongly failed."""
        if not self._is_enough or len(self._sensors) < 3:
            return {}
        for weight in _CHECK_WEIGHTS:
            keys = {"cross_check": True, "cross_check_weight": weight}
            checked = self._run(**keys)
            if not checked.suspects and simplest([checked.loss, self._plain.loss]) == 0:
                return keys
        return {"cross_check_weight": min(_CHECK_WEIGHTS)}

    def doubt_and_hold(self) -> dict[str, Any]:
        """The least `unknown_margin` and the most `hold` that do little harm.

        Neither affects the other, so the same runs bisect both.
        """
        penalties, bare = self._model.penalties, self._plain.penalties
        cost = float(penalties.sum()) / (penalties.size - len(penalties)) or 1.0
        margins, holds = list(_MARGINS), list(np.log(_HOLDS) + np.log(cost / self._rate))
        allowed = _GIVEN_UP * max(bare[0], cost * _GIVEN_UP**2)
        for _ in range(_BISECTIONS):
            margin, hold = fmean(margins), fmean(holds)
            outcome = self._run(unknown=self._unknown, unknown_margin=margin, hold=np.exp(hold))
            margins[outcome.unknown <= _FALSE_DOUBT] = margin
            # Neither is to be trusted alone: one rests on few mistakes, the other on the model.
            holds[bool(np.subtract(outcome.penalties, bare).max() > allowed)] = hold
        return {"unknown_margin": margins[1], "hold": float(np.exp(fmean(holds)))}

    def _run(self, **keys: Any) -> _Outcome:
        model = replace(self._model, **keys)
        folds = list(self._held_out.in_time(model, _READINGS // max(len(self._sensors), 1)))
        read = self._held_out.split.dataset.columns
        pinned = (
            None if model.adapt else [i for i in self._sensors if model.sensors[i].name in read]
        )
        runs = [run_in_time(x, rows, pinned, solve_time_limit=_SOLVE_LIMIT) for x, rows, _ in folds]
        brier = self._held_out.split.brier(rows for _, _, rows in folds)
        return _Outcome(
            brier.loss(brier.rows(np.vstack([run.beliefs for run in runs]).T)),
            (fmean(run.penalty for run in runs), fmean(run.expected_penalty for run in runs)),
            sum(sum(run.suspects.values()) for run in runs),
            fmean(run.unknown for run in runs),
        )
