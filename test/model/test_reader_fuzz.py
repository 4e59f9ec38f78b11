"""Damaged input gives a sound result or an InputError, and never anything else."""

from contextlib import suppress

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from rmpis_ros.datasets.tables.reader import Layout, read_table
from rmpis_ros.errors import InputError
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.reader import load_model
from support.models import model_keys

SENSORS = [
    {"name": "a", "groups": [["cargo", "debris"]], "field": "x[].y", "platform": "p"},
    {"name": "b", "bins": [2.5], "likelihood": [[0.2, 0.8], [0, 1], [0.9, 0.1]]},
    {"name": "c", "likelihood": "matrix.csv"},
]
MODEL = yaml.safe_dump(
    model_keys(penalties="matrix.csv", prior=[1, 2, 3], sensors=SENSORS)
).encode()
MATRIX = b"title\n,warship,cargo,debris\nwarship,0,18,2.5\ncargo,12,0,4\ndebris,9,3,0\n"
TABLE = b'x,sea,n,kind\n0.5,calm,1,a\n-2e3,"rough, very",,b\n7,calm,2,a\n'
PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t ,;:\"'[]{}&*#-.0e\0\xff"),
    *(b"1e999", b"nan", b"Total", b"<<", b"\xef\xbb\xbf", b"\xff\xfe", b""),
]


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 0, 1, 2, 8, 40]))
        content = content[:start] + draw(st.sampled_from(PIECES)) + content[end:]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@settings(max_examples=400)
@given(st.tuples(damaged(MODEL), st.just(MATRIX)) | st.tuples(st.just(MODEL), damaged(MATRIX)))
def test_a_damaged_model_or_matrix(folder, contents):
    for name, content in zip(("model.yaml", "matrix.csv"), contents, strict=True):
        (folder / name).write_bytes(content)
    with suppress(InputError):
        model = load_model(folder / "model.yaml")
        assert (model.penalties >= 0).all()
        assert not model.penalties.diagonal().any()
        for sensor in model.sensors:
            assert sensor.likelihood.shape == (len(model.classes), len(sensor.symbols))
            assert (sensor.likelihood > 0).all()
            np.testing.assert_allclose(sensor.likelihood.sum(axis=1), 1)


@settings(max_examples=300)
@given(damaged(TABLE))
def test_a_damaged_table(folder, content):
    (folder / "table.csv").write_bytes(content)
    with suppress(InputError):
        table = read_table(folder / "table.csv", Layout("kind"), None, id, id)
        assert set(table.labels) == set(range(len(table.classes)))
        for column in table.columns.values():
            assert len(column.values) == len(table.labels)


@given(st.text("ab_.[]0-( \n", max_size=12))
def test_a_field_path_never_reaches_a_private_name(text):
    with suppress(InputError):
        names = [step for step in FieldPath.parse(text).steps if isinstance(step, str)]
        assert all(name.isidentifier() and not name.startswith("_") for name in names)
