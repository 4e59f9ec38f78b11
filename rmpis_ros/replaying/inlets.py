"""How each of a bag's channels is decoded, and for whom."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rmpis_ros.bags.decoding import Decoder
from rmpis_ros.bags.layouts import NO_DEFINITION, check_sensor
from rmpis_ros.bags.records import Channel
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.model.sensor import Sensor
from rmpis_ros.sources.field_picker import FieldPicker
from rmpis_ros.sources.routes import DIAGNOSTIC_ARRAY, Route


class Inlet(NamedTuple):
    """One channel's way in."""

    sensors: list[str]
    decode: Callable[[bytes], Any]
    statuses: Route | None
    """The route, if it carries diagnostics or ground truth."""
    geometry: Route | None
    """The route, if it carries transforms or a calibration."""


def open_inlets(
    routes: Mapping[Channel, Route],
    truth_topic: str,
    unreadable: Callable[[Sensor, InputError], None],
) -> dict[Channel, Inlet]:
    """An inlet for each channel. `unreadable` hears of each sensor that cannot read its own."""
    decoders: dict[tuple[str, str], Decoder] = {}
    inlets = {}
    for channel, route in routes.items():
        key = route.type, channel.definition
        if key not in decoders:
            decoders[key] = Decoder(*key)
        decoder = decoders[key]
        for sensor in route.sensors:
            try:
                _check_readable(sensor, channel, decoder)
            except InputError as error:
                unreadable(sensor, error)
        is_truth = (route.topic, route.type) == (truth_topic, DIAGNOSTIC_ARRAY)
        statuses = route if route.diagnostics or is_truth else None
        picker = FieldPicker(route.type, route.paths, decoder.decode, decoder.slots_of)
        names = [sensor.name for sensor in route.sensors]
        geometry = route if route.has_geometry else None
        inlets[channel] = Inlet(names, (decoder if statuses else picker).decode, statuses, geometry)
    return inlets


def _check_readable(sensor: Sensor, channel: Channel, decoder: Decoder) -> None:
    owner = f"sensor {quoted(sensor.name)}"
    if channel.serialization != "cdr":
        raise InputError(
            f"{owner}: {channel.topic} is serialised as {quoted(channel.serialization)}; "
            "only cdr can be read"
        )
    if not decoder.layouts:
        raise InputError(
            f"{owner}: the bag has no usable definition of {sensor.source.type}; {NO_DEFINITION}"
        )
    check_sensor(decoder.layouts, sensor)
