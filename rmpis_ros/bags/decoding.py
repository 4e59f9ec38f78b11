"""From the bytes of one channel to messages, in whichever layout fits them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from rmpis_ros.bags.cdr import PADDING, Fit, read_cdr
from rmpis_ros.bags.compression import unpack_message
from rmpis_ros.bags.definitions import parse_definition, retyped
from rmpis_ros.bags.layouts import Layout, field_names, is_standard, kinds_in, layouts, slots_in
from rmpis_ros.model.field_check import Slot
from rmpis_ros.model.field_types import Fields

_SLACK = 8  # the most bytes that Fast DDS sets aside in vain for an empty array or a wstring


class _Candidate:
    """One layout, compiled when it is first tried."""

    def __init__(self, layout: Layout, is_recorded: bool) -> None:
        self.layout, self.is_recorded = layout, is_recorded
        self.field_names = field_names(layout)
        self._is_wide = "wstring" in kinds_in(layout)

    def fit(self, raw: bytes, name: str) -> Fit:
        """The message in this layout. It may raise anything, as rosbags runs generated code."""
        fit = read_cdr(raw, name, self.store, self._is_wide)
        if fit.spare > PADDING and not self._is_trusted:
            # An installed file may be of another version, which shows only as bytes left over.
            gaps = _gaps(fit.message, self._is_wide)
            if fit.spare > PADDING + _SLACK * gaps and any(raw[-fit.spare :]):
                raise ValueError(
                    f"{fit.spare} bytes are left over; the installed definition may be of "
                    "another version"
                )
        return fit

    @cached_property
    def _is_trusted(self) -> bool:
        return self.is_recorded or is_standard(self.layout)

    @cached_property
    def store(self) -> Typestore:
        store = get_typestore(Stores.EMPTY)
        types: Layout = {}
        for name, (_, fields) in self.layout.items():
            # rosbags reads a byte as signed, and rclpy does not.
            unsigned = [(field, retyped(kind, "byte", "uint8")) for field, kind in fields]
            types[name] = [], unsigned
        store.register(types)
        return store


class Decoder:
    """Decodes one type. It keeps to a layout for as long as messages fit it exactly.

    If every layout leaves bytes over, the bag's own is taken, or else the one that leaves fewest.
    """

    def __init__(self, name: str, definition: str) -> None:
        self.name = name
        self.layouts = layouts(name, definition)
        recorded = parse_definition(name, definition).get(name) if definition.strip() else None
        self._candidates = [
            _Candidate(layout, is_recorded=recorded is not None and layout is self.layouts[0])
            for layout in self.layouts
        ]

    def slots_of(self, name: str) -> dict[str, Slot]:
        """The fields of a type, in the layout that the latest message fitted."""
        return slots_in(self._candidates[0].layout, name)

    def decode(self, raw: bytes) -> Any:
        """The message, or `ValueError`."""
        return self._fit(unpack_message(raw)).message

    def translate(self, raw: bytes, local: Mapping[str, list[str]]) -> bytes | Fields:
        """A message for a ROS whose types have the `local` field names.

        That is its own bytes if any ROS reads them in that layout or it cannot be decoded, and
        otherwise the fields that both layouts have.
        """
        try:
            raw = unpack_message(raw)
            fit = self._fit(raw)
        except ValueError:
            return raw
        if fit.is_native and self._candidates[0].field_names == local:
            return raw[: -fit.spare] if fit.spare > PADDING else raw
        fields: Fields = _plain(fit.message, local)
        return fields

    def _fit(self, raw: bytes) -> Fit:
        """The best reading of a message. Its layout becomes the first."""
        fits, complaint = [], ""
        for candidate in self._candidates:
            try:
                fit = candidate.fit(raw, self.name)
            except Exception as error:
                complaint = complaint or str(error)
                continue
            if fit.spare <= PADDING:
                break
            fits.append((candidate, fit))
        else:
            if not fits:
                raise ValueError(f"it fits no known layout of {self.name}: {complaint}")
            candidate, fit = min(fits, key=lambda each: (not each[0].is_recorded, each[1].spare))
        if candidate is not self._candidates[0]:
            self._candidates.sort(key=lambda each: each is not candidate)
        return fit


def _gaps(value: Any, with_texts: bool) -> int:
    """How many empty arrays of numbers, and perhaps texts, there are within a value."""
    if isinstance(value, list) or hasattr(value, "__msgtype__"):
        items = value if isinstance(value, list) else vars(value).values()
        return sum(_gaps(item, with_texts) for item in items)
    return not value.size if isinstance(value, np.ndarray) else with_texts and type(value) is str


def _plain(value: Any, local: Mapping[str, list[str]]) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list):
        return [_plain(item, local) for item in value]
    if not hasattr(value, "__msgtype__"):
        return value
    shared = [name for name in local.get(value.__msgtype__, ()) if hasattr(value, name)]
    return {name: _plain(getattr(value, name), local) for name in shared}
