"""A replay in the terminal, and the figures that the page shows too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rich import box
from rich.table import Table

from rmpis_ros.diagnostics.track_status import doubt
from rmpis_ros.errors import printable
from rmpis_ros.events import SetChange
from rmpis_ros.replaying.verdicts import Verdict
from rmpis_ros.report.terminal import console

if TYPE_CHECKING:
    from rmpis_ros.replaying.replay import Replay

_MOST_ROWS = 40


class Swap(NamedTuple):
    """A change of the active set, as what it added and removed."""

    time: float
    reason: str
    added: list[str]
    removed: list[str]


def swaps(selections: Sequence[SetChange]) -> Iterator[Swap]:
    """Each change against the set before it."""
    before: tuple[str, ...] = ()
    for change in selections:
        added = [name for name in change.selected if name not in before]
        removed = [name for name in before if name not in change.selected]
        yield Swap(change.time, change.reason, added, removed)
        before = change.selected


def share_right(result: Replay, tracks: Iterable[str]) -> float | None:
    """The share of the time with a true class in which these tracks were labelled rightly."""
    right = known = 0.0
    for track in tracks:
        for span, is_wrong in result.history.mistakes(track).spans(0.0, result.duration):
            if is_wrong is not None:
                known += span.end - span.start
                right += (span.end - span.start) * (not is_wrong)
    return right / known if known else None


def print_replay(result: Replay, verdicts: Sequence[Verdict]) -> None:
    """Print the changes of set, the tracks at the end, and the counts."""
    changes = [
        (
            f"{swap.time:.3f}",
            swap.reason,
            " ".join([f"-{name}" for name in swap.removed] + [f"+{name}" for name in swap.added]),
        )
        for swap in swaps(result.selections)
    ]
    _print_table("Active set", ("time, s", "reason", "change"), changes)
    tracks = [
        (
            each.track,
            f"{each.label} ({why})" if (why := doubt(each)) else each.label,
            f"{each.belief[each.label]:.3f}",
            f"{each.max_penalty:.3g}",
            f"{each.readings:,}",
            "" if each.position is None else "{:.1f}, {:.1f}".format(*each.position),
        )
        for each in result.final
    ]
    headings = ["track", "label", "belief", "max penalty", "readings"]
    headings += ["x, y"] * any(each.position for each in result.final)
    _print_table("Tracks at the end", headings, [row[: len(headings)] for row in tracks])
    counts = [(name, f"{count:,}") for name, count in result.received.items()]
    _print_table("Messages", ("sensor", "received"), counts)
    dropped = ", ".join(f"{count:,} {cause}" for cause, count in result.dropped.items() if count)
    out = console()
    out.print(
        f"{result.duration:.3f} s replayed. Readings used: {result.used:,}. "
        f"Dropped: {dropped or 'none'}."
    )
    share = share_right(result, result.history.tracks)
    if share is not None:
        out.print(f"The label was the true class {share:.1%} of the time.")
    if verdicts and not any(verdict.instead for verdict in verdicts):
        out.print(f"{len(verdicts)} of {len(verdicts)} expectations held.", style="green")


def _print_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        is_number = heading in ("time, s", "belief", "max penalty", "readings", "received")
        table.add_column(heading, justify="right" if is_number else "left", overflow="fold")
    for row in rows[:_MOST_ROWS]:
        table.add_row(*map(printable, row))
    out = console()
    out.print(title, style="bold")
    out.print(table if rows else "none")
    if rows[_MOST_ROWS:]:
        out.print(f"and {len(rows) - _MOST_ROWS:,} more; --json gives them all")
    out.print()
