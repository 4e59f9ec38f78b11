"""Reading the few fields that sensors want, without decoding the rest of each message.

In CDR, where a field lies depends only on the lengths of the strings and sequences before it.
A topic's messages come in few such shapes. So the first of each shape is decoded in full and
measured, and from the later ones the fields are picked directly, several times as fast.
"""

import struct
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

from rosbags.interfaces import Nodetype

from rmpis_ros.bags.compression import unpack_message
from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.bags.layouts import Layout
from rmpis_ros.model.field_path import FieldPath, Step

_MOST_SHAPES = 64
_MOST_LENGTHS = 64  # in one shape
_HEAD = 4  # bytes that name the encoding; alignment counts from after them
_LITTLE_ENDIAN = b"\0\1"
_CODES = {
    "bool": "?", "byte": "B", "char": "B", "float32": "f", "float64": "d",
    "int8": "b", "int16": "h", "int32": "i", "int64": "q",
    "uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q",
}  # fmt: skip


class FieldPicker:
    """Decodes a channel's messages as far as some paths need."""

    def __init__(self, decoder: Decoder, paths: Sequence[FieldPath]) -> None:
        self._decoder, self._paths = decoder, paths
        self._shapes: dict[int, list[_Shape]] = {}
        self._attempts = 0 if any(path.is_array for path in paths) else _MOST_SHAPES
        self._raw: bytes | None = None
        self._message: Any = None

    def decode(self, raw: bytes) -> Any:
        """A message that has those paths and holds until the next call; or `ValueError`.

        Sensors that share a topic share one decoding.
        """
        if raw is not self._raw:
            plain = unpack_message(raw)
            for shape in self._shapes.get(len(plain), ()):
                if shape.lengths(plain) == shape.expected:
                    self._message = shape.pick(plain)
                    break
            else:
                self._message = self._decoder.decode(plain)
                self._learn(plain)
            self._raw = raw
        return self._message

    def _learn(self, raw: bytes) -> None:
        if self._attempts and raw.startswith(_LITTLE_ENDIAN):
            self._attempts -= 1
            with suppress(LookupError, struct.error):
                shape = _Shape(self._decoder.layout, self._decoder.name, self._paths, raw)
                self._shapes.setdefault(len(raw), []).append(shape)


class _Shape:
    """Where the wanted fields lie in messages like a sample. `LookupError` if it cannot say."""

    def __init__(
        self, layout: Layout, name: str, paths: Sequence[FieldPath], sample: bytes
    ) -> None:
        self._layout, self._sample = layout, sample
        self._length_offsets: set[int] = set()
        message = Nodetype.NAME, name
        self._skip(message, _HEAD)
        pattern, covered = "<2s", len(_LITTLE_ENDIAN)
        for offset in sorted(self._length_offsets):
            pattern, covered = f"{pattern}{offset - covered}xI", offset + 4
        self.lengths = struct.Struct(pattern).unpack_from
        """What two messages of one size have in common if they have one shape."""
        self.expected = self.lengths(sample)
        self._message: dict[Step, Any] = {}
        self._picks = []
        for path in paths:
            offset, code = self._locate(message, path.steps)
            holder = self._message
            for step in path.steps[:-1]:
                holder = holder.setdefault(step, {})
            unpack = struct.Struct(f"<{code}").unpack_from
            self._picks.append((holder, path.steps[-1], unpack, offset))

    def pick(self, raw: bytes) -> dict[Step, Any]:
        """The wanted fields, in nested dicts that the next call overwrites."""
        for holder, step, unpack, offset in self._picks:
            (value,) = unpack(raw, offset)
            holder[step] = value.decode() if type(value) is bytes else value
        return self._message

    def _locate(self, described: Any, steps: Sequence[Step]) -> tuple[int, str]:
        """The offset and the `struct` code of the value at a path."""
        position = _HEAD
        for step in steps:
            kind = described[0]
            if isinstance(step, int) and kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
                described, count, position = self._open_array(described, position)
                position = self._skip(described, position, range(count)[step])
            elif isinstance(step, str) and kind == Nodetype.NAME:
                fields = dict(self._layout[described[1]][1])
                described = fields[step]
                for name in takewhile(step.__ne__, fields):
                    position = self._skip(fields[name], position)
            else:
                raise LookupError(step)
        if described[0] != Nodetype.BASE:
            raise LookupError("the path ends at no plain value")
        if described[1][0] == "string":
            length, position = self._length(position)
            return position, f"{length - 1}s"
        code = _CODES[described[1][0]]
        return _aligned(position, struct.calcsize(code)), code

    def _skip(self, described: Any, position: int, count: int = 1) -> int:
        """The position after `count` values of a type."""
        kind, detail = described
        if count and kind == Nodetype.BASE and detail[0] != "string":
            size = struct.calcsize(_CODES[detail[0]])
            return _aligned(position, size) + size * count
        for _ in range(count):
            if kind == Nodetype.BASE:
                position = sum(self._length(position))
            elif kind == Nodetype.NAME:
                fields = self._layout[detail][1]
                position += not fields  # an empty message takes one byte
                for _name, member in fields:
                    position = self._skip(member, position)
            else:
                element, elements, position = self._open_array(described, position)
                position = self._skip(element, position, elements)
        return position

    def _open_array(self, described: Any, position: int) -> tuple[Any, int, int]:
        """The type of an array's elements, their number, and where they begin."""
        kind, (element, count) = described
        if kind == Nodetype.SEQUENCE:
            count, position = self._length(position)
        return element, count, position

    def _length(self, position: int) -> tuple[int, int]:
        """The length of a string or sequence, and where its content begins."""
        position = _aligned(position, 4)
        self._length_offsets.add(position)
        if len(self._length_offsets) > _MOST_LENGTHS:
            raise LookupError("so intricate a shape is unlikely to come again")
        return struct.unpack_from("<I", self._sample, position)[0], position + 4


def _aligned(position: int, size: int) -> int:
    return position + (_HEAD - position) % size
