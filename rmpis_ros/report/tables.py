"""The look of a terminal table."""

from collections.abc import Iterable

from rich import box
from rich.table import Table


def titled_table(words: Iterable[str], numbers: Iterable[str]) -> Table:
    """An empty table with columns of words, and then of numbers. No cell is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for title in words:
        table.add_column(title, overflow="fold")
    for title in numbers:
        table.add_column(title, justify="right", overflow="fold")
    return table
