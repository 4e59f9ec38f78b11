import numpy as np
import pytest

from rmpis_ros import Engine, InputError, select
from support.models import make_model
from support.scenarios import make_simulation

ROWS = {"warship": [[0.9, 0.1], [0.1, 0.9]], "cargo": [0.5, 0.5], "debris": [[0.2, 0.8]]}


def sensor(name="s", **rows):
    return {"name": name, "symbols": ["x", "y"], "likelihood": ROWS | rows, "rate": 10}


def test_a_row_for_each_mode_or_one_for_all(tmp_path):
    modes = {"warship": [3, 1], "cargo": [1, 1, 2]}
    model = make_model(tmp_path, modes=modes, sensors=[sensor(), {"name": "g", "groups": []}])
    typed, grouped = model.sensors
    assert model.modes.weights.tolist() == [0.75, 0.25, 0.25, 0.25, 0.5, 1]
    assert typed.emission.mode_likelihood[:, 0] == pytest.approx([0.9, 0.1, 0.5, 0.5, 0.5, 0.2])
    assert typed.likelihood[:, 0] == pytest.approx([0.7, 0.5, 0.2])
    assert grouped.emission.mode_likelihood.argmax(axis=1).tolist() == [0, 0, 1, 1, 1, 2]


@pytest.mark.parametrize(
    ("modes", "rows", "message"),
    [
        (None, {}, "has 2 rows, and `modes` gives 'warship' 1"),
        ({"warship": [1, 1, 1]}, {}, "has 2 rows, and `modes` gives 'warship' 3"),
        ({"warshp": [1, 1]}, {}, "did you mean 'warship'"),
        ({"warship": [1, 0]}, {}, r"modes.warship\[1\]: expected a number above 0"),
        ({"warship": 2}, {}, "expected a list"),
        ({"warship": []}, {}, "an empty list"),
        ({"warship": [1] * 511}, {}, "513 modes are more than the limit of 512"),
        ({"warship": [1, 1]}, {"warship": [[1, 0], [0.5, 0.4]]}, r"warship\[1\]: sums to 0.9"),
        ({"warship": [1, 1]}, {"warship": [[1, 0], [1.5, -0.5]]}, r"warship\[1\]\[0\]: expected"),
        ({"warship": [1, 1]}, {"warship": [[1, 0], ["1_0", 0]]}, "not '1_0'"),
        ({"warship": [1, 1]}, {"warship": [[1, 0], 0.5]}, "expected a list"),
    ],
)
def test_a_mistake_is_named(tmp_path, modes, rows, message):
    with pytest.raises(InputError, match=message):
        make_model(tmp_path, modes=modes, sensors=[sensor(**rows)])


@pytest.mark.parametrize("objective", ["max", "total"])
def test_modes_that_are_all_alike_change_nothing(tmp_path, objective):
    def results(**keys):
        model = make_model(tmp_path, horizon=2, failures=1, budget=3, objective=objective, **keys)
        engine, choice = Engine(model), select(model)
        for time, name in enumerate(engine.model.names(range(4))):
            engine.observe(time, name, "cargo")
        return [
            choice.worst_penalty,
            choice.nominal_penalty,
            *engine.classifications()[0].belief.values(),
        ]

    assert results(modes=[[1]] * 3, mode_rate=1) == results()
    assert results(modes={"cargo": [1, 2, 3]}, mode_rate=1) == pytest.approx(results())


def test_simulated_sensors_share_a_mode_that_changes_at_its_rate(tmp_path):
    sure = {"warship": [[1, 0], [0, 1]]}
    sensors = [sensor(name, **sure) for name in "ab"]
    model = make_model(tmp_path, modes={"warship": [3, 1]}, mode_rate=0.5, sensors=sensors)
    messages = list(make_simulation(tmp_path, model, duration=1500).until(1500))
    a, b = (
        np.array(
            [each.fields["data"] == "x" for each in messages if each.topic == f"sensors/{name}"]
        )
        for name in "ab"
    )
    assert a.mean() == pytest.approx(0.75, abs=0.04)
    assert (a == b).mean() > 0.98
    # A fresh draw differs from the last in 2 * 0.75 * 0.25 of the cases.
    assert (a[1:] != a[:-1]).sum() == pytest.approx(1500 * 0.5 * 0.375, rel=0.2)
