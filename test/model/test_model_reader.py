import numpy as np
import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.model.keys import MODEL_KEYS, SENSOR_KEYS
from rmpis_ros.model.reader import load_model, parse_model
from support.docs import assert_documented
from support.models import ROOT, make_model, plain_model, write_model

ROWS = [[0.2, 0.8], [0.3, 0.7], [0.9, 0.1]]


def by_groups(**changes):
    return {"sensors": [{"name": "s", "groups": []} | changes]}


def by_rows(**changes):
    return {"sensors": [{"name": "s", "symbols": ["x", "y"], "likelihood": ROWS} | changes]}


def two(first, second):
    return {"sensors": [{"groups": []} | first, {"groups": []} | second]}


BAD_MODELS = [
    ({"format": 3}, "format", "upgrade rmpis_ros"),
    ({"budgit": 2}, "budgit", "did you mean 'budget'"),
    ({"classes": ["one"]}, "classes", "at least two"),
    ({"classes": ["a", "b", "a"]}, "classes[2]", "appears twice"),
    ({"classes": "a b c"}, "classes", "expected a list"),
    ({"penalties": [[0, 1], [1, 0]]}, "penalties", "each of the 3 classes"),
    ({"penalties": [[0, 1, 1], [1, 0], [1, 1, 0]]}, "penalties[1]", "each of the 3 classes"),
    ({"penalties": [[0, -1, 1], [1, 0, 1], [1, 1, 0]]}, "penalties[0][1]", "at least 0"),
    ({"penalties": [[2, 1, 1], [1, 0, 1], [1, 1, 0]]}, "penalties[0][0]", "write 0"),
    ({"penalties": {"warshp": {}}}, "penalties.warshp", "did you mean 'warship'"),
    ({"penalties": {"warship": {}}}, "penalties", "no entry for the class 'cargo'"),
    ({"penalties": "absent.csv"}, "penalties", "there is no file"),
    ({"penalties": "."}, "penalties", "there is no file"),
    ({"normalize": "perhaps"}, "normalize", "true or false"),
    ({"prior": [1, 0, 1]}, "prior[1]", "above 0"),
    ({"budget": 0}, "budget", "above 0"),
    ({"budget": float("nan")}, "budget", "above 0"),
    ({"budget": [2]}, "budget", "a single value"),
    ({"failures": 1.5}, "failures", "a whole number"),
    ({"objective": "totl"}, "objective", "did you mean 'total'"),
    ({"horizon": -1}, "horizon", "above 0"),
    ({"switch_rate": "0,1"}, "switch_rate", "with a point"),
    ({"decision": "best"}, "decision", "minimax, expected, most_likely"),
    ({"plausible_ratio": 2}, "plausible_ratio", "at most 1"),
    ({"sensors": []}, "sensors", "at least one sensor"),
    ({"sensors": ["sonar"]}, "sensors[0]", "`key: value` pairs"),
    ({"sensors": [{"groups": []}]}, "sensors[0]", "'name' is missing"),
    ({"sensors": [{"name": "s"}]}, "sensors[s]", "either `groups` or `likelihood`"),
    (by_rows(groups=[]), "sensors[s]", "either `groups` or `likelihood`"),
    (by_groups(wieght=1), "sensors[s].wieght", "did you mean 'weight'"),
    (by_groups(groups=[["whale"]]), "sensors[s].groups[0][0]", "unknown class 'whale'"),
    (by_groups(groups=[["cargo"], ["cargo"]]), "sensors[s].groups[1][0]", "one group only"),
    (by_groups(groups=["cargo"]), "sensors[s].groups[0]", "expected a list"),
    (by_groups(accuracy=1.5), "sensors[s].accuracy", "at most 1"),
    (by_groups(bins=[1]), "sensors[s].bins", "use `likelihood`"),
    (by_groups(cost=-1), "sensors[s].cost", "at least 0"),
    (by_groups(rate=0), "sensors[s].rate", "above 0"),
    (by_groups(topic="front range"), "sensors[s].topic", "not a topic name"),
    (by_groups(type="os.path"), "sensors[s].type", "not a message type"),
    (by_groups(field="__class__"), "sensors[s].field", "not a field path"),
    (by_groups(track_field="ids[]"), "sensors[s]", "track_field has []"),
    (by_rows(accuracy=0.8), "sensors[s]", "goes with `groups`"),
    (by_rows(symbols=None), "sensors[s]", "needs `symbols` or `bins`"),
    (by_rows(symbols=["x", "y", "z"]), "sensors[s].likelihood[0]", "each of the 3 symbols"),
    (by_rows(likelihood=[[0.5, 0.4], *ROWS[1:]]), "sensors[s].likelihood[0]", "sums to 0.9"),
    (by_rows(likelihood="absent.csv"), "sensors[s].likelihood", "there is no file"),
    (by_rows(bins=[1, 2]), "sensors[s].bins", "one edge fewer"),
    (by_rows(bins=[2, 1]), "sensors[s].bins", "must rise"),
    (two({"name": "s"}, {"name": "s"}), "sensors[s]", "used twice"),
    (two({"name": "a b"}, {"name": "a-b"}), "sensors[a-b]", "set `topic`"),
    (
        two({"name": "a", "topic": "t"}, {"name": "b", "topic": "t", "type": "std_msgs/Bool"}),
        "sensors[b]",
        "a topic has one type",
    ),
]


@pytest.mark.parametrize(("changes", "key", "remedy"), BAD_MODELS)
def test_a_bad_model_exits_2_naming_the_file_and_key(tmp_path, rmpis, changes, key, remedy):
    path = write_model(tmp_path, **changes)
    result = rmpis("select", path, "--json")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert f"{path}:" in result.err
    assert f" {key}: " in result.err
    assert remedy in result.err


def test_a_missing_key_or_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"m\.yaml:1: the key 'classes' is missing"):
        parse_model("format: 1", tmp_path / "m.yaml")
    with pytest.raises(InputError, match=r"m\.yaml: cannot read: No such file"):
        load_model(tmp_path / "m.yaml")


def test_the_defaults_are_those_of_the_contract(tmp_path):
    model = plain_model(
        tmp_path, 1, sensors=[{"name": "sonar 1", "groups": [["warship", "cargo"]]}]
    )
    assert (model.objective, model.horizon, model.decision) == ("max", None, "minimax")
    assert (model.switch_rate, model.plausible_ratio) == (0.001, 0.01)
    np.testing.assert_allclose(model.prior, 1 / 3)
    np.testing.assert_allclose(model.penalties[0], [0, 0.45, 0.55])
    (sensor,) = model.sensors
    assert (sensor.source.topic, sensor.source.type) == ("sensors/sonar_1", "std_msgs/msg/String")
    assert (sensor.source.field.text, sensor.health.globs) == ("data", ("sonar 1",))
    assert (sensor.source.rate, sensor.emission.weight, sensor.cost) == (1, 1, 1)
    assert sensor.emission.columns == {"warship": 0, "cargo": 0, "debris": 1}
    np.testing.assert_allclose(sensor.likelihood, [[0.9, 0.1], [0.9, 0.1], [0.1, 0.9]])


def test_penalties_by_name_need_no_order_and_no_diagonal(tmp_path):
    by_name = {
        "debris": {"cargo": 3, "warship": 9},
        "Warship": {"cargo": 18, "debris": 22},
        "cargo": [12, 0, 4],
    }
    model = make_model(tmp_path, penalties=by_name, normalize=False)
    assert model.penalties.tolist() == [[0, 18, 22], [12, 0, 4], [9, 3, 0]]


def test_50_for_50_point_0_and_the_reverse(tmp_path):
    model = make_model(tmp_path, budget=50, horizon=50, failures=1.0, max_tracks=50.0)
    assert repr((model.budget, model.horizon, model.failures, model.max_tracks)) == (
        "(50.0, 50.0, 1, 50)"
    )


def test_names_such_as_no_on_and_1_mean_what_was_typed(tmp_path):
    text = """
        format: 1
        classes: [no, on, 1, 1.0]
        penalties: {no: [0, 1, 1, 1], on: [1, 0, 1, 1], 1: [1, 1, 0, 1], 1.0: [1, 1, 1, 0]}
        budget: 1
        sensors:
          - {name: 007, groups: [[no, 1]], platform: off}
          - name: null
            symbols: [yes, ~]
            likelihood: {no: [.1, .9], on: [.2, .8], 1.0: [.4, .6], 1: [.3, .7]}
    """
    model = parse_model(text, tmp_path / "m.yaml")
    first, second = model.sensors
    assert model.classes == ("no", "on", "1", "1.0")
    assert (first.name, first.platform) == ("007", "off")
    assert first.emission.columns == {"no": 0, "1": 0, "on": 1, "1.0": 2}
    assert (second.name, second.symbols) == ("null", ("yes", "~"))
    np.testing.assert_allclose(second.likelihood[:, 0], [0.1, 0.2, 0.3, 0.4])


def test_a_zero_is_floored_with_a_notice(tmp_path):
    model = make_model(tmp_path, horizon=1, **by_rows(likelihood=[[0, 1], *ROWS[1:]]))
    assert model.sensors[0].likelihood[0, 0] == pytest.approx(1e-6, rel=1e-3)
    assert ["floored" in notice for notice in model.notices] == [True]


def test_sensors_that_all_separate_everything_call_for_a_horizon(tmp_path):
    assert "set `horizon`" in make_model(tmp_path, **by_rows()).notices[0]
    assert make_model(tmp_path, horizon=2, **by_rows()).notices == ()
    assert make_model(tmp_path).notices == ()


@pytest.mark.parametrize("keys", [MODEL_KEYS, SENSOR_KEYS], ids=["model", "sensor"])
def test_the_docs_list_every_key(keys):
    assert_documented("model.md", keys)


def test_the_example_in_the_docs_is_a_model(tmp_path):
    page = (ROOT / "docs" / "reference" / "model.md").read_text(encoding="utf-8")
    example = page.split("```yaml\n")[1].split("```")[0]
    assert parse_model(example, tmp_path / "m.yaml").notices == ()


@pytest.mark.parametrize("word", ["none", "off", False])
def test_a_model_that_never_adapts_says_so_in_one_way(tmp_path, word):
    assert make_model(tmp_path, adapt=word).adapt is None
