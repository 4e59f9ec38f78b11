from pathlib import Path

import numpy as np

from rmpis_ros.datasets.dataset import Dataset
from rmpis_ros.datasets.features import Feature
from rmpis_ros.evaluation.tampering import spoofed, stuck

BLANK = 9


def tampered(fault, symbols):
    feature = Feature(BLANK, np.array(symbols))
    dataset = Dataset(Path(), ("a", "b", "c"), np.array([0, 0, 0, 2, 2]), {"s": feature})
    found = fault(dataset, "s").columns["s"].fresh.tolist()
    assert feature.fresh.tolist() == symbols
    return found


def test_a_stuck_sensor_repeats_a_reading_and_never_a_blank():
    assert tampered(stuck, [1, 2, 3, 7, 8]) == [1] * 5
    assert tampered(stuck, [BLANK, 2, 3, BLANK, 8]) == [BLANK, 2, 2, BLANK, 2]


def test_a_spoofed_sensor_replays_the_next_class():
    assert tampered(spoofed, [1, 2, 3, 7, 8]) == [7, 8, 7, 1, 2]
