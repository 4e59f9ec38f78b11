"""Small scenarios for tests."""

import math

import yaml

from rmpis_ros.simulation.reader import load_scenario
from rmpis_ros.simulation.simulation import Simulation


def write_scenario(folder, **changes):
    keys = {"format": 1, "duration": 10, "targets": [{"class": "warship"}]} | changes
    path = folder / "scenario.yaml"
    path.write_text(yaml.safe_dump(keys, sort_keys=False))
    return path


def make_scenario(folder, model, **changes):
    return load_scenario(write_scenario(folder, **changes), model)


def make_simulation(folder, model, **changes):
    return Simulation(model, make_scenario(folder, model, **changes))


def on_topic(topic, simulation, until=math.inf):
    return [message for message in simulation.until(until) if message.topic == topic]
