"""Reading the few fields that sensors want, without decoding the rest of each message.

In CDR, where a field lies depends only on the lengths of the strings and sequences before it.
A topic's messages come in few such shapes. So the first of each shape is decoded in full and
measured, and from the later ones the fields are picked directly, several times as fast.
"""

import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any

from rmpis_ros.model.field_check import Slot, SlotsOf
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
    """Decodes one topic's messages as far as some paths need."""

    def __init__(
        self,
        name: str,
        paths: Sequence[FieldPath],
        decode: Callable[[bytes], Any],
        slots_of: SlotsOf,
    ) -> None:
        """`decode` reads a whole message of the type `name`, and `slots_of` describes that."""
        self._name, self._paths, self._decode, self._slots_of = name, paths, decode, slots_of
        self._shapes: dict[int, list[_Shape]] = {}
        self._attempts = _MOST_SHAPES if paths and not any(x.is_array for x in paths) else 0
        self._raw: bytes | None = None
        self._message: Any = None

    def decode(self, raw: bytes) -> Any:
        """A message that has those paths, and holds until the next call. It may raise.

        Sensors that share a topic share one decoding.
        """
        if raw is not self._raw:
            for shape in self._shapes.get(len(raw), ()):
                if shape.lengths(raw) == shape.expected:
                    self._message = shape.pick(raw)
                    break
            else:
                self._message = self._decode(raw)
                self._learn(raw)
            self._raw = raw
        return self._message

    def _learn(self, raw: bytes) -> None:
        if self._attempts and raw.startswith(_LITTLE_ENDIAN):
            self._attempts -= 1
            with suppress(LookupError, struct.error):
                shape = _Shape(self._slots_of, Slot(self._name), self._paths, raw)
                self._shapes.setdefault(len(raw), []).append(shape)


class _Shape:
    """Where the wanted fields lie in messages like a sample. `LookupError` if it cannot say."""

    def __init__(
        self, slots_of: SlotsOf, message: Slot, paths: Sequence[FieldPath], sample: bytes
    ) -> None:
        self._slots_of, self._sample = slots_of, sample
        self._length_offsets: set[int] = set()
        if not 0 <= len(sample) - self._skip(message, _HEAD) < _HEAD:
            raise LookupError("the writer pads or aligns in some other way")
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

    def _locate(self, slot: Slot, steps: Sequence[Step]) -> tuple[int, str]:
        """The offset and the `struct` code of the value at a path."""
        position = _HEAD
        for step in steps:
            if isinstance(step, int) and slot.is_array:
                slot, count, position = self._open_array(slot, position)
                position = self._skip(slot, position, range(count)[step])
            elif isinstance(step, str) and not slot.is_array and "/" in slot.kind:
                slots = self._slots_of(slot.kind)
                slot = slots[step]
                for name in takewhile(step.__ne__, slots):
                    position = self._skip(slots[name], position)
            else:
                raise LookupError(step)
        if slot.is_array:
            raise LookupError("the path ends at no plain value")
        if slot.kind == "string":
            length, position = self._length(position)
            return position, f"{length - 1}s"
        code = _CODES[slot.kind]
        return _aligned(position, struct.calcsize(code)), code

    def _skip(self, slot: Slot, position: int, count: int = 1) -> int:
        """The position after `count` values of a type."""
        if count and not (slot.is_array or slot.kind == "string" or "/" in slot.kind):
            size = struct.calcsize(_CODES[slot.kind])
            return _aligned(position, size) + size * count
        for _ in range(count):
            if slot.is_array:
                element, elements, position = self._open_array(slot, position)
                position = self._skip(element, position, elements)
            elif slot.kind == "string":
                position = sum(self._length(position))
            else:
                members = self._slots_of(slot.kind).values()
                position += not members  # an empty message takes one byte
                for member in members:
                    position = self._skip(member, position)
        return position

    def _open_array(self, slot: Slot, position: int) -> tuple[Slot, int, int]:
        """The type of an array's elements, their number, and where they begin."""
        count, position = self._length(position) if slot.size is None else (slot.size, position)
        return Slot(slot.kind), count, position

    def _length(self, position: int) -> tuple[int, int]:
        """The length of a string or sequence, and where its content begins."""
        position = _aligned(position, 4)
        self._length_offsets.add(position)
        if len(self._length_offsets) > _MOST_LENGTHS:
            raise LookupError("so intricate a shape is unlikely to come again")
        return struct.unpack_from("<I", self._sample, position)[0], position + 4


def _aligned(position: int, size: int) -> int:
    return position + (_HEAD - position) % size
