"""Sets are compared as the node will run them, and `weight` is never used to steer."""

import numpy as np
import pytest
import yaml

from rmpis_ros import load_model, select
from support.engines import sensors_with
from support.models import make_model
from support.tables import noisy_rows, write_rows


def fitted(rmpis, folder, rows, *flags):
    table, path = write_rows(folder / "log.csv", rows), folder / "fitted.yaml"
    done = rmpis("fit", table, "--label", "kind", "-o", path, *flags)
    assert done.code == 0, done.err
    return done, load_model(path)


def like(folder, *sensors, **keys):
    plain = {"type": "std_msgs/Float64", "bins": [0], "likelihood": [[0.5, 0.5]] * 3}
    keys |= {
        "format": 2,
        "classes": ["boat", "buoy", "whale"],
        "sensors": [plain | x for x in sensors],
    }
    keys["penalties"] = (1 - np.eye(3)).tolist()
    (folder / "old.yaml").write_text(yaml.safe_dump(keys))
    return "--like", folder / "old.yaml", "--json"


def test_selection_weight_moves_selection_and_not_belief(tmp_path):
    def model(**keys):
        return make_model(tmp_path, sensors=sensors_with(a=keys), horizon=1, budget=1)

    assert select(model(weight=0.5), exclude=["b", "c"]).selected == ("d",)
    light, steered = model(weight=0.5), model(weight=0.5, selection_weight=2)
    assert select(steered, exclude=["b", "c"]).selected == ("a",)
    assert select(steered).worst_penalty == select(model(weight=2)).worst_penalty
    assert steered.sensors[0].emission.weight == light.sensors[0].emission.weight


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"heat": {"cost": 2}}, ["heat2", "echo"]),
        ({"heat2": {"cost": 2}}, ["heat", "echo"]),
        ({"echo": {"cost": 9}}, ["heat", "heat2"]),
        ({"heat": {"view": {"width_deg": 9}}}, ["heat2", "echo"]),
    ],
)
def test_costs_and_views_count(rmpis, tmp_path, keys, expected):
    sensors = ({"name": x} | keys.get(x, {}) for x in ("heat", "heat2", "echo"))
    flags = like(tmp_path, *sensors, budget=2)
    done, model = fitted(rmpis, tmp_path, noisy_rows(900, 0, copies=2), *flags)
    assert done.json["held_out"]["selected"] == list(select(model).selected) == expected


def test_the_held_out_figures_foretell_those_of_new_rows(rmpis, tmp_path):
    flags = "--budget", 2, "--failures", 1
    said = fitted(rmpis, tmp_path, noisy_rows(3000, 0), *flags)[0].out
    held_out = fitted(rmpis, tmp_path, noisy_rows(3000, 0), *flags, "--json")[0].json["held_out"]
    later = write_rows(tmp_path / "later.csv", noisy_rows(3000, 1))
    found = rmpis("evaluate", tmp_path / "fitted.yaml", later, "--label", "kind", "--json").json
    for key in ("error", "penalty", "worst_error", "worst_penalty"):
        assert held_out[key] == pytest.approx(found[key], abs=0.04)
    assert held_out["record_more"][0]["name"] == "buoy"  # which no sensor marks out
    assert f"after the worst loss:  error {held_out['worst_error']:.3f}" in said
    assert "record more of:\n  buoy: met " in said
