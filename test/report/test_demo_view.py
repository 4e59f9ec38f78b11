import io

import pytest
from rich.console import Console

from rmpis_ros import Classification
from rmpis_ros.report.demo import summary, view
from rmpis_ros.ros.demo.state import DemoState
from support.maritime import MARITIME

TRUTH = {"alpha": "warship", "charlie": "background_noise", "delta": "tanker", "[red]e": "tanker"}


def track(label, **more):
    belief = dict.fromkeys(MARITIME.classes, 0.01) | {label: 0.91}
    return Classification(label, label, 0.25, label, 0.01, label, (label,), belief, **more)


def selection(active, **health):
    values = {"worst_penalty": "0.5", "optimal": "true", "worst_attack": "infrared", "used": "9"}
    return values | {"active": active} | {f"health/{name}": state for name, state in health.items()}


@pytest.fixture
def state():
    """Two seconds with every label right, and two with a warship taken for noise."""
    seen = DemoState(MARITIME)
    seen.active = ("infrared",)
    seen.see_selection(selection("surface_radar,zoom_camera"))
    seen.see_truth(TRUTH)
    seen.see_tracks({name: track(label) for name, label in TRUTH.items()})
    seen.advance(2)
    seen.see_tracks(dict(seen.tracks, alpha=track("background_noise")))
    seen.see_error("surface_radar: power", "frigate is lost")
    seen.see_selection(selection("infrared", surface_radar="error", zoom_camera="silent"))
    seen.advance(4)
    return seen


def test_changes_become_events(state):
    assert [event.text for event in state.events[-4:]] == [
        "frigate is lost: surface_radar",
        "fell silent: zoom_camera",
        "set: +infrared -surface_radar -zoom_camera",
        "alpha is labelled background_noise, max penalty 0.25",
    ]


def test_the_summary_is_the_one_worked_by_hand(state):
    # A warship's row sums to 137. One target of four is wrong for half of the time.
    assert state.score.mean_penalty == pytest.approx(0.22 / 8)
    lines = [" ".join(line.split()) for line in summary(state).splitlines()]
    assert lines[2:5] == ["sensor failures 2", "changes of set 1", "labels right 88% of the time"]


def screen(state, width, height, encoding="utf-8"):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=file, width=width, height=height).print(view(state, 30, width, height))
    file.seek(0)
    return file.read()


@pytest.mark.parametrize("size", [(100, 30), (80, 24), (80, 24, "ascii")])
def test_everything_fits_the_screen(state, size):
    text = screen(state, *size)
    assert len(text.splitlines()) <= size[1]
    names = [*(sensor.name for sensor in MARITIME.sensors), *TRUTH]
    for expected in [*names, "91%", "0.25", "silent", "on losing high_uav", "alpha is labelled"]:
        assert expected in text
    assert "background_noise background_noise" in " ".join(text.split())


def test_it_says_what_the_world_does_for_as_long_as_that_lasts(state):
    state.see_faults({"infrared": "spoof", "hydrophone": "jam", "bow_sonar": "jam"})
    state.see_faults({"infrared": "spoof"})
    assert [event.text for event in state.events[-3:]] == [
        "the world spoofs infrared",
        "the world jams hydrophone, bow_sonar",
        "the world lets go of hydrophone, bow_sonar",
    ]
    text = screen(state, 80, 24)
    assert ("Events  ! spoofs infrared" in text, "on!infrared" in text) == (True, True)


def test_a_small_screen_has_no_chart_and_no_label_runs_into_the_truth(state):
    state.see_tracks({"alpha": track("tanker", accused=("ais_receiver", "air_microphone"))})
    text = screen(state, 80, 24)
    assert ("Chart" in text, "disputed warship" in " ".join(text.split())) == (False, True)
    assert "Chart" in screen(state, 100, 30)


def test_a_tiny_terminal_and_an_empty_start_are_survived(state):
    assert "rmpis demo" in screen(state, 20, 5)
    assert "starting the nodes" in screen(DemoState(MARITIME), 80, 24)
