"""Small models for tests, and the way to the reference data."""

import os
from pathlib import Path

import pytest
import yaml

from rmpis_ros.model.reader import load_model

ROOT = Path(__file__).resolve().parents[2]


def reference_data(name):
    """A path in the reference data, which is not part of the project. Skips if it is absent."""
    path = Path(os.environ.get("RMPIS_DATA", ROOT.parent / "shared")) / name
    if not path.exists():
        pytest.skip(f"the reference data has no {name}; set RMPIS_DATA to its folder")
    return path


def model_keys(**changes):
    """Three classes, and four sensors of which any two tell all three apart but a with d."""
    return {
        "format": 2,
        "normalize": True,
        "decision": "minimax",
        "classes": ["warship", "cargo", "debris"],
        "penalties": [[0, 18, 22], [12, 0, 4], [9, 3, 0]],
        "budget": 2,
        "failures": 0,
        "sensors": [
            {"name": "a", "groups": [["cargo", "debris"]]},
            {"name": "b", "groups": [["warship", "cargo"]]},
            {"name": "c", "groups": [["warship", "debris"]]},
            {"name": "d", "groups": [["cargo", "debris"]]},
        ],
    } | changes


def write_model(folder, **changes):
    path = folder / "model.yaml"
    path.write_text(yaml.safe_dump(model_keys(**changes), sort_keys=False))
    return path


def make_model(folder, **changes):
    return load_model(write_model(folder, **changes))


def plain_model(folder, version, **changes):
    """The small model with the defaults of this format, which `model_keys` overrides."""
    keys = {
        key: value for key, value in model_keys().items() if key not in ("normalize", "decision")
    }
    path = folder / "model.yaml"
    path.write_text(yaml.safe_dump(keys | {"format": version} | changes, sort_keys=False))
    return load_model(path)
