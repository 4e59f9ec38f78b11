"""What `rmpis fit` took from a bag, and what it left."""

from collections import defaultdict
from collections.abc import Mapping

from rich.console import Console

from rmpis_ros.errors import printable
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.model.types import Model
from rmpis_ros.report.tables import titled_table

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
            table.add_row(printable(reason), printable(_some(names)))
        console.print(
            "", table, "--json lists them all. To take one too: --sensors '*' NAME", sep="\n"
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


def _some(names: list[str]) -> str:
    return ", ".join(_few(names))


def _few(names: list[str]) -> list[str]:
    more = len(names) - _MOST_NAMED
    return names[:_MOST_NAMED] + [f"and {more:,} more"] * (more > 0)
