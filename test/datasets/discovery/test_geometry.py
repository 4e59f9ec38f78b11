"""A boat with a radar and AIS, whose own fixes say where its frame is."""

import cmath
import math

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros import load_model, replay
from rmpis_ros.bags.writer import write_bag
from rmpis_ros.model.field_types import Message
from rmpis_ros.sources.places.geodesy import geographic
from support.detectors import link
from support.message_types import install_types
from support.tables import write_rows

ORIGIN = 59.9, 10.7
SHIPS = {11: ("tug", 52, 300 + 200j), 12: ("cargo", 70, 200 - 400j)}


def degrees(place):
    return dict(
        zip(("latitude", "longitude"), geographic(place.real, place.imag, ORIGIN), strict=True)
    )


def messages(zero, turn, tf):
    """The frame begins at `zero`, and is turned from east. At first there is no fix."""
    random, axis = np.random.default_rng(0), cmath.rect(1, math.radians(turn))
    for time in range(60):
        boat = zero + 2 * time * axis
        yield time, tf, "tf2_msgs/msg/TFMessage", link("odom", "base_link", x=2 * time)
        fix = degrees(boat + 900 * (time < 35)) | {"status": {"status": -(time < 35)}}
        yield time, "/fix", "sensor_msgs/msg/NavSatFix", fix | {"header": {"frame_id": "base_link"}}
        blips = []
        for number, (_, code, place) in SHIPS.items():
            is_static = time % 6 == 5  # such a report has the type, and no place
            position = {"latitude": 91, "longitude": 181} if is_static else degrees(place)
            report = {"id": number, "pose": {"position": position}}
            report["static_info"] = {"ship_and_cargo_type": code * is_static}
            yield time, "/ais", "ais_like/msg/Contact", report
            seen = (place - boat) / axis + complex(*random.normal(0, 1, 2))
            blips.append(
                {"position": {"x": seen.real, "y": seen.imag}, "size": {"x": random.normal(code)}}
            )
        yield (
            time,
            "/radar",
            "radar_like/msg/Tracks",
            {"header": {"frame_id": "base_link"}, "tracks": blips},
        )


@pytest.fixture
def trip(tmp_path, monkeypatch):
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(install_types(tmp_path)))

    def write(name, zero=0j, turn=0, tf="/tf"):
        every = [Message(*each) for each in messages(zero, turn, tf)]
        write_bag(tmp_path / name, {each.topic: each.type for each in every}, every)
        return tmp_path / name

    return write


@pytest.fixture
def fit(rmpis, tmp_path):
    rows = [["start", "end", "class", "track"], *([0, 59, x[0], n] for n, x in SHIPS.items())]
    book = "--logbook", write_rows(tmp_path / "book.csv", rows)

    def run(*words):
        bags = sum(not isinstance(each, str) for each in words)
        return rmpis("fit", *words, *book * bags, "-o", tmp_path / "m.yaml")

    return run


def test_the_origin_is_by_valid_fixes_and_check_finds_it_moved(trip, fit, rmpis, tmp_path):
    done, model = fit(bag := trip("trip")), load_model(tmp_path / "m.yaml")
    assert (model.origin, "one trip only" in done.err) == (pytest.approx(ORIGIN, abs=1e-5), True)
    ais = model.sensors[model.index("ais")]
    assert (ais.source.field.text, ais.symbols) == ("static_info.ship_and_cargo_type", ("52", "70"))
    result = replay(model, bag, exclude=["radar"])
    assert ([each.label for each in result.final], result.warnings) == (["tug", "cargo"], ())
    assert rmpis("check", tmp_path / "m.yaml", bag).code == 0
    later = rmpis("check", tmp_path / "m.yaml", trip("later", zero=80j), "--json")
    assert any("is 80 m from" in each for each in later.json["mismatches"])


def test_a_frame_that_does_not_face_east_is_refused(trip, fit):
    done = fit(trip("trip", turn=40))
    assert (done.code, "'odom' does not face east, but +40° off" in done.err) == (2, True)


def test_bags_whose_origins_differ_are_refused(trip, fit):
    done = fit(trip("trip1"), trip("trip2", zero=120))
    assert (done.code, "is 120 m from" in done.err) == (2, True)


def test_transforms_may_be_in_the_robots_namespace(trip, fit, tmp_path):
    bag = trip("trip", tf="/boat/tf")
    assert "--remap /tf:=/boat/tf" in fit(bag).err
    for flags in (("--namespace", "boat"), ("--remap", "/tf:=/boat/tf")):
        assert (fit(bag, *flags).code, load_model(tmp_path / "m.yaml").frame) == (0, "odom")
    assert len(replay(tmp_path / "m.yaml", bag, namespace="boat").final) == 2
    assert any("--remap /tf:=/boat/tf" in x for x in replay(tmp_path / "m.yaml", bag).warnings)
