"""One message from its bytes. rosbags reads plain CDR; XCDR2 and wide strings are read here.

Writers differ in two ways that a message's header does not tell, so each way is tried:

- In XCDR2, the standard puts the size in bytes before an array of strings or messages. Fast DDS's
  type support for ROS expects none.
- In ROS, a wide string is a count of UTF-16 units, and then 4 bytes for each. Fast-CDR 2 on its
  own gives each 2 bytes. So does the standard, but its count is of bytes.
"""

from typing import Any, NamedTuple

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys.store import Typestore

PADDING = 3
"""The most bytes that a transport adds to a message."""

_HEAD = 4  # bytes that name the encoding; alignment counts from after them
# The byte order, and the widest alignment.
_ENCODINGS = {b"\0\0": (">", 8), b"\0\1": ("<", 8), b"\0\6": (">", 4), b"\0\7": ("<", 4)}
# The bytes of a wide string's unit, and what each adds to its count.
_ROS_WIDE, *_OTHER_WIDE = (4, 1), (2, 1), (2, 2)
_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_NUMBERS = {kind: kind for kind in (*_INTEGERS, "bool", "float32", "float64")} | {"char": "uint8"}


class Fit(NamedTuple):
    """A message, as read in one layout."""

    message: Any
    spare: int
    """The bytes left over."""
    is_native: bool
    """Whether it is encoded as ROS itself does it."""


def read_cdr(raw: bytes, name: str, store: Typestore, is_wide: bool) -> Fit:
    """A message of the type `name`. `is_wide` says that there is a `wstring` within that."""
    if len(raw) < _HEAD or raw[:2] not in _ENCODINGS:
        raise ValueError(f"its header, {raw[:2].hex(' ')}, is not that of plain CDR or XCDR2")
    order, widest = _ENCODINGS[raw[:2]]
    body, is_xcdr2 = raw[_HEAD:], widest == 4
    if not (is_xcdr2 or is_wide):
        known = store.get_msgdef(name)
        read = known.deserialize_cdr_le if order == "<" else known.deserialize_cdr_be
        message, end = read(body, 0, known.cls, store)
        return Fit(message, len(body) - end, True)
    complaints = []
    for wide in (_ROS_WIDE, *_OTHER_WIDE) if is_wide else (_ROS_WIDE,):
        fits = []
        for has_sizes in (True, False) if is_xcdr2 else (False,):
            reader = _Reader(body, store, _Dialect(order, widest, has_sizes, *wide))
            try:
                message = reader.value((Nodetype.NAME, name))
            except ValueError as error:
                complaints.append(str(error))
                continue
            spare = len(body) - reader.position
            # Only ROS's writers leave bytes over. With any other, that is a misreading.
            if wide == _ROS_WIDE or spare <= PADDING:
                fits.append(Fit(message, spare, wide == _ROS_WIDE and not is_xcdr2))
        if fits:
            return min(fits, key=lambda fit: fit.spare)
    raise ValueError(complaints[0])


class _Dialect(NamedTuple):
    order: str
    widest: int
    has_sizes: bool
    unit_bytes: int
    unit_count: int


class _Reader:
    """Reads values one after another, in the form that rosbags gives them. `ValueError` if not."""

    def __init__(self, body: bytes, store: Typestore, dialect: _Dialect) -> None:
        self._body, self._store, self._dialect = body, store, dialect
        self.position = 0

    def value(self, described: Any) -> Any:
        """The next value, of a type as rosbags describes it."""
        kind, detail = described
        if kind == Nodetype.NAME:
            _, fields = self._store.fielddefs[detail]
            return self._store.types[detail](*(self.value(each) for _, each in fields))
        if kind != Nodetype.BASE:
            return self._array(detail[0], detail[1] if kind == Nodetype.ARRAY else None)
        if detail[0] == "string":
            text = self._take(self._count())
            if not text.endswith(b"\0"):
                raise ValueError("a string has no end")
            return text[:-1].decode()
        return self._wide_string() if detail[0] == "wstring" else self._numbers(detail[0], 1).item()

    def _array(self, element: Any, fixed: int | None) -> Any:
        kind, detail = element
        is_numbers = kind == Nodetype.BASE and not detail[0].endswith("string")
        end = self._count() + self.position if self._dialect.has_sizes and not is_numbers else None
        count = self._count() if fixed is None else fixed
        if is_numbers:
            return self._numbers(detail[0], count)
        items = [self.value(element) for _ in range(count)]
        if end not in (None, self.position):
            raise ValueError("an array is not of the size that it states")
        return items

    def _wide_string(self) -> str:
        count, odd = divmod(self._count(), self._dialect.unit_count)
        units = self._numbers(f"uint{8 * self._dialect.unit_bytes}", count)
        if self._dialect.unit_bytes == 4:
            units = np.trim_zeros(units, "b")  # a terminator
        if odd or not units.all() or (units > 0xFFFF).any():
            raise ValueError("a wide string is not UTF-16")
        return str(units.astype("<u2").tobytes(), "utf-16-le")

    def _numbers(self, kind: str, count: int) -> Any:
        if kind not in _NUMBERS:
            raise ValueError(f"a {kind} cannot be read")
        dtype = np.dtype(_NUMBERS[kind])
        data = self._take(count * dtype.itemsize, dtype.itemsize if count else 1)
        return np.frombuffer(data, self._dialect.order + dtype.char).astype(dtype)

    def _count(self) -> int:
        return int.from_bytes(self._take(4, 4), "little" if self._dialect.order == "<" else "big")

    def _take(self, size: int, alignment: int = 1) -> bytes:
        start = self.position + -self.position % min(alignment, self._dialect.widest)
        self.position = start + size
        if self.position > len(self._body):
            raise ValueError("it ends too soon")
        return self._body[start : self.position]
