"""The launch files through `ros2 launch`, as the manual runs them."""

from support.launching import launch
from support.models import write_model
from support.ros import SelectorView


def test_an_argument_overrides_the_parameter_file_and_the_rest_of_it_holds(ros, tmp_path):
    parameters = tmp_path / "parameters.yaml"
    parameters.write_text("/**:\n  ros__parameters: {model: x, budget: 3, use_sim_time: true}\n")
    model = write_model(tmp_path)
    process = launch(ros, "selector", namespace="boat", model=model, params_file=parameters)
    node = SelectorView(ros, "/boat").ready()
    assert len(node.active) == 3
    assert node.state["message"] == "waiting for /clock"
    assert process.stop() == 0
    assert "finished cleanly" in process.output


def test_each_vessel_and_the_fleet_classify_the_target(ros):
    process = launch(ros, "fleet", vessels="alpha,bravo")
    views = [
        SelectorView(ros, f"/{each}", f"/{each}/diagnostics")
        for each in ("alpha", "bravo", "fleet")
    ]
    for view in views:
        ros.until(lambda view=view: view.tracks.get("target", {}).get("plausible") == "cargo_ship")
    views[-1].wait_for(**{"health/bravo_sonar": "ok", "health/charlie_sonar": "unreported"})
    assert process.stop() == 0
    assert process.output.count("finished cleanly") == 5
