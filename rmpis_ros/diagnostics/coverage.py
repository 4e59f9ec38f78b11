"""What a set of sensors leaves unseen, in words."""

from collections.abc import Iterable

from rmpis_ros.model.types import Model

_MOST_NAMED = 6


def unseen_sectors(model: Model, sensors: Iterable[int]) -> str:
    """Those of the watch in which none of these reads a class; empty if there are none."""
    sectors = [str(each) for each in model.zones.sectors(model.unseen(sensors))]
    more = len(sectors) - _MOST_NAMED
    return ", ".join(sectors[:_MOST_NAMED] + [f"and {more} more"] * (more > 0))


def gaps(model: Model, sensors: Iterable[int]) -> str:
    """The same after their share of the watch, or `none`."""
    sensors = list(sensors)
    share = model.uncovered(sensors)
    return (
        f"{100 * share:.3g}% of the watch ({unseen_sectors(model, sensors)})" if share else "none"
    )
