"""Scores, places and frames that cannot be what was meant."""

from collections.abc import Iterator, Mapping

from rmpis_ros.errors import quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import Model
from rmpis_ros.runtime.audit.mismatch import Mismatch
from rmpis_ros.runtime.reading.counts import Counts
from rmpis_ros.runtime.reading.getters import Drop
from rmpis_ros.runtime.reading.places.locator import Locator

_ENOUGH = 50  # readings, before anything is concluded from what became of them
_NEARLY_ALL = 0.95
_MANY_LEAPS = 0.2
_REMEDIES = {
    Drop.UNMATCHED: (
        "nearly all its readings joined no track; if it sees what the sensors with positions see, "
        "check its frame, and that bearings run anticlockwise"
    ),
    Drop.UNCONFIRMED: (
        "nearly all its detections came to no confirmed track; unless they are clutter, check its "
        "`rate` and `position_error`, and the model's `acceleration` and `top_speed`"
    ),
}


def odd_detections(model: Model, counts: Counts, leaps: Mapping[str, int]) -> Iterator[Mismatch]:
    """What is wrong with each sensor's scores and values, or with what became of its readings."""
    for index, sensor in enumerate(model.sensors):
        name, sensible = sensor.name, counts.sensible[index]
        if index in counts.odd_scores:
            text = (
                f"a score of {counts.odd_scores[index]:.3g} is no probability; say what its scores "
                "are worth with `score_worth`"
            )
            yield Mismatch.about(name, "scores", text)
        if counts.passed_over[index, Drop.LOW_SCORE] >= _ENOUGH and not sensible:
            text = "every score so far was too low to count; check `score_field` and `min_score`"
            yield Mismatch.about(name, "low_score", text, grave=False)
        if sensible < _ENOUGH:
            continue
        unlisted, example = counts.unlisted.get(index, (0, None))
        if unlisted >= sensible:
            text = (
                f"every value so far counted as `other`, the last being {quoted(example)}; its "
                f"symbols are {listed(sensor.columns)}"
            )
            yield Mismatch.about(name, "other", text, grave=False)
        if leaps.get(name, 0) > _MANY_LEAPS * sensible:
            text = (
                "its ids keep turning up far from where they were, so objects are being mixed up; "
                "set `own_ids: true` if they are its own, or check `position_error`"
            )
            yield Mismatch.about(name, "leaps", text)
        for cause, text in _REMEDIES.items():
            if counts.passed_over[index, cause] > _NEARLY_ALL * sensible:
                yield Mismatch.about(name, cause.value, text, grave=False)


def odd_frames(model: Model, locator: Locator) -> Iterator[Mismatch]:
    """Transforms that were unfit, and places in several frames that are taken for one."""
    if locator.frames.refused:
        refusal = (
            f"transforms refused: {locator.frames.refused:,}, the last being "
            f"{locator.frames.last_refusal}; correct its publisher"
        )
        yield Mismatch("", "bad_transforms", False, lambda: refusal)
    frames = sorted(set(locator.sensor_frames.values()))
    if model.frame is None and len(frames) > 1:
        text = (
            f"places come in the frames {listed(frames)}, and are all taken to be in one; give the "
            "model a `frame`, into which /tf moves them"
        )
        yield Mismatch("", "frames", True, lambda: text)
