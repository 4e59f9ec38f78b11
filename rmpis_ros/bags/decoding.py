"""From the bytes of one channel to messages, in whichever layout fits them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from rmpis_ros.bags.compression import unpack_message
from rmpis_ros.bags.layouts import Layout, field_names, layouts, slots_in
from rmpis_ros.model.field_check import Slot
from rmpis_ros.simulation.messages import Fields


class _Candidate:
    """One layout, compiled when it is first tried."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.field_names = field_names(layout)

    @cached_property
    def store(self) -> Typestore:
        store = get_typestore(Stores.EMPTY)
        store.register(
            {
                name: ([], [(field, _unsigned(described)) for field, described in fields])
                for name, (_, fields) in self.layout.items()
            }
        )
        return store


class Decoder:
    """Decodes one type. It keeps to a layout for as long as messages fit it."""

    def __init__(self, name: str, definition: str) -> None:
        self.name = name
        self.layouts = layouts(name, definition)
        self._candidates = [_Candidate(layout) for layout in self.layouts]

    def slots_of(self, name: str) -> dict[str, Slot]:
        """The fields of a type, in the layout that the latest message fitted."""
        return slots_in(self._candidates[0].layout, name)

    def decode(self, raw: bytes) -> Any:
        """The message, or `ValueError`."""
        plain, complaint = unpack_message(raw), ""
        for candidate in self._candidates:
            try:
                message = candidate.store.deserialize_cdr(plain, self.name)
            except Exception as error:  # the decoder is generated code, and may raise anything
                complaint = complaint or str(error)
                continue
            if complaint:
                self._candidates.sort(key=lambda each: each is not candidate)
            return message
        raise ValueError(f"it fits no known layout of {self.name}: {complaint}")

    def translate(self, raw: bytes, local: Mapping[str, list[str]]) -> bytes | Fields:
        """A message for a ROS whose types have the `local` field names.

        That is its own bytes if the layouts agree or it cannot be decoded, and otherwise the
        fields that both layouts have.
        """
        try:
            raw = unpack_message(raw)
            message = self.decode(raw)
        except ValueError:
            return raw
        if self._candidates[0].field_names == local:
            return raw
        fields: Fields = _plain(message, local)
        return fields


def _unsigned(described: Any) -> Any:
    """A field with `byte` as `uint8`. rosbags reads a byte as signed, and rclpy does not."""
    kind, detail = described
    if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return kind, (_unsigned(detail[0]), detail[1])
    return (kind, ("uint8", 0)) if kind == Nodetype.BASE and detail[0] == "byte" else described


def _plain(value: Any, local: Mapping[str, list[str]]) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list):
        return [_plain(item, local) for item in value]
    if not hasattr(value, "__msgtype__"):
        return value
    shared = [name for name in local.get(value.__msgtype__, ()) if hasattr(value, name)]
    return {name: _plain(getattr(value, name), local) for name in shared}
