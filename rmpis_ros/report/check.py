"""The wiring of a model, for the terminal."""

from rich.console import Console
from rich.text import Text

from rmpis_ros.diagnostics.survey import Findings, SensorTraffic
from rmpis_ros.errors import printable
from rmpis_ros.report.tables import titled_table


def show(findings: Findings, console: Console) -> None:
    """Print a row for each sensor, and then each mismatch with its remedy."""
    table = titled_table(("", "sensor"), ("messages", "Hz, of\ndeclared", "make\nsense"))
    table.padding = (0, 1, 0, 0)
    for title in ("mostly reads", "statuses"):
        table.add_column(title, overflow="fold")
    for sensor in findings.sensors:
        verdict = Text("ok", "green") if sensor.messages else Text("off", "dim")
        table.add_row(
            verdict if sensor.ok else Text("BAD", "bold red"), *map(printable, _cells(sensor))
        )
    console.print(table)
    console.print()
    for title, lines in (("note", findings.notes), ("mismatch", findings.mismatches)):
        for line in lines:
            console.print(f"{title}: {printable(line)}", soft_wrap=True)
    if not findings.mismatches:
        console.print("The model fits this traffic.", style="green")


def _cells(sensor: SensorTraffic) -> list[str]:
    rate = "-" if sensor.rate is None else f"{sensor.rate:.3g}"
    symbol, count = next(iter(sensor.symbols.items()), ("", 0))
    return [
        sensor.name,
        f"{sensor.messages:,}" if sensor.messages else "none",
        f"{rate} / {sensor.declared_rate:g}",
        "-" if sensor.sensible is None else f"{sensor.sensible:.0%}",
        f"{symbol} {count / sum(sensor.symbols.values()):.0%}" if count else "-",
        ", ".join(sensor.statuses) or "none",
    ]
