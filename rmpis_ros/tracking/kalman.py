"""A Kalman filter for constant velocity in the plane."""

from dataclasses import dataclass

from rmpis_ros.model.types import Model


@dataclass(slots=True)
class Motion:
    """A position p and a velocity v, with one covariance that holds for either axis.

    Over t seconds, white noise in the acceleration, of strength q, gives

        cov <- F cov F' + q [[t^3/3, t^2/2], [t^2/2, t]],   F = [[1, t], [0, 1]]

    A measurement from t seconds before the state is one of p - t v, so late ones need no sorting.
    """

    time: float
    position: complex
    pp: float
    vv: float
    q: float
    velocity: complex = 0j
    pv: float = 0.0

    @classmethod
    def of(cls, model: Model, time: float, position: complex, noise: float) -> "Motion":
        """That of an object of which just one position is known."""
        return cls(time, position, noise, (model.top_speed / 3) ** 2, model.acceleration**2)

    def at(self, time: float) -> tuple[complex, float]:
        """The position at a time, and its variance."""
        t = time - self.time
        variance = self.pp + t * (2 * self.pv + t * (self.vv + self.q * abs(t) / 3))
        return self.position + t * self.velocity, variance

    def distance(self, time: float, position: complex, noise: float) -> float:
        """The squared Mahalanobis distance of a position that was measured with this variance."""
        expected, variance = self.at(time)
        return abs(position - expected) ** 2 / (variance + noise)

    def speed_variance(self, time: float) -> float:
        """That of the velocity at a time."""
        return self.vv + self.q * abs(time - self.time)

    def correct(self, time: float, position: complex, noise: float) -> None:
        """Take in a position that was measured at `time`, with this variance."""
        expected, variance = self.at(time)
        t = time - self.time
        if t >= 0:
            self.time, self.position, self.pp = time, expected, variance
            self.pv += t * (self.vv + self.q * t / 2)
            self.vv += self.q * t
            t = 0.0
        with_p, with_v, spread = self.pp + t * self.pv, self.pv + t * self.vv, variance + noise
        self.position += with_p / spread * (position - expected)
        self.velocity += with_v / spread * (position - expected)
        self.pp -= with_p * with_p / spread
        self.pv -= with_p * with_v / spread
        self.vv -= with_v * with_v / spread
