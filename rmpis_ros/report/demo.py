"""The demo on a terminal: a live view, plain lines for a pipe, and the summary."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from textwrap import wrap

from rich.console import Console, RenderableType
from rich.layout import Layout
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rmpis_ros.diagnostics.track_status import doubt
from rmpis_ros.engine.health.sensor import State
from rmpis_ros.report.text_chart import text_chart
from rmpis_ros.ros.demo.state import DemoState, Event, doings

_EVENT_STYLES = {
    "truth": "cyan",
    "fault": "bold magenta",
    "label": "",
    "failure": "red",
    "recovery": "green",
    "set": "bold",
}
_HEALTH_STYLES = {State.OK: "green", State.RECOVERING: "yellow", State.UNREPORTED: "dim"}
_WIDE = 100  # columns from which platforms are shown
_CHART_ROWS = 5  # from which there is room for the chart
_TIME_WIDTH = 9
_TALL = 30  # rows from which a target gets a third belief bar


@contextmanager
def showing(out: Console, state: DemoState, seconds: float) -> Iterator[Callable[[], None]]:
    """Yield a function that brings the terminal up to date, or else prints the new events."""
    if out.is_terminal and not out.is_dumb_terminal:
        with Live(console=out, screen=True, auto_refresh=False) as live:
            yield lambda: live.update(view(state, seconds, *out.size), refresh=True)
        return
    printed = 0

    def print_news() -> None:
        nonlocal printed
        for event in state.events[printed:]:
            out.print(_line(event).plain, soft_wrap=True)
        printed = len(state.events)

    yield print_news


def view(state: DemoState, seconds: float, width: int, height: int) -> RenderableType:
    """The whole screen."""
    wide, bars = width >= _WIDE, 3 if height >= _TALL else 2
    # A heading and a frame, round the sensors or four targets.
    rows = 3 + max(len(state.model.sensors), 4 * (1 + bars))
    top = Layout(size=rows)
    top.split_row(
        Layout(_panel("Sensors", _sensors(state, wide)), size=44 if wide else 31),
        Layout(_panel("Targets", _targets(state, bars, wide))),
    )
    lines = max(height - rows - 4, 1)
    size, bottom = min(width // 3, 4 * lines + 2) if lines >= _CHART_ROWS else 0, Layout()
    chart = [Layout(_chart(state, size - 3, lines), size=size)] if size else []
    bottom.split_row(Layout(_events(state, width - size - 3, lines)), *chart)
    screen = Layout()
    screen.split_column(
        Layout(_heading(state, seconds), size=2),
        top,
        bottom,
    )
    return screen


def summary(state: DemoState) -> str:
    """What happened, in a few lines."""
    score = state.score
    changes = max(sum(event.kind == "set" for event in state.events) - 1, 0)
    return "\n".join(
        [
            f"Summary of {state.time:.0f} s",
            f"  readings used     {int(state.selection.get('used', 0)):,}",
            f"  sensor failures   {state.failures}",
            f"  changes of set    {changes}",
            f"  labels right      {score.share_right:.0%} of the time",
            f"  mean penalty      {score.mean_penalty:.4f}",
            f"  active sensors    {', '.join(state.active) or 'none'}",
        ]
    )


def _heading(state: DemoState, seconds: float) -> Text:
    model, selection = state.model, state.selection
    failures = selection.get("failures") or model.failures
    title = Text.assemble(
        ("rmpis demo", "bold"),
        f"  {min(state.time, seconds):4.1f} of {seconds:g} s   {len(state.active)} of "
        f"{len(model.sensors)} sensors"
        + f", chosen to outlast {failures} lost platform{'s' * (int(failures) > 1)}"
        * bool(int(failures)),
    )
    if not selection.get("worst_penalty"):
        return _lines(title, Text("solving" if selection else "starting the nodes", "dim"))
    if model.has_views:
        unseen = selection.get("uncovered_sectors") or "nothing"
        return _lines(title, Text.assemble("no camera on ", (unseen, "yellow")))
    attack = selection["worst_attack"].split(",")
    platforms = {
        sensor.platform or sensor.name for sensor in model.sensors if sensor.name in attack
    }
    risk = Text.assemble(
        "risk ",
        (f"{float(selection['worst_penalty']):.3f}", "bold"),
        " (proven least)" if selection["optimal"] == "true" else "",
        f", on losing {' and '.join(sorted(platforms))}" if platforms else "",
    )
    return _lines(title, risk)


def _sensors(state: DemoState, with_platforms: bool) -> Table:
    table = _table("", "sensor", *["platform"] * with_platforms, "health")
    table.columns[0].width = 3
    table.columns[-1].width = len(State.RECOVERING.value)
    hit = Text("!", _EVENT_STYLES["fault"])
    for sensor in state.model.sensors:
        active, health = sensor.name in state.active, state.health(sensor.name)
        table.add_row(
            Text.assemble(
                ("on" if active else "  ", "bold green"), hit if sensor.name in state.faults else ""
            ),
            Text(f"{sensor.name} ", "bold" if active else "dim"),
            *[Text(f"{sensor.platform} ", "" if active else "dim")] * with_platforms,
            Text(health.value, _HEALTH_STYLES.get(health, "bold red")),
        )
    return table


def _targets(state: DemoState, bars: int, wide: bool) -> Table:
    penalty = " max penalty" if wide else "  max"
    table = _table("track", "label", "truth", penalty)
    for column, width in zip(table.columns, (8, 17, None, len(penalty)), strict=True):
        column.width, column.ratio = width, None if width else 1
    table.columns[-1].justify = "right"
    # Targets that have left come last, to be cut off first.
    for name in dict.fromkeys([*state.truth, *state.tracks]):
        track, truth = state.tracks.get(name), state.truth.get(name)
        if track is None:
            table.add_row(Text(name, "bold"), Text("not seen yet", "dim"), Text(truth or ""))
            continue
        table.add_row(
            Text(name, "bold"),
            Text(doubt(track).partition(" by ")[0] or track.label, f"bold {_verdict(state, name)}"),
            Text(truth or "gone"),
            f"{track.max_penalty:.2f}",
        )
        for each in sorted(track.belief, key=lambda each: -track.belief[each])[:bars]:
            belief = track.belief[each]
            bar = ProgressBar(1, belief + 0.005, complete_style="cyan", finished_style="cyan")
            table.add_row("", Text(each, "dim"), bar, Text(f" {belief:.0%}", "dim", justify="left"))
    return table


def _events(state: DemoState, width: int, height: int) -> Panel:
    """The latest, with long ones wrapped."""
    lines = []
    for event in state.events[-height:]:
        first, *rest = wrap(event.text, max(width - _TIME_WIDTH, 10))
        lines.append(_line(event._replace(text=first)))
        lines += (Text(" " * _TIME_WIDTH + each, _EVENT_STYLES[event.kind]) for each in rest)
    now = f"  ! {'; '.join(doings(state.faults))}" * bool(state.faults)
    title = Text.assemble("Events", (now, _EVENT_STYLES["fault"]))
    return _panel(title, _lines(*lines[-height:]))


def _chart(state: DemoState, width: int, height: int) -> Panel:
    styles = {name: _verdict(state, name) for name in state.trails}
    chart, metres = text_chart(state.trails, styles, width, height)
    return _panel(f"Chart, {metres / 1000:.1f} km wide", chart)


def _verdict(state: DemoState, track: str) -> str:
    """The style that says whether its label is right."""
    truth = state.truth.get(track)
    if truth is None:
        return "dim"
    if track not in state.labels:
        return "yellow" if truth in state.model.classes else "green"
    return "green" if truth == state.labels[track] else "red"


def _table(*headings: str) -> Table:
    # Widths hold the gaps, because versions of rich disagree on what padding takes from a column.
    table = Table(box=None, padding=0, expand=True, header_style="dim")
    for heading in headings:
        table.add_column(heading, no_wrap=True, overflow="crop")
    return table


def _panel(title: str | Text, content: RenderableType) -> Panel:
    return Panel(
        content, title=title, title_align="left", border_style="blue", padding=(0, 0, 0, 1)
    )


def _line(event: Event) -> Text:
    return Text.assemble((f"{event.time:5.1f} s  ", "dim"), (event.text, _EVENT_STYLES[event.kind]))


def _lines(*lines: Text) -> Text:
    return Text("\n", no_wrap=True, overflow="crop").join(lines)
