"""A replay as one web page, which has no script and loads nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rmpis_ros.bags.records import EPOCH
from rmpis_ros.diagnostics.coverage import gaps
from rmpis_ros.events import OK, STALE, WARN
from rmpis_ros.replaying.history import BeliefSamples
from rmpis_ros.replaying.steps import Steps
from rmpis_ros.replaying.verdicts import Verdict
from rmpis_ros.report.replay.chart import chart, views
from rmpis_ros.report.replay.summary import share_right, swaps
from rmpis_ros.report.replay.timeline import Paint, Timeline, legend, row, text

if TYPE_CHECKING:
    from rmpis_ros.replaying.replay import Replay

_FIRST_DATE = 1e8  # seconds; no simulation runs for three years
_MOST_TRACKS = 12
_MOST_LAYERS = 12
_MOST_CHANGES = 2000
_STATES = (
    "unreported",
    "ok",
    "warn",
    "recovering",
    "silent",
    "stale",
    "blind",
    "suspect",
    "error",
)  # the worst last
_CLASS_COLOURS = (
    *("#8fb8de", "#f6b26b", "#93c47d", "#ea9999", "#b9a3d9"),
    *("#ffe07a", "#7fd1c7", "#f4b6d8", "#c4a484", "#c2c7cc"),
)
_GOLDEN_ANGLE = 137.5
_ACTIVE = Paint("active", "active")
_MARKS = {True: Paint("wrong", "label is not the truth"), False: Paint("right", "label is right")}
_LEVELS = {
    OK: Paint("ok", "OK"),
    WARN: Paint("warn", "WARN: may be of no class"),
    STALE: Paint("stale", "STALE: a guess"),
}


def replay_page(
    model: str, bag: str, result: Replay, beliefs: BeliefSamples, verdicts: Sequence[Verdict]
) -> str:
    """The page for a replay of the named model and bag."""
    timeline = Timeline(result.duration)
    parts = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        f"<title>Replay of {text(bag)}</title>",
        f"<style>{_style_sheet(len(result.history.model.classes))}</style></head><body>",
        f"<h1>Replay of {text(bag)}</h1>",
        f'<p class="note">Model {text(model)}. Times are seconds from the first message, '
        f"which was recorded {_moment(result.start_time)}.</p>",
        f'<div class="tiles">{"".join(_tiles(result, verdicts))}</div>',
        *(f'<p class="warning">{text(warning)}</p>' for warning in result.warnings),
        *map(_verdict, sorted(verdicts, key=lambda verdict: not verdict.instead)),
        *_sensors(result, timeline),
        *_views(result, timeline),
        *_Tracks(result, beliefs, timeline).section(),
        *_changes(result),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _moment(seconds: float) -> str:
    """A time on the recorder's clock, which may be a simulator's that began at 0."""
    if seconds == EPOCH / 1e9:
        return "in a simulation"
    if seconds < _FIRST_DATE:
        return f"{seconds:,.3f} s after its clock began"
    return f"on {datetime.fromtimestamp(seconds, timezone.utc):%Y-%m-%d at %H:%M:%S} UTC"


def _style_sheet(classes: int) -> str:
    """The page's CSS, with `c0`, `c1` and so on as the colours of the model's classes."""
    further = (f"hsl({index * _GOLDEN_ANGLE % 360:.0f} 55% 68%)" for index in range(classes))
    colours = [*_CLASS_COLOURS, *further][:classes]
    rules = (f".c{index} {{ --c: {colour}; }}" for index, colour in enumerate(colours))
    return Path(__file__).with_suffix(".css").read_text("utf-8") + "\n".join(rules)


def _tiles(result: Replay, verdicts: Sequence[Verdict]) -> Iterator[str]:
    def tile(figure: str, meaning: str, style: str = "") -> str:
        return f'<div class="{style}"><strong>{figure}</strong><small>{meaning}</small></div>'

    if verdicts:
        held = sum(not verdict.instead for verdict in verdicts)
        style = "good" if held == len(verdicts) else "bad"
        yield tile(f"{held} of {len(verdicts)}", "expectations held", style)
    yield tile(f"{result.duration:,.1f} s", "replayed")
    yield tile(f"{result.used:,}", f"readings used, {sum(result.dropped.values()):,} not")
    failed = sum(
        any(health and not health[1] for _, health in steps.spans())
        for steps in result.history.health.values()
    )
    yield tile(f"{failed} of {len(result.received)}", "sensors failed at some time")
    yield tile(f"{len(result.selections) - 1:,}", "changes of the active set")
    share = share_right(result, result.history.tracks)
    if share is not None:
        yield tile(f"{share:.1%}", "of the time, the right label")


def _verdict(verdict: Verdict) -> str:
    if not verdict.instead:
        return f'<p class="held">Held: {text(verdict.expected)}.</p>'
    return f'<p class="failed">Expected {text(verdict.expected)}, but {text(verdict.instead)}.</p>'


def _sensors(result: Replay, timeline: Timeline) -> Iterator[str]:
    history = result.history
    yield "<h2>Sensors</h2>"
    yield legend([_ACTIVE, *(Paint(state, state) for state in _STATES)])
    yield f'<div class="chart">{timeline.axis()}'
    pins = timeline.pins([(change.time, change.reason) for change in result.selections])
    yield row("new set", pins, "pins")
    for name, steps in history.health.items():
        health = timeline.strip(
            steps, lambda each: Paint(each[0], each[0]), lambda each: _STATES.index(each[0])
        )
        yield row(name, health + timeline.strip(history.active[name], lambda _: _ACTIVE))
    yield "</div>"


def _views(result: Replay, timeline: Timeline) -> Iterator[str]:
    model, (active, left) = result.history.model, result.history.coverage
    if not model.has_views:
        return
    uncovered: Steps[float] = Steps()
    for change in result.selections:
        uncovered.set(change.time, model.uncovered(map(model.index, change.selected)) or None)
    yield '<h2>Views</h2><div class="chart">'
    yield row("uncovered", timeline.steps(uncovered, 1), "medium")
    yield f"{timeline.axis()}</div>{views(model, active)}"
    attacked = "" if left is None else f" After the worst loss: {gaps(model, left)}."
    yield (
        f'<p class="note">The last set, with ahead upwards. Uncovered, in red: '
        f"{text(gaps(model, active))}.{text(attacked)}</p>"
    )


class _Tracks:
    """The charts of the tracks that lasted longest."""

    def __init__(self, result: Replay, beliefs: BeliefSamples, timeline: Timeline) -> None:
        self._tracks, self._end = result.history.tracks, result.duration
        self._result, self._history = result, result.history
        self._samples, self._timeline = beliefs.samples, timeline
        classes = result.history.model.classes
        self._paints = {name: Paint(f"c{index}", name) for index, name in enumerate(classes)}

    def section(self) -> Iterator[str]:
        untracked = [x for x in self._history.true_trails if not len(self._tracks[x].label)]
        names = [name for name in self._tracks if self._lifetime(name) and name not in untracked]
        longest = set(sorted(names, key=self._lifetime, reverse=True)[:_MOST_TRACKS])
        shown = {name: track for name, track in self._tracks.items() if name in longest}
        yield "<h2>Tracks</h2>"
        if len(shown) < len(names):
            yield f'<p class="note">The {len(shown)} longest of {len(names):,}.</p>'
        if not shown:
            yield "<p>No track had a label.</p>"
            yield from chart(self._history, self._paints)
            return
        yield legend(self._paints.values())
        yield from chart(self._history, self._paints)
        if missed := [
            f"{x} for {seconds:.1f} s" for x in untracked if (seconds := self._lifetime(x))
        ]:
            yield f'<p class="note">No track was near {text(", ".join(missed[:_MOST_TRACKS]))}.</p>'
        top = max(each or 0.0 for track in shown.values() for _, each in track.max_penalty.spans())
        for name, track in shown.items():
            share = share_right(self._result, [name])
            right = "" if share is None else f" <small>right {share:.1%} of the time</small>"
            yield f'<h3>{text(name)}{right}</h3><div class="chart">'
            if share is not None:
                yield row("truth", self._classes(track.truth))
            yield row("label", self._classes(track.label))
            yield row("level", self._timeline.strip(track.level, _LEVELS.__getitem__, int, True))
            if share is not None:
                wrong = self._timeline.strip(self._history.mistakes(name), _MARKS.__getitem__, int)
                yield row("wrong", wrong, "thin")
            yield row("belief", self._belief(name), "tall")
            yield row("max penalty", self._timeline.steps(track.max_penalty, top), "medium")
            yield f"{self._timeline.axis()}</div>"

    def _lifetime(self, name: str) -> float:
        track = self._tracks[name]
        return max(
            sum(span.end - span.start for span, each in steps.spans(0.0, self._end) if each)
            for steps in (track.label, track.truth)
        )

    def _classes(self, steps: Steps[str]) -> str:
        return self._timeline.strip(
            steps, lambda name: self._paints.get(name, Paint("other", name)), named=True
        )

    def _belief(self, name: str) -> str:
        beliefs = [tracks[name] for _, tracks in self._samples if name in tracks]
        if not beliefs:
            return ""
        layers = np.sort(np.argsort(-np.max(beliefs, axis=0), kind="stable")[:_MOST_LAYERS])
        paints = list(self._paints.values())
        return self._timeline.stack(
            [(time, each[name][layers] if name in each else None) for time, each in self._samples],
            [paints[index] for index in layers],
        )


def _changes(result: Replay) -> Iterator[str]:
    yield "<h2>Each new set, and why</h2>"
    yield "<table><tr><th>#</th><th>time, s</th><th>reason</th><th>added</th><th>removed</th></tr>"
    for number, swap in enumerate(swaps(result.selections[:_MOST_CHANGES]), start=1):
        names = ", ".join(swap.added), ", ".join(swap.removed)
        cells = "".join(
            f"<td>{text(cell)}</td>" for cell in (number, f"{swap.time:.3f}", swap.reason, *names)
        )
        yield f'<tr id="change-{number}">{cells}</tr>'
    yield "</table>"
    if (more := len(result.selections) - _MOST_CHANGES) > 0:
        yield f'<p class="note">And {more:,} more, which --json gives.</p>'
