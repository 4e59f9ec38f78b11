import numpy as np
import pytest

from rmpis_ros.tracking.kalman import Motion


def test_it_is_the_kalman_filter_of_the_textbook():
    random, q, noise = np.random.default_rng(0), 0.7, 4.0
    motion, mean, cov = (
        Motion(0.0, 3 + 1j, noise, 25.0, q),
        np.array([3 + 1j, 0]),
        np.diag([4.0, 25]),
    )
    for t in random.uniform(0, 2, 30):
        place = complex(*random.normal(0, 5, 2))
        step = np.array([[1, t], [0, 1]])
        mean = step @ mean
        cov = step @ cov @ step.T + q * np.array([[t**3 / 3, t**2 / 2], [t**2 / 2, t]])
        assert motion.at(motion.time + t) == pytest.approx((mean[0], cov[0, 0]))
        gain = cov[:, 0] / (cov[0, 0] + noise)
        mean, cov = mean + gain * (place - mean[0]), cov - np.outer(gain, cov[0])
        motion.correct(motion.time + t, place, noise)
        assert [motion.position, motion.velocity] == pytest.approx(mean)
        assert [motion.pp, motion.pv, motion.pv, motion.vv] == pytest.approx(cov.ravel())


def test_with_no_acceleration_the_order_of_measurements_does_not_matter():
    measured = [(1.0, 5 + 1j), (2.0, 9 + 3j), (3.0, 16 + 2j)]
    early, late = (Motion(0.0, 0j, 4.0, 25.0, 0.0) for _ in range(2))
    for motion, order in ((early, measured), (late, measured[::-1])):
        for time, place in order:
            motion.correct(time, place, 4.0)
    assert late.at(5) == pytest.approx(early.at(5))
