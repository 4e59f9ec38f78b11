import unicodedata
from pathlib import Path

import numpy as np
import yaml
from hypothesis import example, given
from hypothesis import strategies as st

from rmpis_ros.model.modes import Modes
from rmpis_ros.model.reader import parse_model
from rmpis_ros.model.writer import Draft, DraftSensor, model_text

LETTERS = st.characters().filter(
    lambda char: char not in "\0\ufffd" and unicodedata.category(char) != "Cs"
)
NAMES = st.text(LETTERS, max_size=8).map(lambda text: unicodedata.normalize("NFC", text.strip()))
EDGES = st.floats(allow_nan=False, allow_infinity=False)


@given(
    names=st.lists(NAMES.filter(bool), min_size=2, max_size=4, unique=True),
    edges=st.lists(EDGES, min_size=1, max_size=4, unique=True).map(sorted),
)
@example(["no", "1", "1.0", "<<", "a: b", "#x", "~", "1e3", "[", "a\nb"], [1e-05, 0.1 + 0.2, 1e22])
def test_names_and_edges_come_back_exactly_to_us_and_to_any_reader(names, edges):
    likelihood = np.random.default_rng(0).dirichlet([0.1] * (len(edges) + 1), len(names))
    sensor = DraftSensor({"name": names[0], "bins": tuple(edges)}, likelihood)
    settings = {"budget": (1, "one"), "horizon": (1, "one")}
    text = model_text(
        Draft(
            tuple(names),
            tuple(names),
            1 - np.eye(len(names)),
            settings,
            (sensor,),
            Modes.single(len(names)),
        )
    )

    model, foreign = parse_model(text, Path("m.yaml")), yaml.safe_load(text)
    assert list(model.classes) == foreign["classes"] == names
    assert list(model.sensors[0].emission.bins) == foreign["sensors"][0]["bins"] == edges
    assert (model.sensors[0].name, model.notices) == (names[0], ())
    written = np.array(list(foreign["sensors"][0]["likelihood"].values()))
    np.testing.assert_allclose(written.sum(axis=1), 1, atol=1e-12)
    np.testing.assert_allclose(model.sensors[0].likelihood, likelihood, atol=5e-4)
