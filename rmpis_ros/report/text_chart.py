"""Tracks seen from above, in characters."""

import math
from collections.abc import Mapping, Sequence

from rich.text import Text

_CELL = 2.0  # a character is about twice as tall as it is wide
_ROUND = 100  # metres, so that the scale does not change at every step


def text_chart(
    trails: Mapping[str, Sequence[complex]], styles: Mapping[str, str], width: int, height: int
) -> tuple[Text, float]:
    """The trails around the origin, each ending in its name; and the metres from side to side."""
    places = [place for trail in trails.values() for place in trail]
    columns, rows = max(width // 2 - 1, 1), max((height - 1) // 2, 1)
    reach = max((max(abs(x.real), abs(x.imag) * columns / rows / _CELL) for x in places), default=0)
    metres = math.ceil((reach + 1) / _ROUND) * _ROUND / columns  # to a column
    cells = {(rows, columns): ("+", "dim")}

    def cell(place: complex) -> tuple[int, int]:
        return rows - round(place.imag / metres / _CELL), columns + round(place.real / metres)

    cells |= {cell(x): ("·", styles[name]) for name, trail in trails.items() for x in trail}
    for name, trail in trails.items():
        if trail:
            row, column = cell(trail[-1])
            words = f"● {name}" if column + len(name) + 2 <= width else f"{name} ●"
            first = column - words.index("●")
            cells |= {
                (row, first + i): (char, f"bold {styles[name]}") for i, char in enumerate(words)
            }
    lines = (
        Text.assemble(*(cells.get((row, column), " ") for column in range(width)))
        for row in range(height)
    )
    return Text("\n", no_wrap=True, overflow="crop").join(lines), metres * width
