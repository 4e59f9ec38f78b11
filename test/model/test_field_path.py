import pytest

from rmpis_ros.errors import InputError
from rmpis_ros.model.field_path import FieldPath


def test_names_indices_and_every_element():
    path = FieldPath.parse("detections[].results[-1].id")
    assert (path.steps, path.is_array) == (("detections", None, "results", -1, "id"), True)


@pytest.mark.parametrize(
    "text", ["", "a..b", "a._slots", "a[]b", "a[].b[].c[]", "a()", "a." * 16 + "a"]
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        FieldPath.parse(text)
