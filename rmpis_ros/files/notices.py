"""Telling the user about input that is usable, but not quite as they may think."""

from collections.abc import Callable, Collection
from itertools import islice

from rmpis_ros.errors import quoted

Notify = Callable[[str], None]
"""Takes one notice."""

_SHOWN = 5


def listed(names: Collection[object]) -> str:
    """The first few names, quoted, and how many more there are."""
    more = f" and {len(names) - _SHOWN:,} more" if len(names) > _SHOWN else ""
    return ", ".join(map(quoted, islice(names, _SHOWN))) + more
