"""What `rmpis fit` took from a bag, what it left, and how well the model did."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console

from rmpis_ros.errors import printable
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.report.tables import titled_table

if TYPE_CHECKING:
    from rmpis_ros.fitting.assessment import Assessment, Weakness
    from rmpis_ros.fitting.fit import Fit

_MOST_NAMED = 6


def show_wiring(model: Model, left: Mapping[str, str], console: Console) -> None:
    """A row for each topic that was taken, and a line for each reason to leave something."""
    topics: dict[str, list[Sensor]] = defaultdict(list)
    for sensor in model.sensors:
        topics[sensor.source.topic].append(sensor)
    table = titled_table(("taken", "fields", "health"), ("Hz", "timeout"))
    table.padding = (0, 1, 0, 0)
    table.columns[0].no_wrap = table.columns[1].no_wrap = True
    devices: dict[str | None, list[str]] = defaultdict(list)
    for topic, sensors in topics.items():
        first = sensors[0]
        fields = _few(
            [str(x.source.field) if x.emission.tells_class else "its places" for x in sensors]
        )
        health = first.health.globs[0] if first.health.is_given else "-"
        devices[first.platform].append(topic)
        table.add_row(
            printable(topic),
            "\n".join(map(printable, fields)),
            printable(health),
            f"{first.source.rate:g}",
            f"{first.health.timeout:g}" if first.health.timeout else "-",
        )
    console.print(table)
    for platform, members in devices.items():
        if platform and members[1:]:
            console.print(printable(f"One platform, {platform}: {_some(members)}"))
    reasons = defaultdict(list)
    for name, reason in left.items():
        reasons[reason].append(name)
    if reasons:
        table = titled_table(("left out", "topics and fields"), ())
        table.padding = (0, 1, 0, 0)
        for reason, names in reasons.items():
            table.add_row(printable(reason), printable(_some(_by_topic(names))))
        console.print(
            "", table, "--json lists them all. To take one too, add --sensors '*' NAME", sep="\n"
        )
    console.print()


def show_views(model: Model, sources: Mapping[str, str], console: Console) -> None:
    """A row for each view that was measured, with what it was measured from."""
    table = titled_table(("view of", "degrees from ahead", "measured"), ())
    table.padding = (0, 1, 0, 0)
    rows: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, source in sources.items():
        rows[str(model.sensors[model.index(name)].geometry.view), source].append(name)
    for (view, source), names in rows.items():
        table.add_row(printable(_some(names)), view, source)
    if rows:
        console.print(table, "")


def show_summary(
    fitted: Fit, output: Path, rows: int, rate: float | None, is_new: bool, console: Console
) -> None:
    """What was written and turned on, how it did on held-out rows, and what to record next."""
    model, found = fitted.model, fitted.assessment
    modes = "" if model.modes.are_single else f" in {len(model.modes)} modes"
    lines = [
        f"Wrote {output}: {len(model.sensors)} sensors and {len(model.classes)} classes{modes} "
        f"from {rows:,} rows{f' at {rate:.3g} Hz' if rate else ''}, "
        f"with budget {model.budget:g} and failures {model.failures}."
    ]
    if is_new and model.adapt is not None:
        lines.append("`adapt` paid on held-out rows, so it is on: give slow starters a `warmup`.")
    if is_new and model.cross_check:
        lines.append("`cross_check` failed no honest sensor on held-out rows, so it is on.")
    if any(sensor.emission.selection_weight for sensor in model.sensors):
        lines.append(
            "On held-out rows, the set below clearly beat the solver's own choice. So that the "
            "selector prefers it, the other sensors have a lower `selection_weight`."
        )
    if found is None:
        lines.append("Record more of every class: there were too few rows to hold any out.")
    else:
        lines += [
            "",
            f"On held-out rows, each decided alone by {', '.join(found.selected) or 'no sensor'}:",
            f"  with nothing lost:     error {found.error:.3f}, mean penalty {found.penalty:.3g}",
            f"  after the worst loss:  error {found.worst_error:.3f}, "
            f"mean penalty {found.worst_penalty:.3g}",
            "If that is not good enough, record more of:",
            *map(_weakness, found.record_more),
        ]
    for line in lines:
        console.print(printable(line), soft_wrap=True)


def assessment_json(found: Assessment) -> dict[str, Any]:
    """The same figures."""
    return found._asdict() | {"record_more": [each._asdict() for each in found.record_more]}


def _weakness(each: Weakness) -> str:
    met = f"met {'once' if each.visits == 1 else f'{each.visits:,} times'}"
    if each.taken_for is None:
        return f"  {each.name}: {met}, and no class was met less"
    return f"  {each.name}: {met}, and {each.error:.1%} wrong, above all as {each.taken_for}"


def _by_topic(names: list[str]) -> list[str]:
    """With the many fields of a topic told by their first steps."""
    topics: dict[str, dict[str, None]] = defaultdict(dict)
    for topic, _, path in (name.partition(".") for name in names):
        topics[topic][path.partition(".")[0]] = None
    return [f"{x} ({_some([*paths])})" if any(paths) else x for x, paths in topics.items()]


def _some(names: list[str]) -> str:
    return ", ".join(_few(names))


def _few(names: list[str]) -> list[str]:
    more = len(names) - _MOST_NAMED
    return names[:_MOST_NAMED] + [f"and {more:,} more"] * (more > 0)
