import pytest

from rmpis_ros.simulation.loop import ScenarioLoop
from rmpis_ros.simulation.simulation import Simulation
from support.models import make_model
from support.scenarios import make_scenario


@pytest.fixture
def setup(tmp_path):
    sensors = [{"name": "a", "groups": [], "enable_topic": "on"}, {"name": "b", "groups": []}]
    model = make_model(tmp_path, sensors=sensors)
    return model, make_scenario(tmp_path, model, faults=[{"adversary": 1, "start": 5}])


def played(loop, *times):
    return [message for time in times for message in loop.until(time)]


def test_it_starts_at_the_first_time_and_repeats_at_the_end(setup):
    once = list(Simulation(*setup).until(10))
    loop = ScenarioLoop(*setup, "/diagnostics")
    assert played(loop, 1000, 1004, 1009, 1012, 1019.99) == once + once


def test_a_pause_gives_nothing(setup):
    loop = ScenarioLoop(*setup, "/diagnostics")
    assert played(loop, 0, 3)
    assert not played(loop, 3, 3)


def test_after_a_reset_the_second_pass_is_the_first(setup):
    loop = ScenarioLoop(*setup, "/diagnostics")
    loop.set_active(["b"])
    loop.set_enabled("on", False)
    first = played(loop, 1, 8)
    assert played(loop, 0, 7) == first
    assert "sensors/a" not in {message.topic for message in first}
    assert "hit by the adversary" in repr(first)


def test_a_leap_of_years_gives_only_the_present(setup):
    loop = ScenarioLoop(*setup, "/diagnostics")
    played(loop, 0, 1)
    assert {int(message.time) for message in played(loop, 1e8 + 7.9)} == {7}
