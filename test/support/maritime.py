"""The shipped model and scenario, and their objective worked out without the selection code."""

import numpy as np

from rmpis_ros.model.reader import load_model
from rmpis_ros.simulation.reader import load_scenario
from support.models import ROOT

SCENARIO_FILE = ROOT / "config" / "maritime_scenario.yaml"
MARITIME = load_model(ROOT / "config" / "maritime.yaml")
SCENARIO = load_scenario(SCENARIO_FILE, MARITIME)


def total_penalty(indices):
    confusion = np.ones_like(MARITIME.penalties)
    for index in indices:
        sensor = MARITIME.sensors[index]
        roots = np.sqrt(sensor.likelihood)
        confusion *= (roots @ roots.T) ** (
            sensor.emission.weight * sensor.source.rate * MARITIME.horizon
        )
    return float((MARITIME.penalties * confusion).sum())
