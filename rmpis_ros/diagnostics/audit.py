"""All that an engine has met which does not fit its model."""

from collections.abc import Iterator
from functools import partial
from math import isinf

from rmpis_ros.diagnostics.detections import odd_detections, odd_frames, odd_tracks
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.diagnostics.readings import odd_ids, senseless_readings
from rmpis_ros.diagnostics.statuses import unmatched_statuses
from rmpis_ros.engine.engine import Engine
from rmpis_ros.files.notices import listed

_MISSED_READINGS = 10


def expected_sensors(engine: Engine) -> list[int]:
    """The sensors that should have spoken: all but those that have only ever been switched off."""
    return [
        index
        for index, sensor in enumerate(engine.model.sensors)
        if sensor.health.enable_topic is None or index in engine.wanted
    ]


def mismatches(engine: Engine, settled: bool = True, since: float = 0.0) -> Iterator[Mismatch]:
    """Nothing is concluded from silence until the traffic has `settled`.

    A dispute, or a lack of room for tracks, counts if it came at or after the time `since`.
    """
    model = engine.model
    yield from senseless_readings(model, engine.intake, settled)
    yield from odd_detections(model, engine.counts)
    yield from odd_tracks(engine.contacts, since)
    yield from odd_frames(model, engine.sighter.locator)
    yield from odd_ids(model, engine.intake, settled)
    expected = expected_sensors(engine) if settled else []
    yield from unmatched_statuses(model, engine.health.matcher, expected)
    yield from _gone_quiet(engine)
    for sensors, time in engine.disputes.items():
        if time >= since:
            names = model.names(sensors)
            yield Mismatch("+".join(names), "dispute", True, partial(_dispute, names))
    if engine.tracks.crowded_at >= since:
        text = (
            f"more objects were in view than `max_tracks`, {model.max_tracks}, so some had no "
            "track; raise it"
        )
        yield Mismatch("", "max_tracks", True, lambda: text)


def _gone_quiet(engine: Engine) -> Iterator[Mismatch]:
    """Sensors that have stopped, with nothing to fail them. A detector may just see nothing."""
    for sensor, health in zip(engine.model.sensors, engine.health.sensors, strict=True):
        if (
            sensor.health.timeout
            or sensor.has_tracks
            or sensor.source.latched
            or isinf(health.last_reading)
        ):
            continue
        quiet = health.quiet_for(engine.now)
        if quiet > max(engine.model.stale_after, _MISSED_READINGS / sensor.source.rate):
            text = (
                f"it is active, but has sent nothing for {quiet:.0f} s; give it a `timeout`, so "
                "that a spare takes over"
            )
            yield Mismatch.about(sensor.name, "quiet", text, grave=False)


def _dispute(names: tuple[str, ...]) -> str:
    others = "" if names[1:] else " and its peers"
    return (
        f"the sensors {listed(names)}{others} contradict each other, and it cannot be told which "
        "is wrong, so none is failed; check them, or raise `budget` so that another can decide"
    )
