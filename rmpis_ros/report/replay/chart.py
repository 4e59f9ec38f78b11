"""The tracks seen from above, each in the colours of its labels."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby

import numpy as np

from rmpis_ros.arrays import FloatArray
from rmpis_ros.model.plan import holes, reach, wedges
from rmpis_ros.model.types import Model
from rmpis_ros.replaying.history import History
from rmpis_ros.replaying.steps import Trail
from rmpis_ros.report.replay.timeline import Paint, text

_WIDTH, _HEIGHT, _MARGIN = 1000, 520, 70
_VIEWS = 440  # the side of the picture of the views
_MOST_TRAILS, _MOST_POINTS, _MOST_NAMES = 200, 200, 25
_UNLABELLED = Paint("other", "no label")
_NAME_ROOM = 150, 14  # the width and height that a name takes


def chart(history: History, paints: Mapping[str, Paint]) -> Iterator[str]:
    """Nothing, if no track had a position."""
    trails, true_trails = _longest(history.trails), _longest(history.true_trails)
    if not trails:
        return
    plan = _Plan(np.vstack([*trails.values(), *true_trails.values()])[:, 1:])
    notes = [f"Metres in the frame {history.model.frame}." if history.model.frame else "Metres."]
    notes.append("A dot marks where a track was last.")
    notes += ["Dashes are the truth."] * bool(true_trails)
    if len(trails) < len(history.trails):
        notes.append(f"The {len(trails)} longest of {len(history.trails):,} are drawn.")
    yield f'<svg class="plan" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(plan.grid())}'
    for name, points in true_trails.items():
        title = f"<title>{text(name)}</title>"
        yield f'<polyline class="true" points="{plan.line(points)}">{title}</polyline>'
    for rank, (name, points) in enumerate(trails.items()):
        labels = [history.tracks[name].label.at(time) or "" for time in points[:, 0].tolist()]
        start, paint = 0, _UNLABELLED
        for label, run in groupby(labels):
            end, paint = start + len(list(run)), paints.get(label, _UNLABELLED)
            title = f"<title>{text(name)}: {text(paint.name)}</title>"
            line = plan.line(points[start : end + 1])
            yield f'<polyline class="{paint.style}" points="{line}">{title}</polyline>'
            start = end
        yield plan.head(points[-1], paint, name if rank < _MOST_NAMES else "")
    yield f'</svg><p class="note">{text(" ".join(notes))}</p>'


def _longest(trails: Mapping[str, Trail]) -> dict[str, FloatArray]:
    points = sorted(((name, x.points) for name, x in trails.items()), key=lambda x: -len(x[1]))
    return {
        name: each[np.unique(np.linspace(0, len(each) - 1, _MOST_POINTS).astype(int))]
        for name, each in points[:_MOST_TRAILS]
    }


class _Plan:
    """From metres to the picture, at one scale on both axes, with y upwards."""

    def __init__(self, places: FloatArray) -> None:
        low, high = places.min(axis=0), places.max(axis=0)
        room = np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN
        self._centre = (low + high) / 2
        self._scale = float((room / np.maximum(high - low, 1)).min())
        self._names: list[tuple[float, float]] = []

    def _at(self, places: FloatArray) -> FloatArray:
        return np.asarray(
            (places - self._centre) * self._scale * (1, -1) + (_WIDTH / 2, _HEIGHT / 2)
        )

    def line(self, points: FloatArray) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in self._at(points[:, 1:]))

    def head(self, point: FloatArray, paint: Paint, name: str) -> str:
        x, y = self._at(point[1:]).tolist()
        dot = f'<circle class="{paint.style}" cx="{x:.1f}" cy="{y:.1f}" r="5"/>'
        if not name or any(
            abs(x - a) < _NAME_ROOM[0] and abs(y - b) < _NAME_ROOM[1] for a, b in self._names
        ):
            return dot
        self._names.append((x, y))
        anchor, shift = ("end", -9) if x > _WIDTH - _NAME_ROOM[0] else ("start", 9)
        place = f'x="{x + shift:.1f}" y="{y - 7:.1f}" text-anchor="{anchor}"'
        return f'{dot}<text class="who" {place}>{text(name)}: {text(paint.name)}</text>'

    def grid(self) -> Iterator[str]:
        magnitude = 10 ** math.floor(math.log10(80 / self._scale))
        step = next(
            each * magnitude for each in (1, 2, 5, 10) if each * magnitude * self._scale >= 80
        )
        for axis, size in enumerate((_WIDTH, _HEIGHT)):
            reach = (size / 2 - 20) / self._scale
            first = math.ceil((self._centre[axis] - reach) / step)
            for index in range(first, math.floor((self._centre[axis] + reach) / step) + 1):
                at = f"{self._at(np.full(2, float(index * step)))[axis]:.1f}"
                path, x, y = (
                    (f"M0 {at}H{_WIDTH}", "4", at)
                    if axis
                    else (f"M{at} 0V{_HEIGHT}", at, str(_HEIGHT - 2))
                )
                yield f'<path d="{path}"/>'
                yield f'<text x="{x}" y="{y}" dx="3" dy="-3">{index * step:g}</text>'


def views(model: Model, active: Collection[int]) -> str:
    """What a set sees and leaves unseen, about the robot, with ahead upwards."""
    scale = 1j * (_VIEWS / 2 - 10) / reach(model)

    def at(point: complex) -> tuple[str, str]:
        placed = point * scale
        return f"{_VIEWS / 2 + placed.real:.1f}", f"{_VIEWS / 2 - placed.imag:.1f}"

    def shape(style: str, points: list[complex]) -> str:
        return f'<polygon class="{style}" points="{" ".join(",".join(at(x)) for x in points)}"/>'

    shapes = [shape("hole", each) for each in holes(model, active)]
    for wedge in wedges(model, active):
        style, (x, y) = "on" if wedge.is_active else "off", at(wedge.label_at)
        shapes.append(shape(style, wedge.outline))
        shapes.append(
            f'<text class="{style}" x="{x}" y="{y}">{text(", ".join(wedge.names))}</text>'
        )
    return f'<svg class="views" viewBox="0 0 {_VIEWS} {_VIEWS}">{"".join(shapes)}</svg>'
