"""Rigid motions in space, in plain Python: for one at a time it is quicker than numpy."""

import math
from typing import NamedTuple

Vector = tuple[float, float, float]


class Pose(NamedTuple):
    """Where a frame is in another: a shift, and a turn as a unit quaternion."""

    shift: Vector = (0.0, 0.0, 0.0)
    turn: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)
    """x, y, z and w."""

    def turned(self, vector: Vector) -> Vector:
        """A direction of this frame, in the other."""
        (x, y, z, w), (a, b, c) = self.turn, vector
        p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p

    def of(self, inner: "Pose") -> "Pose":
        """Where a frame is in the other, given where it is in this."""
        (x, y, z, w), (a, b, c, d) = self.turn, inner.turn
        (p, q, r), (s, t, u) = self.turned(inner.shift), self.shift
        turn = (
            w * a + x * d + y * c - z * b,
            w * b + y * d + z * a - x * c,
            w * c + z * d + x * b - y * a,
            w * d - x * a - y * b - z * c,
        )
        return Pose((p + s, q + t, r + u), turn)

    def inverse(self) -> "Pose":
        """Where the other frame is in this."""
        (x, y, z, w), (s, t, u) = self.turn, self.shift
        return Pose(turn=(-x, -y, -z, w)).of(Pose((-s, -t, -u)))

    def towards(self, other: "Pose", share: float) -> "Pose":
        """Part of the way to a nearby pose, or beyond it."""
        s, t, u = [a + share * (b - a) for a, b in zip(self.shift, other.shift, strict=True)]
        pairs = list(zip(self.turn, other.turn, strict=True))
        sign = math.copysign(1, sum([a * b for a, b in pairs]))  # q and -q are one turn
        x, y, z, w = [a + share * (sign * b - a) for a, b in pairs]
        size = math.hypot(x, y, z, w)
        return Pose((s, t, u), (x / size, y / size, z / size, w / size))

    @property
    def flat(self) -> "Flat":
        """As seen from above."""
        ahead = complex(*self.turned((1.0, 0.0, 0.0))[:2])
        return Flat(complex(*self.shift[:2]), ahead / abs(ahead) if ahead else 1)


class Flat(NamedTuple):
    """Where a frame is in the plane of another. Points are x + iy."""

    shift: complex = 0j
    turn: complex = 1 + 0j
    """The direction of its x axis."""

    def outward(self, point: complex) -> complex:
        """A point of this frame, in the other."""
        return self.shift + point * self.turn

    def inward(self, point: complex) -> complex:
        """A point of the other frame, in this."""
        return (point - self.shift) / self.turn
