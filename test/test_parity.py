"""The same readings give the same symbols, beliefs and labels, whichever way they come in.

`ros/selector/test_live_parity.py` has the live node.
"""

from collections import Counter

import numpy as np
import pytest

from rmpis_ros import Engine, load_model
from rmpis_ros.datasets.features import encode
from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.sources.routes import Address
from support.parity import CLASSES, PENALTIES, RATE, ROWS, SENSORS, Draw, labels


@pytest.fixture(params=range(6))
def draw(request, tmp_path):
    return Draw(request.param, tmp_path)


def as_message(engine, reading):
    engine.message(reading.time, reading.sensor, reading.fields)


def as_value(engine, reading):
    if not reading.is_late:
        value = "" if reading.value is None else reading.value
        engine.observe(reading.time, reading.sensor, value, score=reading.score)


@pytest.mark.parametrize("give", [as_message, as_value])
def test_the_engine(draw, give):
    engine, tracks = Engine(load_model(draw.model)), {}
    for reading in draw.readings:
        give(engine, reading)
        (tracks[reading.row],) = engine.classifications()
    beliefs = np.array([list(each.belief.values()) for each in tracks.values()])
    assert beliefs == pytest.approx(draw.beliefs())
    assert [each.label for each in tracks.values()] == [CLASSES[x] for x in labels(draw.beliefs())]
    assert tracks[ROWS - 1].readings == len(draw.used)


def test_a_replay(draw, rmpis):
    result = rmpis("replay", draw.model, draw.bag(), "--json").json
    assert result["used"] == len(draw.used)
    assert result["used"] + sum(result["dropped"].values()) == len(draw.readings)
    assert list(result["final"][0]["belief"].values()) == pytest.approx(draw.beliefs()[-1])
    for row, label in enumerate(labels(draw.beliefs())):
        told = [each["label"] for each in result["classifications"] if each["time"] <= row / RATE]
        assert told[-1] == CLASSES[label]


def test_a_check(draw, rmpis):
    model, result = load_model(draw.model), rmpis("check", draw.model, draw.bag(), "--json").json
    for sensor, found in zip(model.sensors, result["sensors"], strict=True):
        symbols = (sensor.symbols[each.symbol] for each in draw.used if each.sensor == sensor.name)
        assert found["symbols"] == Counter(symbols)


def calibration_error(beliefs, truth):
    """It changes with any row's belief."""
    top, is_right = beliefs.max(axis=1), beliefs.argmax(axis=1) == truth
    return np.abs(np.bincount((top * 10).astype(int), top - is_right)).sum() / len(truth)


def source(draw, form):
    """The words by which `fit` and `evaluate` are given it."""
    if form == "bag":
        return draw.bag(), "--logbook", draw.logbook()
    return draw.table(), "--label", "label", "--time", "time"


@pytest.mark.parametrize("form", ["table", "bag"])
def test_an_evaluation(draw, rmpis, form):
    result = rmpis("evaluate", draw.model, *source(draw, form), "--sensors", *SENSORS, "--json")
    for in_time, found in enumerate([result.json, result.json["in_time"]]):
        beliefs = draw.beliefs(in_time, scored=form == "bag")
        assert found["error"] == pytest.approx(np.mean(labels(beliefs) != draw.truth))
        assert found["penalty"] == pytest.approx(PENALTIES[draw.truth, labels(beliefs)].mean())
        assert found["calibration_error"] == pytest.approx(calibration_error(beliefs, draw.truth))


@pytest.mark.parametrize("form", ["table", "bag"])
def test_a_dataset_has_the_symbols(draw, form):
    model = load_model(draw.model)
    if form == "table":
        dataset = read_table(draw.table(), Layout("label", model=model))
    else:
        from rmpis_ros.datasets.bags.logbook_rows import Style
        from rmpis_ros.datasets.bags.reader import LabelledBags, Labels
        from rmpis_ros.datasets.bags.timeline import open_legs

        with open_legs([draw.bag()]) as legs:
            bags = LabelledBags(legs, Labels(None, [draw.logbook()], Style()), Address(), print)
            dataset, _ = bags.read(model, Address(), float)
    found = {
        (row, name): symbol
        for name, feature in encode(dataset, model).columns.items()
        for row, symbol in enumerate(feature.symbols.tolist())
        if symbol < feature.size
    }
    assert found == {(each.row, each.sensor): each.symbol for each in draw.used}


def test_late_readings_are_told_of(draw, rmpis):
    late = sum(each.is_late for each in draw.readings if each.sensor == "ranger")
    like = "--like", draw.model, "-o", draw.folder / "again.yaml", "--modes", 1
    bag = source(draw, "bag")
    for words in (("evaluate", draw.model), ("fit", *like)):
        result = rmpis(*words, *bag)
        assert f"ranger: {late} readings are left out: they came late" in result.err
