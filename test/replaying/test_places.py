"""The shipped ferry, from the simulator through a real bag to expectations and the report."""

import re

import pytest

pytest.importorskip("rosbags", reason="needs the bags extra")

from rmpis_ros import InputError, replay
from rmpis_ros.cli.main import main
from support.models import ROOT

MODEL = (ROOT / "config" / "ferry.yaml").read_text()


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    path = tmp_path_factory.mktemp("ferry") / "bag"
    assert main(["simulate", "ferry", "ferry_scenario", "-o", str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def result(bag):
    return replay("ferry", bag)


def test_each_object_has_one_track_at_its_place_with_its_class(result):
    truth = {"kayak": (260, -22), "buoy": (340, -110), "motorboat": (370, -129), "ship": (580, 60)}
    assert sorted(each.label for each in result.final) == sorted(truth)
    for track in result.final:
        assert track.position == pytest.approx(truth[track.label], abs=10)
        assert set(track.ids) == (
            {"radar", "ais"} if track.label in ("ship", "motorboat") else {"radar"}
        )
    assert result.warnings == ()
    assert result.dropped["unconfirmed"] > 100


def test_expectations_name_a_track_by_its_place_or_an_id(result):
    ship = next(each for each in result.final if each.label == "ship")
    result.check(
        [
            {"label": "buoy", "near": [340, -110], "radius": 15, "after": 12, "until": 28},
            {"label": "kayak", "near": [260, 26], "by": 20},
            {"label": "ship", "sensor": "ais", "id": ship.ids["ais"], "after": 10},
            {"max_penalty": 0, "near": [580, 60], "after": 59},
        ]
    )


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (
            {"label": "ship", "near": [340, -110], "by": 20},
            r"near \(340, -110\).*\n.*label is 'buoy'",
        ),
        ({"label": "kayak", "near": [260, 26], "by": 55}, "there is no such track"),
        ({"max_penalty": 99, "near": [0, 0]}, "there is no such track"),
        ({"label": "ship", "sensor": "ais", "id": "1"}, "no track ever has that id"),
    ],
)
def test_one_that_does_not_hold_says_what_was_there(result, claim, words):
    with pytest.raises(AssertionError, match=words):
        result.check([claim])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"near": [1]}, "two numbers"),
        ({"near": [1, 2], "track": "x"}, "in one way"),
        ({"id": "7"}, "`id` goes with `sensor`"),
        ({"sensor": "camera", "id": "7"}, "no `own_ids`"),
    ],
)
def test_a_track_that_cannot_be_meant_is_refused(result, keys, words):
    with pytest.raises(InputError, match=words):
        result.check([{"label": "ship"} | keys])


def test_the_report_charts_the_tracks_and_scores_them_by_place(rmpis, bag, tmp_path):
    done = rmpis("replay", "ferry", bag, "--report", tmp_path / "page.html")
    assert float(re.search(r"true class ([\d.]+)%", done.out)[1]) > 85
    page = (tmp_path / "page.html").read_text()
    assert page.count('<polyline class="true"') == 4
    assert re.search(r'<text class="who"[^>]*>track/\d+: ship<', page)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("frame: map", "frame: maps", "to 'maps': /tf has no frame 'maps'; the nearest is 'map'"),
        ("camera/camera_info", "camera/info", "try `camera_info_topic: /camera/camera_info`"),
        ("[63.44, 10.40]", "[10.40, 63.44]", "over 1,000 km from `origin`"),
        ("frame: map", "", "give the model a `frame`"),
    ],
)
def test_check_and_replay_find_wrong_geometry(rmpis, bag, tmp_path, old, new, words):
    (tmp_path / "model.yaml").write_text(MODEL.replace(old, new))
    checked = rmpis("check", tmp_path / "model.yaml", bag, "--json")
    assert checked.code == 1
    assert any(words in each for each in checked.json["mismatches"])
    assert any(words in each for each in replay(tmp_path / "model.yaml", bag).warnings)


def test_a_path_that_is_no_position_is_refused(bag, tmp_path):
    (tmp_path / "model.yaml").write_text(
        MODEL.replace("markers[].pose.position\n", "markers[].pose\n")
    )
    with pytest.raises(InputError, match="add one of its fields: position, orientation"):
        replay(tmp_path / "model.yaml", bag)
