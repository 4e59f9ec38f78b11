"""Rows of HTML that share one time axis: coloured strips, a step chart and a stacked chart.

However long the replay, a row has a bounded size. All text is escaped here.
"""

import html
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.errors import printable
from rmpis_ros.replaying.steps import Span, Steps

T = TypeVar("T")

_COLUMNS = 400
_WIDTH, _HEIGHT = 1000, 100  # of a chart's own coordinates
_ROOM_FOR_TEXT = 0.03  # of the axis
_ROOM_FOR_DIGIT = 0.009


class Paint(NamedTuple):
    """How a value is drawn: its CSS class, and its name."""

    style: str
    name: str


def text(value: object) -> str:
    """Anything as inert text, fit for an element or a quoted attribute."""
    return html.escape(printable(str(value)))


def row(name: str, content: str, style: str = "") -> str:
    """A named row."""
    return (
        f'<div class="row {style}"><div class="name" title="{text(name)}">{text(name)}</div>'
        f'<div class="plot">{content}</div></div>'
    )


def legend(paints: Iterable[Paint]) -> str:
    """A key to some colours."""
    keys = (f'<span><i class="{each.style}"></i>{text(each.name)}</span>' for each in paints)
    return f'<div class="legend">{"".join(keys)}</div>'


class Timeline:
    """Draws from time 0 to `end`."""

    def __init__(self, end: float) -> None:
        self._end = end or 1.0

    def axis(self) -> str:
        """The scale, in seconds."""
        magnitude = 10 ** math.floor(math.log10(self._end / 8))
        step = next(
            each * magnitude for each in (1, 2, 5, 10) if self._end / each / magnitude <= 12
        )
        times = (index * step for index in range(int(self._end / step + 1e-9) + 1))
        marks = (f'<span style="left:{self._percent(time)}">{time:g}</span>' for time in times)
        return row("seconds", "".join(marks), "axis")

    def pins(self, events: Sequence[tuple[float, str]]) -> str:
        """A line at each event, with its number from 1 where there is room for that."""
        pins, numbered, drawn = [], -math.inf, -math.inf
        for number, (time, title) in enumerate(events, start=1):
            place = f'style="left:{self._percent(time)}" title="{number}: {text(title)}"'
            if time - numbered >= _ROOM_FOR_DIGIT * (len(str(number)) + 1) * self._end:
                pins.append(f'<a class="pin" href="#change-{number}" {place}>{number}</a>')
                numbered = time
            if time - drawn >= self._end / _COLUMNS:
                pins.append(f'<u style="left:{self._percent(time)}"></u>')
                drawn = time
        return "".join(pins)

    def strip(
        self,
        steps: Steps[T],
        paint: Callable[[T], Paint],
        rank: Callable[[T], float] = lambda value: 0,
        named: bool = False,
    ) -> str:
        """A block for each value. Where blocks are too many, those of the highest rank stay."""
        blocks = []
        for (start, end), value in self._thinned(steps, rank):
            style, name = paint(value)
            shown = text(name) if named and end - start > _ROOM_FOR_TEXT * self._end else ""
            blocks.append(
                f'<b class="{style}" title="{text(name)}, {start:.3f} to {end:.3f} s" '
                f'style="left:{self._percent(start)};width:{self._percent(end - start)}">'
                f"{shown}</b>"
            )
        return "".join(blocks)

    def steps(self, steps: Steps[float], top: float) -> str:
        """A step chart from 0 to `top`. Thinning keeps every peak."""
        shapes = []
        for (start, end), value in self._thinned(steps, lambda value: value):
            left, right = self._x(start), self._x(end)
            height = max(_HEIGHT * value / (top or 1), 2)
            shapes.append(
                f"M{left:.1f} {_HEIGHT}v-{height:.1f}H{max(right, left + 1):.1f}V{_HEIGHT}z"
            )
        return _chart(f'<path class="penalty" d="{"".join(shapes)}"/>', f"{top:.3g}")

    def stack(
        self, samples: Sequence[tuple[float, FloatArray | None]], paints: Sequence[Paint]
    ) -> str:
        """Shares of 1, stacked, with a gap wherever a sample is None."""
        shapes: list[str] = []
        for _, group in groupby(samples, key=lambda sample: sample[1] is None):
            run = [(self._x(time), shares) for time, shares in group if shares is not None]
            if run:
                shapes += _layers([x for x, _ in run], np.array([each for _, each in run]), paints)
        return _chart("".join(shapes), "1")

    def _percent(self, time: float) -> str:
        return f"{100 * time / self._end:.2f}%"

    def _x(self, time: float) -> float:
        return _WIDTH * time / self._end

    def _thinned(self, steps: Steps[T], rank: Callable[[T], float]) -> list[tuple[Span, T]]:
        if len(steps) <= _COLUMNS:
            return [(span, each) for span, each in steps.spans(0.0, self._end) if each is not None]
        coarse: Steps[T] = Steps()
        for column in range(_COLUMNS):
            start, end = (self._end * edge / _COLUMNS for edge in (column, column + 1))
            lengths: dict[T, float] = {}
            for span, value in steps.spans(start, end):
                if value is not None:
                    lengths[value] = lengths.get(value, 0.0) + span.end - span.start
            scored = [(rank(value), length, value) for value, length in lengths.items()]
            coarse.set(start, max(scored, key=lambda each: each[:2])[2] if scored else None)
        return self._thinned(coarse, rank)


def _layers(xs: list[float], shares: FloatArray, paints: Sequence[Paint]) -> Iterator[str]:
    """Each layer reaches down to the axis, so the highest is drawn first."""
    tops = _HEIGHT * (1 - np.cumsum(shares, axis=1))
    for paint, top in reversed(list(zip(paints, tops.T, strict=True))):
        points = " ".join(f"{x:.1f},{y:.0f}" for x, y in zip(xs, top, strict=True))
        yield (
            f'<polygon class="{paint.style}" points="{xs[0]:.1f},{_HEIGHT} {points} '
            f'{xs[-1]:.1f},{_HEIGHT}"><title>{text(paint.name)}</title></polygon>'
        )


def _chart(shapes: str, top: str) -> str:
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">{shapes}</svg>'
        f'<em class="top">{top}</em><em class="bottom">0</em>'
    )
