"""Several bags as the legs of one trip, with a pause between each and the next."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from rmpis_ros.bags.bag import Bag, open_bag
from rmpis_ros.errors import InputError

_PAUSE = 1000.0  # seconds


class Leg(NamedTuple):
    """One bag. `start` and `end` are on its recorder's clock."""

    number: int
    path: Path
    bag: Bag
    offset: float
    """The trip's time at its start."""

    @property
    def start(self) -> float:
        """When its first message was recorded."""
        return self.bag.start / 1e9

    @property
    def end(self) -> float:
        """And its last."""
        return self.bag.end / 1e9

    def joined_time(self, seconds: float) -> float:
        """The trip's time for one on this bag's clock, to the microsecond that a float holds."""
        return self.offset + round(seconds - self.start, 6) - 1e-6


@contextmanager
def open_legs(paths: Sequence[Path]) -> Iterator[list[Leg]]:
    """Open the bags, in the order given."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a bag is given twice, so it would be held out from itself; remove one")
    with ExitStack() as stack:
        legs: list[Leg] = []
        for number, path in enumerate(paths):
            offset = legs[-1].joined_time(legs[-1].end) + _PAUSE if legs else 0.0
            legs.append(Leg(number, path, stack.enter_context(open_bag(path)), round(offset)))
        yield legs
