"""Driving an engine by hand."""

import numpy as np

from rmpis_ros.events import Status
from support.models import model_keys


def sensors_with(**keys_by_name):
    """The small model's sensors, with more keys for those named."""
    return [each | keys_by_name.get(each["name"], {}) for each in model_keys()["sensors"]]


def report(engine, time, **levels):
    return engine.report(time, [Status(name, level) for name, level in levels.items()])


def only(kind, outputs):
    return [output for output in outputs if isinstance(output, kind)]


def finish_solving(engine, time):
    """Run a background engine's jobs until it has none, as the node's solver process would."""
    outputs = []
    while job := engine.planner.next_job():
        outputs += engine.answer(time, job, job.run())
    return outputs


def hard_model_keys(**first_sensor):
    """The keys of a model that the exact solver cannot finish."""
    random, classes = np.random.default_rng(0), [f"c{i}" for i in range(12)]
    sensors = [
        {
            "name": f"s{i}",
            "symbols": ["x", "y"],
            "likelihood": random.dirichlet([3, 3], 12).tolist(),
        }
        for i in range(80)
    ]
    sensors[0] |= first_sensor
    penalties = (random.integers(1, 20, (12, 12)) * (1 - np.eye(12))).tolist()
    return {
        "classes": classes,
        "penalties": penalties,
        "sensors": sensors,
        "budget": 14,
        "failures": 3,
        "horizon": 1,
    }
