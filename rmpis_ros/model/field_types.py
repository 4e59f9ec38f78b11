"""A message without ROS, as plain values; and fitting those to the types that a real one declares.

`Fields` nests dicts (messages) and lists (arrays) of plain values. What it leaves out keeps the
type's default. Whoever knows the real type passes each list through `spread` and each value through
`cast`, as `ros.messages.build` does.
"""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.scalars import Flag

_INTEGER = re.compile(r"(u?)int(8|16|32|64)")
_FLOAT32_MAX = 3.4028234e38

Fields = dict[str, Any]


class Message(NamedTuple):
    """One message, at `time` seconds into the scenario. `topic` is spelt as in the model."""

    time: float
    topic: str
    type: str
    fields: Fields


def cast(value: str | float, kind: str) -> str | float:
    """`value` for a field of the primitive type `kind`, spelt as in a .msg or an .idl file.

    A byte comes back as an int. NaN stays NaN in a float, and otherwise becomes empty
    text, false or the largest integer. `InputError` says that the type cannot hold the value.
    """
    blank = isinstance(value, float) and math.isnan(value)
    if "string" in kind:
        return "" if blank else str(value)
    try:
        if kind in ("bool", "boolean"):
            return _truth(value) and not blank
        if kind in ("float64", "double"):
            return float(value)
        if kind in ("float32", "float"):
            number = float(value)
            return math.copysign(math.inf, number) if abs(number) > _FLOAT32_MAX else number
        span = _span(kind)
        return span[-1] if blank else _whole(value, span)
    except (ValueError, OverflowError):
        raise InputError(f"a field of type {kind} cannot hold {quoted(value)}") from None


def spread(items: Sequence[Any], size: int | None = None) -> list[Any]:
    """The elements of an array, of fixed `size` if given. None stands for a default element.

    Items after a `...` come from negative indices, and belong at the array's end.
    """
    given = [item for item in items if item is not ...]
    if size is None:
        return given
    if len(given) > size:
        raise InputError(f"an array of {size} cannot hold {len(given)} elements")
    gap = next((index for index, item in enumerate(items) if item is ...), len(given))
    return [*given[:gap], *[None] * (size - len(given)), *given[gap:]]


def uuid_bytes(track: str | float) -> list[int]:
    """A track's name for a `uint8[16]` field: hexadecimal digits, padded with zeros in front."""
    digits = str(cast(track, "string")).replace("-", "")
    if not re.fullmatch("[0-9a-fA-F]{0,32}", digits):
        raise InputError(f"a UUID cannot hold {quoted(track)}, only up to 32 hexadecimal digits")
    return list(bytes.fromhex(digits.zfill(32)))


def _truth(value: str | float) -> bool:
    if not isinstance(value, str):
        return bool(value)
    return value == "1" if value in ("0", "1") else Flag()(value)


def _span(kind: str) -> range:
    match = _INTEGER.fullmatch("uint8" if kind in ("byte", "octet", "char") else kind)
    if match is None:
        raise ValueError(kind)
    bits = int(match[2])
    return range(2**bits) if match[1] else range(-(2 ** (bits - 1)), 2 ** (bits - 1))


def _whole(value: str | float, span: range) -> int:
    if isinstance(value, str):
        value = int(value.removesuffix(".0"))
    whole = math.floor(value)
    if whole not in span:
        raise ValueError(value)
    return whole
