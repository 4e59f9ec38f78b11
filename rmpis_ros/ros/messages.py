"""Making a real message from the plain values of `model.field_types`."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from rosidl_parser.definition import AbstractNestedType, Array, BasicType, NamespacedType

from rmpis_ros.errors import InputError, unknown
from rmpis_ros.model.field_types import cast, spread, uuid_bytes


def build(message_class: Any, fields: Mapping[str, Any], stamp_ns: int | None = None) -> Any:
    """A message with `fields` cast to its types, and `stamp_ns` in its header if it has one.

    Casting matters: rclpy sends an int in a float field as 0.0, or aborts the process.
    `InputError` says which field does not exist, or cannot hold its value.
    """
    message = message_class()
    if stamp_ns is not None and hasattr(getattr(message, "header", None), "stamp"):
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    _fill(message, fields)
    return message


def _fill(message: Any, fields: Mapping[str, Any]) -> None:
    slots = _slots(message.__class__)
    for name, value in fields.items():
        if name not in slots:
            raise InputError(f"{type(message).__name__}: {unknown('field', name, slots)}")
        try:
            setattr(message, name, _converted(value, slots[name], getattr(message, name)))
        except InputError as error:
            raise InputError(f"{type(message).__name__}.{name}: {error}") from None


@cache
def _slots(message_class: Any) -> dict[str, Any]:
    names = message_class.get_fields_and_field_types()
    return dict(zip(names, message_class.SLOT_TYPES, strict=True))


def _converted(value: Any, slot: Any, default: Any = None) -> Any:
    if isinstance(value, str | float) and _is_uuid(slot):
        return uuid_bytes(value)
    if isinstance(slot, AbstractNestedType):
        if not isinstance(value, list):
            raise InputError("it is an array; add [] or an index to the path")
        items = spread(value, slot.size if isinstance(slot, Array) else None)
        _check_bound(items, slot)
        return [_converted(item, slot.value_type) for item in items]
    if isinstance(value, list):
        raise InputError("it is not an array; remove the brackets from the path")
    if isinstance(slot, NamespacedType):
        if not isinstance(value, dict | None):
            raise InputError("it is a message; add one of its fields to the path")
        nested = default or getattr(import_module(".".join(slot.namespaces)), slot.name)()
        _fill(nested, value or {})
        return nested
    if isinstance(value, dict):
        raise InputError("it has no fields; end the path there")
    return _primitive(value, slot)


def _is_uuid(slot: Any) -> bool:
    return isinstance(slot, Array) and slot.size == 16 and slot.value_type == BasicType("uint8")


def _primitive(value: Any, slot: Any) -> Any:
    if not isinstance(slot, BasicType):
        text = str(cast("" if value is None else value, "string"))
        _check_bound(text, slot)
        return text
    plain = cast(0 if value is None else value, slot.typename)
    if slot.typename == "octet":
        return bytes([int(plain)])
    return chr(int(plain)) if slot.typename == "char" else plain


def _check_bound(value: list[Any] | str, slot: Any) -> None:
    most = getattr(slot, "maximum_size", None)
    if most is not None and len(value) > most:
        raise InputError(f"its length is bounded by {most}, and cannot be {len(value)}")
