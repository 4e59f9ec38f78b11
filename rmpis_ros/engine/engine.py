"""The engine behind the node, replay and simulation: events in, outputs out."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from rmpis_ros.classification.classifier import Classifier
from rmpis_ros.engine.health.monitor import Health
from rmpis_ros.engine.health.sensor import SLACK, State
from rmpis_ros.engine.planning.adapter import Adapter, focus
from rmpis_ros.engine.planning.jobs import Answer, Job
from rmpis_ros.engine.planning.planner import Planner
from rmpis_ros.engine.settings import Settings
from rmpis_ros.engine.snapshot import SensorState, Snapshot
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.events import (
    ADAPTING,
    REWOUND,
    STARTED,
    Classification,
    HealthChange,
    Output,
    SetChange,
    Status,
)
from rmpis_ros.model.types import DEFAULT_TRACK, Model
from rmpis_ros.sources.counts import Drop
from rmpis_ros.sources.intake import Decode
from rmpis_ros.sources.listener import Listener
from rmpis_ros.sources.measurements import Measurement, Scan
from rmpis_ros.tracking.manager import TrackManager
from rmpis_ros.tracking.oversight import Oversight

TICK = 0.1
"""Seconds between the calls of `Engine.tick` that the node makes."""

DISCOVERY = 2.0
"""The node's `grace`: seconds that DDS may need to connect a publisher which is already there."""

_JITTER = 0.1  # seconds that time may step back without that being a rewind
_MOST_CATCH_UP = 500  # changes replayed at their own times within one gap between events
_NAMED_CAUSES = 8


class Engine(Listener):
    """Keeps health, beliefs and the active set. It has no clock and no thread of its own.

    Each event comes with its time in seconds, and returns the outputs that it caused, in order.
    The first event starts the engine. If time goes back, as when a bag loops, it starts afresh.

    Keyword arguments override the model, as the node's parameters of the same names do.
    """

    def __init__(self, model: Model, *, background: bool = False, **overrides: object) -> None:
        """With `background`, the caller runs `planner.next_job()` and passes it to `answer`."""
        super().__init__(model)
        self._overrides, self._background = overrides, background
        self.counts = self.intake.counts
        self.planner = Planner(model, Settings.of(model, overrides), lazy=not background)
        self._health = Health(model)
        self._classifier = Classifier(model)
        self._classifier.set_rule(self.planner.settings.decision, self.planner.settings.hold)
        self.tracks = TrackManager(self._classifier, self.counts)
        self._adapter = Adapter(model)
        self._oversight = Oversight(self.intake, self.tracks)
        self._disputes: dict[tuple[int, ...], float] = {}
        self._wanted: set[int] = set()
        self._reason = ""
        self._cause = ""
        self._grace = 0.0
        self._active: frozenset[int] = frozenset()
        self._now = self._deadline = -math.inf

    @property
    def active(self) -> tuple[str, ...]:
        """The names of the active sensors, in file order."""
        return self.model.names(self._active)

    @property
    def label(self) -> str:
        """The label of the track `target`; empty unless its level is OK."""
        track = self.tracks.roster.tracks.get(DEFAULT_TRACK)
        return track.estimate.label(self._now) if track and track.estimate else ""

    @property
    def now(self) -> float:
        """The time of the latest event."""
        return self._now

    def classifications(self) -> list[Classification]:
        """Every track, as of the latest event."""
        return self.tracks.classifications(self._now)

    def snapshot(self) -> Snapshot:
        """All else that it holds, as of the latest event."""
        check, tracker, roster = self._classifier.check, self.tracks.tracker, self.tracks.roster
        discounted = check.discounted if check else ()
        sensors = zip(self.model.sensors, self._health.sensors, self.counts.received, strict=True)
        return Snapshot(
            model=self.model,
            sensors=tuple(
                SensorState(
                    sensor,
                    health.state,
                    health.usable,
                    active=index in self._active,
                    wanted=index in self._wanted,
                    discounted=index in discounted,
                    received=received,
                    quiet_for=health.quiet_for(self._now),
                )
                for index, (sensor, health, received) in enumerate(sensors)
            ),
            reason=self._reason,
            plan=self.planner.state(),
            used=self.counts.used,
            dropped={cause.value: count for cause, count in self.counts.dropped.items()},
            frame=self.intake.locator.frame,
            tracks_evicted=roster.evicted,
            crowded_at=roster.crowded_at,
            disputes={self.model.names(each): time for each, time in self._disputes.items()},
            conflicts=dict(self.tracks.conflicts),
            unread=dict(self._oversight.unread),
            scanners=tuple(tracker.scanners.values()) if tracker else (),
            intake=self.intake,
            matcher=self._health.matcher,
        )

    def start(self, time: float, grace: float = 0.0) -> list[Output]:
        """Start afresh. No sensor times out for `grace` seconds unless it has been heard."""
        outputs: list[Output] = []
        self._grace = grace
        self._start(_finite(time), STARTED, outputs)
        return outputs

    def observe(
        self,
        time: float,
        sensor: str,
        value: object,
        track: str = DEFAULT_TRACK,
        score: float | None = None,
    ) -> list[Output]:
        """Take in one reading: a symbol's name, or a number for a sensor with `bins`."""
        index, outputs = self.model.index(sensor), self._advance(time)
        if self._admit(index, outputs):
            scan = Scan(index, [Measurement(track, value, score)])
            self._take(self.intake.interpret(scan, by_name=True), outputs)
        return outputs

    def message(
        self, time: float, sensor: str, message: Any, decode: Decode | None = None
    ) -> list[Output]:
        """Take in a message from a sensor's topic.

        With `decode`, the message is still serialised, and is decoded only if it is wanted.
        """
        index, outputs = self.model.index(sensor), self._advance(time)
        if self._admit(index, outputs):
            scan = self.intake.open(self._now, index, message, decode)
            self._take(self.intake.interpret(scan), outputs)
        elif self.model.sensors[index].has_tracks and index in self.planner.usable:
            self._oversight.peek(self._now, index, message, decode, self._active)
        return outputs

    def transforms(self, time: float, message: Any, static: bool = False) -> list[Output]:
        """Take in a TFMessage, from `/tf` or if `static` from `/tf_static`."""
        return self._advance(time) + super().transforms(self._now, message, static)

    def camera_info(self, time: float, sensor: str, message: Any) -> list[Output]:
        """Take in a message from a sensor's `camera_info_topic`."""
        return super().camera_info(time, sensor, message) + self._advance(time)

    def report(
        self, time: float, statuses: Iterable[Status], topic: str | None = None
    ) -> list[Output]:
        """Take in diagnostics. `topic` is a sensor's `diagnostics_topic`, as the model has it."""
        outputs = self._advance(time)
        self._on_health(self._health.report(self._now, statuses, topic), outputs)
        return outputs

    def tick(self, time: float) -> list[Output]:
        """Let time pass: run the timers, let beliefs relax, and let the set follow them."""
        outputs = self._advance(time)
        self.tracks.tick(self._now, outputs)
        self._oversight.look(self._now, self._active)
        self._adapt(outputs)
        return outputs

    def reset(self, time: float) -> list[Output]:
        """Clear the beliefs."""
        outputs = self._advance(time)
        self.tracks.clear(self._now, outputs)
        return outputs

    def resolve(self, time: float) -> list[Output]:
        """Solve again, and take the answer however little it gains."""
        outputs = self._advance(time)
        self.planner.reconsider()
        self._on_plan("asked to solve again", outputs)
        return outputs

    def configure(self, **overrides: object) -> list[Output]:
        """Change settings, as of the latest event. If one is refused, none changes."""
        settings = Settings.of(self.model, self._overrides | overrides)
        self.planner.configure(settings)
        self._overrides = self._overrides | overrides
        classifier = self._classifier
        classifier.set_rule(settings.decision, settings.hold)
        if (settings.cross_check, settings.unknown) != (bool(classifier.check), classifier.unknown):
            self._set_guards()
        if "adapt" in overrides:
            self._adapter.forget_weights()
        outputs: list[Output] = []
        if self._now > -math.inf:
            self.tracks.roster.decide_again(self._now, outputs)
            self._on_plan(f"{', '.join(overrides)} changed", outputs)
        return outputs

    def answer(self, time: float, job: Job, answer: Answer) -> list[Output]:
        """Take in the answer to a job that ran in the background."""
        outputs = self._advance(time)
        self._accept(job, answer, outputs)
        return outputs

    def _start(self, time: float, reason: str, outputs: list[Output]) -> None:
        if self._now > -math.inf:
            self.planner.restart()
        outputs += self._health.restart(time, self._grace)
        self._now = self._deadline = time
        self._active = frozenset()
        self._adapter = Adapter(self.model)
        self.intake.restart()
        self._oversight = Oversight(self.intake, self.tracks)
        self._disputes, self._wanted = {}, set()
        self._set_guards()
        self._announce(reason, outputs)
        self._on_plan(reason, outputs)
        self.tracks.restart(time, outputs)

    def _advance(self, time: float) -> list[Output]:
        """Move to `time`, running each timer on the way at its own time."""
        outputs: list[Output] = []
        if self._now <= time < self._deadline:
            self._now = time
        elif self._now == -math.inf:
            self._start(_finite(time), STARTED, outputs)
        elif _finite(time) < self._now - _JITTER:
            self._start(time, REWOUND, outputs)
        elif time > self._now:
            while (due := min(self._health.deadline, self.tracks.roster.deadline)) + SLACK < time:
                # Retries go on for ever, so a gap of years must not be walked through.
                self._now = max(self._now, due) if len(outputs) < _MOST_CATCH_UP else time
                self.tracks.roster.expire(self._now, outputs)
                self._on_health(self._health.expire(self._now), outputs)
            self._now = time
            # No track that begins from now on can end sooner than this.
            self._deadline = min(due, time + self.model.track_timeout)
        return outputs

    def _admit(self, index: int, outputs: list[Output]) -> bool:
        """Count a message, and say whether its readings are wanted."""
        self.counts.received[index] += 1
        health = self._health.sensors[index]
        if health.awaited:
            health.hear_reading(self._now)
            self._on_health(self._health.review(self._now, [index]), outputs)
        health.last_reading = self._now
        if index in self._active:
            return True
        self.counts.dropped[Drop.INACTIVE if health.usable else Drop.UNHEALTHY] += 1
        return False

    def _take(self, scan: Scan, outputs: list[Output]) -> None:
        """Use the measurements of one message, and then judge the sensors by them."""
        now, index, health = self._now, scan.sensor, self._health
        self.tracks.take(now, scan, outputs)
        can_go_blind = self.model.sensors[index].health.blind_after
        if can_go_blind and health.sensors[index].goes_blind(now, bool(scan.measurements)):
            self._on_health(health.dismiss(now, [index], State.BLIND), outputs)
        check = self._classifier.check
        if check is not None and not check.is_calm:
            if check.has_charged:  # which may be why objects seemed to be of no class
                check.has_charged = False
                for estimate in self.tracks.roster.estimates:
                    if estimate.novelty:
                        estimate.novelty.reconsider()
            if convicted := check.convicted:
                self._on_health(health.dismiss(now, convicted, State.SUSPECT), outputs)
            elif disputed := check.disputed:
                self._disputes[tuple(disputed)] = now

    def _set_guards(self) -> None:
        """Begin afresh to doubt sensors and objects, or cease, as the settings say."""
        settings, estimates = self.planner.settings, self.tracks.roster.estimates
        self._classifier.set_guards(settings.cross_check, settings.unknown, estimates)
        self._classifier.set_active(self._active, estimates)

    def _adapt(self, outputs: list[Output]) -> None:
        adapt = self.planner.settings.adapt
        if adapt is not None and self.planner.settled:
            doubts = partial(self.tracks.doubts, self._now, self.intake.locator)
            factors = self._adapter.look(self._now, adapt, doubts)
            if factors is not None:
                self.planner.emphasise(factors)
                self._on_plan(self._cause, outputs)

    def _on_health(self, changes: list[HealthChange], outputs: list[Output]) -> None:
        outputs += changes
        self._deadline = min(self._deadline, self._health.deadline)
        before, healthy = self.planner.healthy, self._health.usable
        if healthy is before or healthy == before:
            return
        causes = [
            _news(change)
            for change in changes
            if change.usable != (self.model.index(change.sensor) in before)
        ]
        if len(causes) > _NAMED_CAUSES:
            causes[_NAMED_CAUSES:] = [f"and {len(causes) - _NAMED_CAUSES} more"]
        self.planner.set_healthy(healthy)
        self._on_plan(", ".join(causes), outputs)

    def _on_plan(self, cause: str, outputs: list[Output]) -> None:
        """Follow the planner's first response to an event; then solve, unless the caller does."""
        if self.planner.active != self._active:
            self._announce(cause, outputs)
        self._cause = cause
        while not self._background and (job := self.planner.next_job()):
            self._accept(job, job.run(), outputs)

    def _accept(self, job: Job, answer: Answer, outputs: list[Output]) -> None:
        self.planner.accept(job, answer)
        if self.planner.active != self._active:
            factors = job.problem.confusion.emphasis
            if job.adapting and factors is not None:
                self._announce(ADAPTING + focus(self.model, factors), outputs)
            else:
                self._announce(f"better set found after: {self._cause}", outputs)

    def _announce(self, reason: str, outputs: list[Output]) -> None:
        before, self._active, self._reason = self._active, self.planner.active, reason
        self._wanted |= self._active
        self._classifier.set_active(self._active, self.tracks.roster.estimates)
        self._adapter.note_change(self._now, self._active - before)
        outputs.append(SetChange(self._now, self.active, reason))
        self._on_health(self._health.set_active(self._now, before, self._active), outputs)


def _news(change: HealthChange) -> str:
    if change.retried:
        return f"trying {change.sensor} again"
    return f"{change.sensor} {'usable again' if change.usable else f'failed ({change.state})'}"


def _finite(time: float) -> float:
    if not math.isfinite(time):
        raise InputError(f"an event's time must be a finite number, not {quoted(time)}")
    return time
