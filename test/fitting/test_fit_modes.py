"""The fit finds modes where the data has them, and only there."""

from dataclasses import replace

import numpy as np
import pytest
import yaml

from rmpis_ros import Engine, load_model
from rmpis_ros.datasets.dataset import Column, Dataset
from rmpis_ros.datasets.features import encode
from rmpis_ros.fitting.config import FitConfig
from rmpis_ros.fitting.cross_validation import HeldOut, Split
from rmpis_ros.fitting.fit import fit
from rmpis_ros.fitting.folds import time_folds
from rmpis_ros.fitting.rates import Filter, Rates
from support.tables import noisy_rows, write_rows


def ratio_rows(count, seed, lasting=1):
    """Both channels follow the range, so only their difference tells the class."""
    random = np.random.default_rng(seed)
    labels = random.integers(2, size=count // 40 + 1).repeat(40)[:count]
    distance = random.uniform(0, 10, count // lasting + 1).repeat(lasting)[:count]
    low, high = (
        distance + sign * (labels - 0.5) + random.normal(0, 0.2, count) for sign in (1, -1)
    )
    hint = labels + random.normal(0, 2, count)
    columns = low.round(3), high.round(3), hint.round(3), np.array(["rock", "seal"])[labels]
    return [
        ["low", "high", "hint", "kind"],
        *zip(*(each.tolist() for each in columns), strict=True),
    ]


def lasting_rows(count, seed):
    """Each sensor's noise lasts ten rows, and the class a hundred."""
    random = np.random.default_rng(seed)
    labels = random.integers(2, size=count // 100).repeat(100)
    values = labels + random.normal(size=(3, count // 10)).repeat(10, axis=1)
    return [["a", "b", "c", "kind"], *zip(*values.round(3).tolist(), labels.tolist(), strict=True)]


@pytest.fixture
def measure(rmpis, tmp_path):
    def run(train, test, *flags):
        model, label = tmp_path / "m.yaml", ("--label", "kind")
        fitted = rmpis("fit", write_rows(tmp_path / "a.csv", train), *label, "-o", model, *flags)
        assert (fitted.code, "warning" in fitted.err) == (0, False)
        result = rmpis("evaluate", model, write_rows(tmp_path / "b.csv", test), *label, "--json")
        return load_model(model), result.json

    return run


def test_sensors_that_share_the_range_get_modes(measure, tmp_path):
    rows, flags = (ratio_rows(2000, 0), ratio_rows(2000, 1)), ("--budget", 2, "--failures", 0)
    assert measure(*rows, *flags, "--modes", 1)[1]["error"] > 0.3
    model, found = measure(*rows, *flags)
    assert not model.modes.are_single
    assert (found["selected"], found["error"] < 0.03) == (["low", "high"], True)
    text = (tmp_path / "m.yaml").read_text()
    assert len(text.splitlines()) < 60
    written = yaml.safe_load(text)
    assert len(written["sensors"][0]["likelihood"]["seal"]) == len(written["modes"]["seal"])


@pytest.mark.parametrize("seed", range(4))
def test_independent_sensors_get_none(measure, seed):
    model, _ = measure(noisy_rows(1500, seed), noisy_rows(50, 9))
    assert model.modes.are_single


@pytest.mark.parametrize("flags", [(), ("--modes", 1)])
def test_a_lasting_mistake_is_not_counted_again_and_again(measure, flags):
    rows = lasting_rows(6000, 0), lasting_rows(6000, 1)
    model, found = measure(*rows, *flags)
    assert found["in_time"]["error"] < found["error"]
    assert found["in_time"]["calibration_error"] < 0.08
    # Modes explain it, readings count for less, or belief fades faster than classes change.
    weight = min(sensor.emission.weight for sensor in model.sensors)
    assert not model.modes.are_single or weight < 0.5 or model.switch_rate > 3 / 100


def test_a_given_switch_rate_and_too_many_modes(measure, rmpis, tmp_path):
    model, _ = measure(
        ratio_rows(400, 0), ratio_rows(40, 1), "--switch-rate", 0.5, "--rate", 4, "--modes", 3
    )
    assert (model.switch_rate, 2 < len(model.modes) <= 6) == (0.5, True)
    refused = rmpis(
        "fit", tmp_path / "a.csv", "--label", "kind", "-o", tmp_path / "x", "--modes", 257
    )
    assert (refused.code, "give at most 256" in refused.err) == (2, True)


@pytest.mark.parametrize("seed", range(25))
def test_any_small_log_gives_a_model(tmp_path, seed):
    random = np.random.default_rng(seed)
    rows, classes = int(random.choice([6, 30, 200])), int(random.integers(2, 5))
    labels = np.sort(np.append(np.arange(classes), random.integers(2, size=rows - classes)))
    values = [
        np.full(rows, 3.0),
        labels * 1.0,
        random.normal(size=rows),
        random.integers(3, size=rows) * 1.0,
    ]
    columns = {f"s{i}": values[random.integers(4)].copy() for i in range(random.integers(1, 5))}
    columns["s0"][1:][random.random(rows - 1) < seed % 3 * 0.45] = np.nan
    columns = {name: Column(values) for name, values in columns.items()}
    if seed % 2:
        words = np.append(0, random.choice([0, 1, np.nan], rows - 1))
        columns["word"] = Column(words, ("x", "y"))
    groups = random.permutation(rows) % 2 if seed % 5 == 0 else None
    table = Dataset(tmp_path, tuple("abcd"[:classes]), labels, columns, groups)
    options = FitConfig(
        budget=[None, 0.5, 1, 3, 40][seed % 5], failures=seed % 4, modes=[None, 4][seed % 7 == 0]
    )
    model = fit(encode(table), options, print, lambda done: None).model
    assert [sensor.name for sensor in model.sensors] == list(columns)


def test_rates_are_tried_by_the_algorithm_that_the_engine_runs(tmp_path):
    _, *rows = ratio_rows(300, 0)
    low, high, _, names = map(np.array, zip(*rows, strict=True))
    labels, columns = (names == "seal").astype(int), {"low": Column(low), "high": Column(high)}
    dataset = encode(Dataset(tmp_path, ("rock", "seal"), labels, columns))
    model = fit(dataset, FitConfig(modes=1), print, lambda done: None).model
    held_out = HeldOut(Split(dataset, time_folds(labels), model, 0), model, modes=3)
    held_out.weigh(np.array([1, 0.5]))
    found = Filter(held_out, (0, 1)).beliefs(Rates(0.1, 0.8))

    own = held_out.models[0]
    sensors = [x.with_emission(weight=w) for x, w in zip(own.sensors, (0.8, 0.4), strict=True)]
    engine = Engine(replace(own, sensors=tuple(sensors), switch_rate=0.1, mode_rate=1))
    for step, row in enumerate(held_out.split.in_order[0][0]):
        engine.observe(step, "low", low[row])
        engine.observe(step, "high", high[row])
        assert engine.classifications()[0].belief["seal"] == pytest.approx(found[1, step], abs=1e-4)


def test_the_same_rows_give_the_same_file_and_another_seed_much_the_same(rmpis, tmp_path):
    table, path = write_rows(tmp_path / "a.csv", ratio_rows(1200, 0)), tmp_path / "m.yaml"

    def fitted(*flags):
        flags = "--label", "kind", "--budget", 2, "--failures", 0, "--json", *flags
        return rmpis("fit", table, "-o", path, *flags).json["held_out"], path.read_text()

    first, other = fitted(), fitted("--seed", 1)
    assert (fitted() == first, other == first) == (True, False)
    assert other[0]["selected"] == first[0]["selected"]
    assert other[0]["error"] == pytest.approx(first[0]["error"], abs=0.03)
