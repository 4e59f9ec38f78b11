"""All that an engine has met which does not fit its model."""

from collections.abc import Iterator

from rmpis_ros.runtime.audit.mismatch import Mismatch
from rmpis_ros.runtime.audit.readings import odd_ids, senseless_readings
from rmpis_ros.runtime.audit.statuses import unmatched_statuses
from rmpis_ros.runtime.engine import Engine


def expected_sensors(engine: Engine) -> list[int]:
    """The sensors that should have spoken: all but those that have only ever been switched off."""
    return [
        index
        for index, sensor in enumerate(engine.model.sensors)
        if sensor.enable_topic is None or index in engine.wanted
    ]


def mismatches(engine: Engine, settled: bool = True, since: float = 0.0) -> Iterator[Mismatch]:
    """Nothing is concluded from silence until the traffic has `settled`.

    A lack of room for tracks counts if it came at or after the time `since`.
    """
    model = engine.model
    yield from senseless_readings(model, engine.intake)
    yield from odd_ids(model, engine.intake, settled)
    expected = expected_sensors(engine) if settled else []
    yield from unmatched_statuses(model, engine.health.matcher, expected)
    if engine.tracks.crowded_at >= since:
        text = (
            f"more objects were in view than `max_tracks`, {model.max_tracks}, so some had no "
            "track; raise it"
        )
        yield Mismatch("", "max_tracks", True, lambda: text)
