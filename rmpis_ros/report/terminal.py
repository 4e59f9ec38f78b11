"""The console and progress bar that every command uses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn


def console(stderr: bool = False) -> Console:
    """A console that never reads markup or emoji codes in a string, so names stay text."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """Show progress on standard error. Call what this yields with the fraction done.

    A terminal gets a bar. Anything else gets a line at each tenth, once the work proves slow.
    """
    errors = console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.percentage:>3.0f}%", style="progress.percentage", markup=False),
        TimeElapsedColumn(),
    )
    bar = Progress(
        *columns,
        console=errors,
        transient=True,
        redirect_stdout=False,
        disable=not errors.is_terminal,
    )
    # Stopping even a disabled bar makes rich 11 print a blank line.
    with nullcontext() if bar.disable else bar:
        task = bar.add_task(title, total=1.0)
        started, shown = bar.get_time(), 0

        def report(fraction: float) -> None:
            nonlocal shown
            bar.update(task, completed=fraction)
            tenths = int(fraction * 10)
            if bar.disable and tenths > shown and bar.get_time() - started > 1:
                shown = tenths
                errors.print(f"{title}: {tenths * 10}%")

        yield report
