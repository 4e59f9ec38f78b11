"""Expectations hold when they should, and otherwise say what happened instead."""

import pytest
import yaml

from support.bags import failover, text, write_bag

# isort: split
from rmpis_ros.errors import InputError
from rmpis_ros.replaying.replay import replay
from support.models import make_model, write_model


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """6 s. The set is a, b until 2 s, then b, d. The label is cargo until 1.2 s, then warship."""
    folder = tmp_path_factory.mktemp("failover")
    return replay(make_model(folder), write_bag(folder / "bag", failover()), exclude=["c"])


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    """The track `warship` lives from 1 s to 3 s, and `cargo` from 2 s to 4 s."""
    folder = tmp_path_factory.mktemp("tracked")
    sensor = {
        "name": "a",
        "groups": [["cargo", "debris"]],
        "track_field": "data",
        "accuracy": 0.999,
    }
    events = [(1, "/sensors/a", text("warship")), (2, "/sensors/a", text("cargo"))]
    events += [(0, "/other", text("")), (5, "/other", text(""))]
    model = make_model(folder, sensors=[sensor], track_timeout=2)
    return replay(model, write_bag(folder / "bag", events))


def outcome(result, expectation):
    try:
        result.check([yaml.safe_load(f"{{{expectation}}}")])
    except AssertionError as error:
        return str(error)
    return None


@pytest.mark.parametrize(
    ("holds", "fails", "instead"),
    [
        ("label: warship, by: 1.2", "label: warship, by: 1.19", "'cargo'; it next holds at 1.2 s"),
        ("label: warship, by: 2", "label: cargo, by: 2", "does not hold before the bag ends"),
        ("label: warship, by: 3", "label: cargo, by: 0.1", "no reading backs it then"),
        ("max_penalty: 1, within: 0.2", "max_penalty: 1, within: 0.1", "the label is a guess"),
        ("max_penalty: 1, until: 0.3", "max_penalty: 1, until: 0.1", "the label is a guess"),
        ("label: WARSHIP", "label: debris", "at 6 s the label is 'warship'"),
        ("label: warship, after: 2", "label: warship, until: 5", "at 0 s the label is 'cargo'"),
        ("label: warship, by: 6", "label: warship, by: 6.1", "but the bag ends at 6 s"),
        ("active: b, until: 6", "active: b, until: 7", "but the bag ends at 6 s"),
        ("active: a, until: 2", "active: a, until: 2.01", "at 2 s it is out of the set"),
        ("active: b", "active: d", "at 0 s it is out of the set; it next holds at 2 s"),
        ("inactive: c", "inactive: a, after: 1.99", "at 1.99 s it is in the set"),
        (
            "inactive: a, after: 1.7, within: 0.3",
            "inactive: a, after: 1.7, within: 0.29",
            "within 0.29 s of 1.7 s\n    but at 1.99 s it is in the set; it next holds at 2 s",
        ),
        ("active: a, after: 1, within: 9", "active: a, after: 2, within: 9", "at 6 s it is out"),
        ("max_penalty: 0.75", "max_penalty: 0.44", "at 0 s it is 0.45 on 'target'"),
        ("max_penalty: 0, after: 1.2", "max_penalty: 0, after: 1", "it next holds at 1.2 s"),
        ("label: warship, track: Target", "label: warship, track: targt", "mean 'target'?"),
    ],
)
def test_each_kind_at_its_boundary(result, holds, fails, instead):
    assert outcome(result, holds) is None
    assert instead in outcome(result, fails)


@pytest.mark.parametrize(
    ("holds", "fails", "instead"),
    [
        ("label: warship, track: warship, by: 2", "label: warship, by: 2", "there are 2 tracks"),
        ("label: cargo, track: cargo, by: 3.9", "label: cargo, track: cargo", "no such track"),
        ("max_penalty: 0, track: warship", "max_penalty: 0", "at 2 s it is 0.25 on 'cargo'"),
        ("max_penalty: 0, until: 2", "max_penalty: 1, after: 4", "no such track then"),
        (
            "max_penalty: 0, within: 1",
            "max_penalty: 0, track: cargo, after: 1, within: 2",
            "at 3 s it is 0.25",
        ),
    ],
)
def test_tracks_that_come_and_go(tracked, holds, fails, instead):
    assert outcome(tracked, holds) is None
    assert instead in outcome(tracked, fails)


@pytest.mark.parametrize(
    ("expect", "message"),
    [
        ("[]", "nothing to check"),
        ("{label: cargo}", "expected a list"),
        ("[{label: warshp}]", r"expect\[0\].label: unknown class 'warshp'; did you mean 'warship'"),
        ("[{inactive: e}]", "unknown sensor 'e'"),
        ("[{lable: cargo}]", "did you mean 'label'"),
        ("[{by: 1}]", "give just one of"),
        ("[{label: cargo, active: a}]", "give just one of"),
        ("[{active: a, track: t}]", "`track` goes with"),
        ("[{label: cargo, by: 1, until: 2}]", "do not go together"),
        ("[{label: cargo, after: 2, until: 2}]", "must be later"),
        ("[{label: cargo, by: }]", "by: expected a number"),
        ("[{label: cargo, by: -1}]", "at least 0"),
        ("[{max_penalty: .nan}]", "expected a number"),
    ],
)
def test_a_mistake_in_the_file_is_named(result, tmp_path, expect, message):
    file = tmp_path / "expect.yaml"
    file.write_text(f"format: 1\nexpect: {expect}\n")
    with pytest.raises(InputError, match=f"expect.yaml:2: .*{message}"):
        result.check(file)


def test_a_class_named_none_is_a_class(tmp_path):
    sensors = [{"name": "a", "groups": [["no", "1"]]}]
    model = make_model(tmp_path, classes=["no", "1", "none"], sensors=sensors)
    result = replay(model, write_bag(tmp_path / "bag", [(0, "/sensors/a", text("none"))] * 5))
    assert outcome(result, "label: none") is None
    assert "the label is 'none'" in outcome(result, "label: 1")


def test_the_command_exits_1_with_the_difference(rmpis, tmp_path):
    words = ["replay", write_model(tmp_path), write_bag(tmp_path / "bag", failover())]
    file = tmp_path / "expect.yaml"
    file.write_text("format: 1\nexpect:\n  - {label: warship, by: 2}\n")
    assert "1 of 1 expectations held" in rmpis(*words, "--expect", file).out
    file.write_text(file.read_text() + "  - {active: a, by: 3}\n")
    run = rmpis(*words, "--expect", file, "--json")
    assert run.code == 1
    assert [each["held"] for each in run.json["expectations"]] == [True, False]
    assert run.err.splitlines() == [
        "1 of 2 expectations failed",
        f"{file}:4: expected 'a' in the active set by 3 s",
        "    but at 3 s it is out of the set; it does not hold before the bag ends at 6 s",
    ]


@pytest.mark.parametrize(
    ("times", "instead"),
    [
        ((1, 3, 5, 7, 9), None),
        ((9,), "no reading backs it from 0 s until 9 s"),
        ((1, 9), "no reading backs it from 4"),
    ],
)
def test_a_label_over_a_span_must_rest_on_readings(tmp_path, times, instead):
    events = [(0, "/other", text("")), *((time, "/sensors/a", text("warship")) for time in times)]
    model = make_model(tmp_path, decision="most_likely", track_timeout=3)
    found = outcome(replay(model, write_bag(tmp_path / "bag", events)), "label: warship, after: 0")
    assert found is None if instead is None else instead in found
