"""`fit` turns on `adapt` and `cross_check` where they pay, and only there."""

import numpy as np
import pytest

from rmpis_ros import load_model
from support.tables import write_rows


def rows(kind, seed, count=1800):
    """Six classes in runs. Each sensor is a `specialist` in one class, or sees `all` alike."""
    random = np.random.default_rng(seed)
    labels = np.concatenate([random.permutation(6) for _ in range(count // 300)]).repeat(50)
    means = 4 * np.eye(6)[labels] if kind == "specialist" else labels[:, None].repeat(6, 1)
    values = (means + random.normal(0, 1, means.shape)).round(2).tolist()
    return [[*"abcdef", "kind"], *([*v, f"k{c}"] for v, c in zip(values, labels, strict=True))]


@pytest.fixture
def fitted(rmpis, tmp_path):
    def run(kind, budget):
        train, test, model = (tmp_path / name for name in ("a.csv", "b.csv", "m.yaml"))
        write_rows(train, rows(kind, 0))
        write_rows(test, rows(kind, 1, 600))
        flags = "--label", "kind", "--budget", budget, "--failures", 0
        said = rmpis("fit", train, "-o", model, "--modes", 1, "--rate", 10, *flags).out
        free = rmpis("evaluate", model, test, *flags, "--json").json
        fixed = rmpis("evaluate", model, test, *flags, "--json", "--sensors", *free["selected"])
        return load_model(model), said, free["in_time"], fixed.json["in_time"]

    return run


def test_specialists_take_turns(fitted):
    model, said, free, fixed = fitted("specialist", 2)
    assert (model.adapt, model.cross_check, "`adapt`" in said) == (0.3, False, True)
    assert free["error"] < 0.6 * fixed["error"]
    assert (0 < free["changes"] <= 600 / 3, fixed["changes"]) == (True, 0)


def test_sensors_that_see_alike_check_each_other_and_stay(fitted):
    model, said, free, _ = fitted("all", 4)
    assert (model.adapt, model.cross_check, "`cross_check`" in said) == (None, True, True)
    assert (free["suspects"], free["changes"]) == ({}, 0)


def test_it_sets_how_far_to_doubt_and_how_long_to_hold(rmpis, tmp_path):
    train, test, model = (tmp_path / name for name in ("a.csv", "b.csv", "m.yaml"))
    write_rows(train, [row for row in rows("specialist", 0) if row[-1] != "k5"])
    write_rows(test, rows("specialist", 1))
    rmpis("fit", train, "-o", model, "--label", "kind", "--modes", 1, "--budget", 6)
    held, free = (
        rmpis("evaluate", model, test, "--label", "kind", "--json", *flags).json["in_time"]
        for flags in ((), ("--hold", "none"))
    )
    assert held["unknown"] <= 0.05
    assert held["unknown_found"] >= 0.8
    assert held["label_changes"] < free["label_changes"]
    # Only a few rows are wrong, too few for a ratio. Each visit of 50 loses under half a row more.
    assert held["penalty"] - free["penalty"] < 0.5 / 50
