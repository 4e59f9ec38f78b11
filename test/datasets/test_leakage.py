import numpy as np
import pytest

from rmpis_ros.datasets.dataset import Column
from rmpis_ros.datasets.features import Feature, encode
from rmpis_ros.datasets.leakage import drifts, echoes_labels
from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.fitting.weak_data import check_data
from support.models import reference_data

ROWS = np.arange(600)


@pytest.mark.parametrize("labels", [ROWS // 200, ROWS // 50, ROWS // 50 % 3])
def test_a_ramp_drifts_and_a_sensor_that_steps_with_the_class_does_not(labels):
    def verdicts(signal):
        noises = np.random.default_rng(0).normal(0, 0.2, (20, len(ROWS)))
        return {drifts(Feature.of(Column(signal + noise)), labels, None) for noise in noises}

    assert verdicts(ROWS / 30) == verdicts(-20 * (1 - np.exp(-ROWS / 300))) == {True}
    assert verdicts(labels) == verdicts(0 * labels) == {False}


def test_a_ramp_that_starts_again_with_each_bag_drifts():
    ramp = ROWS % 100 + np.random.default_rng(0).normal(size=len(ROWS))
    assert drifts(Feature.of(Column(ramp)), ROWS // 20 % 2, ROWS // 100)


def test_what_changes_only_with_the_class_is_an_echo():
    labels = ROWS // 50 % 3
    note = np.where(ROWS % 50 == 49, np.roll(labels, -1), np.nan)
    honest = np.where(ROWS % 10, labels, 0)
    columns = (2.0 * labels, ROWS // 50 % 4 * 1.0, note, honest * 1.0, 0.0 * labels)
    found = [echoes_labels(Feature.of(Column(each)), labels, None) for each in columns]
    assert found == [True, True, True, False, False]


@pytest.mark.parametrize("name", ["sonar_ring", "body_worn", "gas"])
def test_no_real_sensor_is_suspected(name):
    notices, path = [], reference_data(f"tables/{name}_train.csv")
    check_data(encode(read_table(path, Layout("label"), None, notices.append)), notices.append)
    assert notices == []
