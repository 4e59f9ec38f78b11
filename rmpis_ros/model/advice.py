"""Notices on a model that is valid, but unlikely to do what its author means."""

from collections.abc import Iterator

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.penalties import normalised
from rmpis_ros.model.types import DEFAULT_TRACK, Model

_NEARLY_ALL = 0.9
_FAINT = 0.02  # classes differ so much less than their modes do
_ROUNDING = 1 + 1e-9


def advice(model: Model, ratio_is_given: bool) -> Iterator[str]:
    """What the user should hear about the model as a whole."""
    if model.horizon is None and _all_look_perfect(model):
        yield (
            "nearly every sensor separates every pair of classes, so all sets score alike and "
            "selection is meaningless; set `horizon` to the seconds a decision may take"
        )
    untracked = [sensor.name for sensor in model.sensors if not sensor.has_tracks]
    if 0 < len(untracked) < len(model.sensors):
        yield (
            f"with no `track_field`, {listed(untracked)} can report only on the track "
            f"{quoted(DEFAULT_TRACK)}, and will not fuse with the other sensors' tracks, though "
            "selection scores them together; give every sensor a `track_field`, or none"
        )
    yield from _miswirings(model)
    yield from _unfused(model)
    if flickering := _flickering(model):
        yield (
            f"{listed(flickering)} can tell classes apart only by their modes, which at this "
            "`mode_rate` do not outlast the `horizon`; selection takes modes to last, and so "
            "overrates such a sensor; exclude it, or lower `mode_rate`"
        )
    ratio = ratio_for(model.penalties)
    if model.decision == "expected" and ratio < model.plausible_ratio and not ratio_is_given:
        yield (
            f"a class with under {model.plausible_ratio:g} of the highest belief is never the "
            "label, though these penalties can make it the cheapest one; "
            f"set `plausible_ratio: {ratio:g}`"
        )


def ratio_for(penalties: FloatArray) -> float:
    """The odds at which a class becomes worth reporting, for the most lopsided pair of classes."""
    both = (penalties > 0) & (penalties.T > 0)
    return float(f"{(penalties[both] / penalties.T[both]).min(initial=1.0):.2g}")


def reordering(written: FloatArray, classes: tuple[str, ...]) -> str | None:
    """A notice if normalising leaves some mistake no dearer than one that was written cheaper."""
    scaled = normalised(written)[written > 0]
    order = np.argsort(scaled, kind="stable")
    mistakes, costs, scaled = (
        np.argwhere(written > 0)[order],
        written[written > 0][order],
        scaled[order],
    )
    as_dear = np.searchsorted(scaled, scaled / _ROUNDING)
    with np.errstate(over="ignore"):
        ratios = costs / np.minimum.accumulate(costs[::-1])[::-1][as_dear]
    if ratios.max(initial=1.0) <= _ROUNDING:
        return None
    dear = int(ratios.argmax())
    cheap = int(as_dear[dear] + costs[as_dear[dear] :].argmin())

    def told(index: int) -> str:
        true, reported = (quoted(classes[each]) for each in mistakes[index])
        return f"{true} taken for {reported} ({costs[index]:g})"

    return (
        f"normalising scales each row to sum to 1, so {told(dear)} costs no more than "
        f"{told(cheap)}; to have penalties count as written, set `normalize: false`, or "
        "`format: 2` with no `normalize`"
    )


def _miswirings(model: Model) -> Iterator[str]:
    readers: dict[tuple[str, str], str] = {}
    for sensor in model.sensors:
        name = quoted(sensor.name)
        if (
            sensor.source.track_field is not None
            and sensor.source.track_field.text == sensor.source.field.text
        ):
            yield f"{name} takes its reading as the track id too; correct `track_field`"
        first = readers.setdefault((sensor.source.topic, sensor.source.field.text), name)
        if first != name and sensor.emission.tells_class:
            yield (
                f"{first} and {name} read the same `field` of the same `topic`, so each reading "
                "counts twice; correct one"
            )


def _unfused(model: Model) -> Iterator[str]:
    """Sensors whose readings can never meet the others' on one track."""
    sensors = model.sensors
    joiners = [sensor.name for sensor in sensors if sensor.only_joins]
    if joiners and not model.has_positions:
        yield (
            f"{listed(joiners)} can give only bearings, which begin no track, so there will be "
            "none; add a sensor with a `position_field`"
        )
    apart = [each.name for each in sensors if each.source.own_ids and not each.place_field]
    if apart and len(sensors) > 1:
        yield (
            f"with `own_ids` and no place, {listed(apart)} will not fuse with other sensors, "
            "though selection scores them together; add a `position_field` or a `bearing_field`"
        )
    named = [each.name for each in sensors if each.shares_ids]
    placed = [each.name for each in sensors if each.place_field and not each.shares_ids]
    if (
        named
        and placed
        and not any(each.shares_ids and each.geometry.position_field for each in sensors)
    ):
        yield (
            f"the tracks that {listed(named)} can name have no position, so {listed(placed)} "
            "cannot join them; give one of the former a `position_field`"
        )
    framed = [each.name for each in sensors if each.geometry.frame]
    if framed and model.frame is None:
        yield f"the `frame` of {listed(framed)} has no effect until the model has a `frame` too"


def _flickering(model: Model) -> list[str]:
    """The sensors that need many readings of one mode, and will not get them."""
    return [
        sensor.name
        for sensor in model.sensors
        if model.mode_rate * (model.horizon or np.inf) >= 1
        and np.ptp(sensor.likelihood, axis=0).sum()
        < np.ptp(sensor.emission.mode_likelihood, axis=0).sum() * _FAINT
    ]


def _all_look_perfect(model: Model) -> bool:
    perfect = sum(
        len({row.tobytes() for row in sensor.likelihood}) == len(sensor.likelihood)
        for sensor in model.sensors
    )
    return perfect >= _NEARLY_ALL * len(model.sensors)
