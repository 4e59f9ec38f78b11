"""A replay gives each track's level, for objects of no class and for sensors that have died."""

import pytest
import yaml

from rmpis_ros import replay
from support.models import write_model

pytest.importorskip("rosbags", reason="needs the bags extra")


@pytest.fixture
def simulated(rmpis, tmp_path):
    def run(targets, faults=()):
        sensors = [{"name": name, "groups": [], "rate": 5} for name in "abcdef"]
        model = write_model(tmp_path, sensors=sensors, budget=6, horizon=1, switch_rate=0.05)
        scenario = {"format": 2, "duration": 15, "targets": targets, "faults": list(faults)}
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(scenario))
        return (
            model,
            tmp_path / "bag",
            rmpis("simulate", model, tmp_path / "s.yaml", "-o", tmp_path / "bag"),
        )

    return run


def test_an_object_of_no_class(rmpis, simulated, tmp_path):
    model, bag, said = simulated([{"class": "cargo"}, {"class": "whale", "start": 5}])
    assert "the model has no class 'whale'" in said.err
    result = rmpis("replay", model, bag, "--unknown", 0.02, "--json").json
    assert [each["level"] for each in result["levels"]][:2] == ["STALE", "OK"]
    assert (result["levels"][-1]["level"], result["final"][0]["level"]) == ("WARN", "WARN")
    assert (5 < result["levels"][-1]["time"] < 7, result["warnings"]) == (True, [])
    shown = rmpis("replay", model, bag, "--unknown", 0.02, "--report", tmp_path / "r.html").out
    assert "(unknown)" in shown
    assert "WARN: may be of no class" in (tmp_path / "r.html").read_text()
    assert "unknown class 'whale'" in rmpis("replay", model, bag).err


def test_a_slip_is_no_new_class(simulated):
    *_, said = simulated([{"class": "cargoo"}])
    assert (said.code, "did you mean 'cargo'" in said.err) == (2, True)


def test_a_label_is_stale_from_the_moment_that_every_sensor_has_failed(rmpis, simulated):
    model, bag, _ = simulated([{"class": "warship"}], [{"sensors": list("abcdef"), "start": 5.03}])
    last = rmpis("replay", model, bag, "--json").json["levels"][-1]
    assert last == {"time": pytest.approx(5.03), "track": "target", "level": "STALE"}
    result = replay(model, bag)
    result.check([{"label": "warship", "by": 5}])
    with pytest.raises(AssertionError, match="the label is a guess"):
        result.check([{"label": "warship", "by": 5.1}])
