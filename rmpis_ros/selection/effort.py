"""When a search must stop: at a time limit, at a work limit, or when its caller says so."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_GRACE = 0.01  # work that no limit forbids, so that even a tiny limit gives a fair answer


class ExhaustedError(Exception):
    """The search must stop. The solver catches this and returns the best that it has."""


class Effort:
    """Counts work in estimated seconds of one core, which unlike the clock is reproducible.

    A search may steer by `work` but never by the limits, so a limit only cuts its path short.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        work_limit: float | None = None,
        interrupted: Callable[[], bool] | None = None,
    ) -> None:
        self.work = 0.0
        self.limited = time_limit is not None or work_limit is not None
        self._started = time.perf_counter()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._work_limit = math.inf if work_limit is None else work_limit
        self._interrupted = interrupted
        self._next_poll = 0.0
        self._stopped = False

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.perf_counter() - self._started

    def spend(self, work: float) -> None:
        """Count `work`, and raise `ExhaustedError` if the search must stop."""
        self.work += work
        if self._interrupted is not None and not self._stopped and self.work >= self._next_poll:
            self._next_poll = self.work + 1e-3
            self._stopped = self._interrupted()
        if self._stopped or (
            self.work > _GRACE and (self.work > self._work_limit or self.seconds > self._time_limit)
        ):
            raise ExhaustedError

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Run a block for at most so much more work, and then go on after it."""
        outer = self._work_limit
        self._work_limit = min(outer, self.work + work)
        try:
            yield
        except ExhaustedError:
            pass
        finally:
            self._work_limit = outer
        self.spend(0.0)
