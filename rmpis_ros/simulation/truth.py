"""The ground truth as a DiagnosticArray: a status for each object, with its class and place."""

import cmath
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from rmpis_ros.model.field_types import Fields
from rmpis_ros.model.types import DEFAULT_TRACK
from rmpis_ros.sources.fields import member

K = TypeVar("K")
L = TypeVar("L")


class Truth(NamedTuple):
    """What one object is, and where: x + iy in the model's frame."""

    true_class: str
    place: complex | None = None


def truth_fields(objects: Mapping[str, Truth]) -> Fields:
    """The message for these objects."""
    statuses: list[Fields] = []
    for name, (true_class, place) in objects.items():
        statuses.append({"name": name, "message": true_class})
        if place is not None:
            axes = ("x", place.real), ("y", place.imag)
            statuses[-1]["values"] = [{"key": key, "value": f"{x:.2f}"} for key, x in axes]
    return {"status": statuses}


def read_truth(message: Any) -> dict[str, Truth]:
    """The objects of such a message."""
    return {
        member(each, "name") or DEFAULT_TRACK: Truth(member(each, "message"), _place(each))
        for each in member(message, "status")
    }


def nearest_pairs(
    first: Mapping[K, complex], second: Mapping[L, complex], radius: float
) -> dict[K, L]:
    """Things paired by their places, the closest first, each with at most one."""
    near = [
        (abs(a - b), i, j)
        for i, a in first.items()
        for j, b in second.items()
        if abs(a - b) <= radius
    ]
    pairs: dict[K, L] = {}
    taken = set()
    for _, one, other in sorted(near, key=lambda each: each[0]):
        if one not in pairs and other not in taken:
            pairs[one] = other
            taken.add(other)
    return pairs


def _place(status: Any) -> complex | None:
    values = {member(each, "key"): member(each, "value") for each in member(status, "values", ())}
    try:
        place = complex(float(values["x"]), float(values["y"]))
    except (KeyError, ValueError):
        return None
    return place if cmath.isfinite(place) else None
