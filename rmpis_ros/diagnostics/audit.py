"""All that was met which does not fit the model: one account for the node, replay and check."""

from collections.abc import Collection, Iterator
from functools import partial

from rmpis_ros.diagnostics.detections import odd_detections, odd_frames, odd_tracks
from rmpis_ros.diagnostics.mismatch import Mismatch
from rmpis_ros.diagnostics.readings import odd_ids, senseless_readings
from rmpis_ros.diagnostics.statuses import unmatched_statuses
from rmpis_ros.engine.health.matcher import StatusMatcher
from rmpis_ros.engine.snapshot import Snapshot
from rmpis_ros.files.notices import listed
from rmpis_ros.model.types import Model
from rmpis_ros.sources.intake import Intake

MISSED_READINGS = 10
"""After which a sensor with no `timeout` is taken to have stopped."""


def in_traffic(
    model: Model, intake: Intake, matcher: StatusMatcher, expected: Collection[int], settled: bool
) -> Iterator[Mismatch]:
    """Those that the messages alone show. The `expected` sensors should have spoken by now."""
    yield from senseless_readings(model, intake, settled)
    yield from odd_detections(model, intake.counts)
    yield from odd_frames(model, intake.locator)
    yield from odd_ids(model, intake, settled)
    yield from unmatched_statuses(model, matcher, expected if settled else ())


def mismatches(state: Snapshot, settled: bool = True, since: float = 0.0) -> Iterator[Mismatch]:
    """Nothing is concluded from silence until the traffic has `settled`.

    A dispute, or a lack of room for tracks, counts if it came at or after the time `since`.
    """
    yield from in_traffic(state.model, state.intake, state.matcher, state.expected, settled)
    yield from odd_tracks(state, since)
    yield from _gone_quiet(state)
    for names, time in state.disputes.items():
        if time >= since:
            yield Mismatch("+".join(names), "dispute", True, partial(_dispute, names))
    if state.crowded_at >= since:
        text = (
            f"more objects were in view than `max_tracks`, {state.model.max_tracks}, so some had "
            "no track; raise it"
        )
        yield Mismatch("", "max_tracks", True, lambda: text)


def _gone_quiet(state: Snapshot) -> Iterator[Mismatch]:
    """Sensors that have stopped, with nothing to fail them. A detector may just see nothing."""
    for each in state.sensors:
        sensor = each.sensor
        if sensor.health.timeout or sensor.has_tracks or sensor.source.latched:
            continue
        if each.quiet_for > max(state.model.stale_after, MISSED_READINGS / sensor.source.rate):
            text = (
                f"it is active, but has sent nothing for {each.quiet_for:.0f} s; give it a "
                "`timeout`, so that a spare takes over"
            )
            yield Mismatch.about(sensor.name, "quiet", text, grave=False)


def _dispute(names: tuple[str, ...]) -> str:
    others = "" if names[1:] else " and its peers"
    return (
        f"the sensors {listed(names)}{others} contradict each other, and it cannot be told which "
        "is wrong, so none is failed; check them, or raise `budget` so that another can decide"
    )
