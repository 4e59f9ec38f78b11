"""Where sensors look, and the zones into which that cuts the robot's surroundings.

A point is x + iy in metres, in the base frame. Bearings are degrees anticlockwise from x.
"""

from __future__ import annotations

import cmath
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from rmpis_ros import limits
from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.errors import InputError

_DIGITS = 9  # of a bearing, so that views which touch leave no sliver between them
_MOST_WORK = 200_000_000  # cells times distinct views


@dataclass(frozen=True)
class Sector:
    """Some bearings, between two ranges."""

    facing_deg: float = 0.0
    width_deg: float = 360.0
    near: float = 0.0
    far: float = math.inf

    def holds(self, point: complex, metres: float = 0.0, degrees: float = 0.0) -> bool:
        """Whether a point is inside, or within these margins of that."""
        distance = abs(point)
        if not self.near - metres <= distance <= self.far + metres:
            return False
        return distance <= metres or self.faces(point, degrees + math.degrees(metres / distance))

    def faces(self, direction: complex, degrees: float = 0.0) -> bool:
        """Whether it has this direction, or within so many degrees of it."""
        off = math.remainder(math.degrees(cmath.phase(direction)) - self.facing_deg, 360)
        return abs(off) <= self.width_deg / 2 + degrees

    def outline(self, reach: float) -> list[complex]:
        """Points round its edge, as far out as `reach`; the last is the first."""
        half, steps = self.width_deg / 2, 2 + int(self.width_deg / 5)
        arc = np.exp(1j * np.radians(self.facing_deg + np.linspace(-half, half, steps)))
        is_disc = self.width_deg >= 360 and not self.near
        points = [*(min(self.far, reach) * arc), *([] if is_disc else self.near * arc[::-1])]
        return [complex(each) for each in (*points, points[0])]

    def as_keys(self) -> dict[str, float | tuple[float, float]]:
        """As a model file has it."""
        keys: dict[str, float | tuple[float, float]] = {
            "facing_deg": self.facing_deg,
            "width_deg": self.width_deg,
        }
        if self.far < math.inf:
            keys["range"] = (self.near, self.far) if self.near else self.far
        return keys

    def __str__(self) -> str:
        first = math.remainder(self.facing_deg - self.width_deg / 2, 360) + 0
        first = -180 if first == 180 else first
        last = first + self.width_deg
        bearings = "all round" if self.width_deg >= 360 else f"{first:.4g}° to {last:.4g}°"
        return (
            bearings if self.far == math.inf else f"{bearings} at {self.near:g} to {self.far:g} m"
        )


Watch = tuple[tuple[Sector, float], ...]
"""The sectors that matter, each with its weight."""


@dataclass(frozen=True, eq=False)
class Zones:
    """The watch, cut into cells at every edge. A zone is all that the same sensors see."""

    weights: FloatArray
    """They sum to 1."""
    seen: BoolArray
    """By zone and sensor."""
    _bearings: list[float]
    _ranges: list[float]
    _cells: IntArray
    """The zone of each, by bearing and range; -1 outside the watch."""

    @classmethod
    def of(cls, views: Sequence[Sector | None], watch: Watch = ()) -> Zones:
        """A sensor with no view sees everywhere. With no `watch`, the full circle matters."""
        watch = watch or ((Sector(), 1.0),)
        distinct = list(dict.fromkeys(view or Sector() for view in views))
        sectors = [*distinct, *(sector for sector, _ in watch)]
        reach = max((x.far for x in sectors if x.far < math.inf), default=math.inf)
        edges = (x.facing_deg + side * x.width_deg for x in sectors for side in (-0.5, 0.5))
        bearings = sorted({0.0, *(round(each % 360, _DIGITS) for each in edges), 360.0})
        ranges = sorted({0.0, *(min(edge, reach) for x in sectors for edge in (x.near, x.far))})
        if len(bearings) * len(ranges) * len(sectors) > _MOST_WORK:
            raise _too_many()
        sizes = np.outer(np.diff(bearings), np.diff(ranges) if reach < math.inf else 1.0)
        weights = np.zeros(sizes.shape)
        for sector, weight in watch:
            inside = sizes * _inside(sector, bearings, ranges)
            weights += weight * inside / inside.sum()
        watched = weights > 0
        patterns = np.packbits([_inside(x, bearings, ranges)[watched] for x in distinct], axis=0)
        unique, zones = np.unique(patterns.T, axis=0, return_inverse=True)
        if len(unique) > limits.ZONES:
            raise _too_many()
        cells = np.full(sizes.shape, -1, np.intp)
        cells[watched] = zones = zones.ravel()
        columns = {view: column for column, view in enumerate(distinct)}
        seen = np.unpackbits(unique, axis=1)[:, [columns[x or Sector()] for x in views]] > 0
        shares = np.asarray(np.bincount(zones, weights[watched]), float)
        return cls(shares / shares.sum(), seen, bearings, ranges, cells)

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def reach(self) -> float:
        """The longest range that a view or the watch gives; infinite if none does."""
        return self._ranges[-1]

    def at(self, point: complex) -> int | None:
        """The zone of a point; None outside the watch."""
        bearing = math.degrees(cmath.phase(point)) % 360 % 360  # a tiny negative one gives 360
        row = bisect_right(self._bearings, bearing) - 1
        column = bisect_right(self._ranges, abs(point)) - 1
        zone = self._cells[row, column] if column < self._cells.shape[1] else -1
        return None if zone < 0 else int(zone)

    def sectors(self, zones: BoolArray) -> list[Sector]:
        """Some zones as few sectors, anticlockwise."""
        marked = np.append(zones, False)[self._cells]
        steps = np.diff(marked.astype(np.int8), axis=1, prepend=0, append=0)
        rings: dict[tuple[int, int], list[int]] = {}
        for row, each in enumerate(steps):
            for near, far in each.nonzero()[0].reshape(-1, 2).tolist():
                rings.setdefault((near, far), []).append(row)
        found = [
            Sector(
                round(math.remainder((a + b) / 2, 360), 6),
                round(b - a, 6),
                self._ranges[near],
                self._ranges[far],
            )
            for (near, far), rows in rings.items()
            for a, b in self._arcs(rows)
        ]
        return sorted(found, key=lambda each: (each.facing_deg % 360, each.near))

    def _arcs(self, rows: list[int]) -> list[tuple[float, float]]:
        """The first and last bearing of each run of rows, of which one may pass through 0."""
        runs = [
            [row for _, row in run] for _, run in groupby(enumerate(rows), lambda x: x[1] - x[0])
        ]
        arcs = [(self._bearings[run[0]], self._bearings[run[-1] + 1]) for run in runs]
        if (arcs[0][0], arcs[-1][1]) != (0, 360):
            return arcs
        return [(arcs[-1][0] - 360, arcs[0][1]), *arcs[1:-1]] if arcs[1:] else [(-180, 180)]


def _inside(sector: Sector, bearings: list[float], ranges: list[float]) -> BoolArray:
    """Which cells it has."""
    middles = np.convolve(bearings, [0.5, 0.5], "valid")
    faced = np.abs((middles - sector.facing_deg + 180) % 360 - 180) <= sector.width_deg / 2
    return np.outer(faced, [sector.near <= each < sector.far for each in ranges[:-1]])


def _too_many() -> InputError:
    return InputError(
        f"the views cut the watch into more than the limit of {limits.ZONES:,} zones; "
        "round their bearings and ranges, so that more of them coincide"
    )
