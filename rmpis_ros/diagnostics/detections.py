"""Scores, places and frames that cannot be what was meant."""

import cmath
import math
from collections.abc import Iterator

from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.engine.snapshot import Snapshot
from rmpis_ros.errors import quoted
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import Model
from rmpis_ros.sources.counts import Counts, Drop
from rmpis_ros.sources.places.locator import FIXED, Locator, is_optical

_ENOUGH = 50  # readings, before anything is concluded from what became of them
_ENOUGH_HITS = 20  # fewer, as AIS is slow
_SELDOM = 0.05
_OFTEN_OUTSIDE = 0.1
_MANY_LEAPS = 0.2
_REMEDIES = {
    Drop.UNMATCHED: (
        0.5,
        "most of its readings joined no track, and the rest may be on wrong ones; unless they are "
        "clutter, check that a sensor which places these objects is active, that bearings run "
        "anticlockwise in its frame, and that `image_width` and `rectified` suit its image",
    ),
    Drop.UNCONFIRMED: (
        0.95,
        "nearly all its detections came to no confirmed track; unless they are clutter, check its "
        "`rate` and `position_error`, and the model's `acceleration` and `top_speed`",
    ),
}


def odd_detections(model: Model, counts: Counts) -> Iterator[Mismatch]:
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
        outside, point = counts.outside.get(index, (0, 0j))
        if outside >= max(_ENOUGH_HITS, _OFTEN_OUTSIDE * sensible):
            distance = f" and {abs(point):.0f} m" * bool(sensor.geometry.position_field)
            text = (
                f"{outside:,} of its places were outside its view, {sensor.geometry.view}; the "
                f"last was at {math.degrees(cmath.phase(point)):.0f}°{distance}. Correct `view`, "
                "or the sensor's transform"
            )
            yield Mismatch.about(name, "view", text)
        if sensible < _ENOUGH:
            continue
        unlisted, example = counts.unlisted.get(index, (0, None))
        if unlisted >= sensible:
            text = (
                f"every value so far counted as `other`, the last being {quoted(example)}; its "
                f"symbols are {listed(sensor.emission.columns)}"
            )
            yield Mismatch.about(name, "other", text, grave=False)
        for cause, (share, text) in _REMEDIES.items():
            if counts.passed_over[index, cause] > share * sensible:
                yield Mismatch.about(name, cause.value, text, grave=False)


def odd_tracks(state: Snapshot, since: float) -> Iterator[Mismatch]:
    """Sensors that do not meet on the tracks as they should. A conflict counts from `since`."""
    for name, (track, time) in state.conflicts.items():
        if time >= since:
            text = (
                f"on {quoted(track)} it reads another class than the sensors with positions do, so "
                "the label is left in doubt; it may see something else on that bearing"
            )
            yield Mismatch.about(name, "conflict", text, grave=False)
    yield from unread_tracks(state, since)
    busy = [each for each in state.scanners if each.gives_positions and each.hits >= _ENOUGH_HITS]
    for scanner in busy:
        if scanner.leaps > _MANY_LEAPS * scanner.hits:
            text = (
                "its ids keep turning up far from where they were, so objects are being mixed up; "
                "set `own_ids: true` if they are its own, or check `position_error`"
            )
            yield Mismatch.about(scanner.sensor.name, "leaps", text)
        elif len(busy) > 1 and scanner.shared_hits < _SELDOM * scanner.hits:
            text = (
                "its positions hardly ever meet another sensor's; if they see the same objects, "
                "each now has two tracks, so check `frame`, `origin` and `position_error`"
            )
            yield Mismatch.about(scanner.sensor.name, "apart", text, grave=False)


def unread_tracks(state: Snapshot, since: float) -> Iterator[Mismatch]:
    """Objects whose class no active sensor has read, although by the model one should have."""
    for (name, is_active), (track, time) in state.unread.items():
        if time >= since:
            text = (
                f"{quoted(track)} is in its view, but gets no reading of its class; check `view`"
                if is_active
                else f"it is on standby, but it alone reads the class of {quoted(track)}, which so "
                "has no label; say where each sensor looks with `view`, or `require` this one"
            )
            yield Mismatch.about(name, "unread" if is_active else "overlooked", text, not is_active)


def odd_frames(model: Model, locator: Locator) -> Iterator[Mismatch]:
    """Transforms that were unfit, and places in several frames that are taken for one."""
    if locator.frames.last_refusal:
        refusal = (
            f"transforms refused: {locator.frames.refused:,}, the last being "
            f"{locator.frames.last_refusal}; correct its publisher"
        )
        yield Mismatch("", "bad_transforms", False, lambda: refusal)
    for index, degrees in locator.tilts.items():
        tilt = (
            f"it is tilted by {degrees:.0f}°, and without a pixel's row its bearings are off "
            "towards the sides; give a `bearing_field` that ends in `x`, with a `y` beside it"
        )
        yield Mismatch.about(model.sensors[index].name, "tilt", tilt, grave=False)
    if locator.no_base:
        lack = f"the views are not used, as there is {locator.no_base}; or correct `base_frame`"
        yield Mismatch("", "base_frame", True, lambda: lack)
    if model.has_positions and is_optical(locator.frame or ""):
        remark = (
            f"{quoted(locator.frame)} is an optical frame, so positions are given as z and -x of "
            "it, and the markers are drawn wrongly; give the model a `frame` such as base_link"
        )
        yield Mismatch("", "optical", False, lambda: remark)
    frames = sorted(locator.named)
    if model.frame is None and len(frames) > 1:
        text = (
            f"places come in the frames {listed(frames)}, and are all taken to be in one; give the "
            "model a `frame`, into which /tf moves them"
        )
        yield Mismatch("", "frames", True, lambda: text)
    own = locator.frame or "map"
    if model.origin and not FIXED.search(own) and (not model.frame or locator.frames.moves(own)):
        advice = (
            f"latitudes are placed from `origin`, but the other places are in {quoted(own)}, "
            "which seems to move with the robot; set `frame` to one that stands still"
        )
        yield Mismatch("", "origin", True, lambda: advice)
