import numpy as np

from rmpis_ros.fitting.folds import group_folds, time_folds


def test_each_class_is_cut_into_blocks_of_time():
    labels = np.array([0, 0, 1, 0, 0, 1, 0, 0, 1, 2])
    assert time_folds(labels).tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2, 0]


def test_groups_stay_whole_and_each_class_reaches_every_fold():
    groups = np.random.default_rng(0).integers(12, size=300)
    labels = groups % 3
    folds = group_folds(labels, groups)
    assert all(len(set(folds[groups == group])) == 1 for group in range(12))
    assert all(set(folds[labels == label]) == {0, 1, 2} for label in range(3))


def test_a_class_that_comes_and_goes_is_dealt_in_more_blocks():
    labels = np.tile([0, 1], 6).repeat(20)
    assert time_folds(labels)[labels == 0][::20].tolist() == [0, 1, 2, 0, 1, 2]
