"""From the plain values of `model.field_types` to the bytes of a real message."""

from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from rmpis_ros.bags.layouts import NO_DEFINITION, kinds_in, layouts, slot_of
from rmpis_ros.errors import InputError, unknown
from rmpis_ros.model.field_check import UUID
from rmpis_ros.model.field_types import Fields, cast, spread, uuid_bytes

_SHAPES = {Nodetype.BASE: None, Nodetype.NAME: dict}
_DTYPES = {"byte": "uint8", "char": "uint8"}


class Encoder:
    """Serialises one type as the distribution `distro` lays it out, by default Kilted."""

    def __init__(self, name: str, distro: str | None = None) -> None:
        known = layouts(name, distro=distro)
        if not known:
            raise InputError(f"there is no definition of {name} here; {NO_DEFINITION}")
        if wide := kinds_in(known[0]) & {"wstring", "wchar"}:
            raise InputError(f"{name} has a {max(wide)}, which can be read but not written")
        self._name = name
        self.store = get_typestore(Stores.EMPTY)
        self.store.register(known[0])
        self._slots = {each: dict(fields) for each, (_, fields) in self.store.fielddefs.items()}
        self._is_stamped = self._slots[name].get("header") == (Nodetype.NAME, "std_msgs/msg/Header")

    def encode(self, fields: Fields, stamp_ns: int) -> bytes:
        """A message with `fields` cast to its types, and `stamp_ns` in its header if it has one."""
        if self._is_stamped and isinstance(header := fields.get("header", {}), dict):
            stamp = dict(zip(("sec", "nanosec"), divmod(stamp_ns, 10**9), strict=True))
            fields = fields | {"header": {"stamp": stamp} | header}
        return bytes(self.store.serialize_cdr(self._message(self._name, fields), self._name))

    def _message(self, name: str, fields: Fields) -> Any:
        slots = self._slots[name]
        for field in fields:
            if field not in slots:
                raise InputError(f"{name}: {unknown('field', field, slots)}")
        values = []
        for field, slot in slots.items():
            try:
                values.append(self._value(slot, fields.get(field)))
            except InputError as error:
                raise InputError(f"{name}.{field}: {error}") from None
        return self.store.types[name](*values)

    def _value(self, slot: Any, value: Any) -> Any:
        kind, detail = slot
        if isinstance(value, str | float) and slot_of(slot) == UUID:
            value = uuid_bytes(value)
        if value is not None and _SHAPES.get(kind, list) is not _shape(value):
            raise InputError("the field path does not fit its type; correct the path")
        if kind == Nodetype.NAME:
            return self._message(detail, value or {})
        if kind == Nodetype.BASE:
            plain = _primitive(detail[0], value)
            # rosbags packs a lone byte as signed.
            return (int(plain) + 128) % 256 - 128 if detail[0] == "byte" else plain
        element, size = detail
        items = spread(value or [], size if kind == Nodetype.ARRAY else None)
        if element[0] == Nodetype.NAME or element[1][0] == "string":
            return [self._value(element, item) for item in items]
        primitive = element[1][0]
        dtype = _DTYPES.get(primitive, primitive)
        return np.array([_primitive(primitive, item) for item in items], dtype=dtype)


def _shape(value: Any) -> type | None:
    return type(value) if isinstance(value, dict | list) else None


def _primitive(kind: str, value: Any) -> str | float:
    if value is None:
        return "" if kind == "string" else 0
    return cast(value, kind)
