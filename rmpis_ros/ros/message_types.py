"""Importing the message types that a model names, and nothing else."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rosidl_parser.definition import AbstractNestedType, AbstractString, BasicType, NamespacedType

from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.model.field_check import Slot, check_fields
from rmpis_ros.model.ros_names import message_type
from rmpis_ros.model.sensor import Sensor

_MSG_SPELLINGS = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}


def message_class(name: str) -> Any:
    """The class of a type such as `sensor_msgs/msg/Range`."""
    package, _, short_name = message_type(name).split("/")
    if not _is_message_package(package):
        raise InputError(
            f"no message package {quoted(package)} is installed; "
            "install it, or source the workspace that builds it"
        )
    classes = {
        each: value
        for each, value in vars(import_module(f"{package}.msg")).items()
        if hasattr(value, "get_fields_and_field_types")
    }
    if short_name not in classes:
        raise InputError(unknown(f"{package} message", short_name, classes))
    return classes[short_name]


def sensor_class(sensor: Sensor) -> Any:
    """The class of a sensor's messages, once its field paths are known to fit it."""
    try:
        found = message_class(sensor.source.type)
    except InputError as error:
        raise InputError(f"sensors[{sensor.name}].type: {error}") from None
    check_fields(sensor, slots_of)
    return found


@cache
def slots_of(name: str) -> dict[str, Slot]:
    """The fields of a type in this ROS, in order."""
    found = message_class(name)
    return dict(zip(found.get_fields_and_field_types(), map(_slot, found.SLOT_TYPES), strict=True))


def _slot(described: Any) -> Slot:
    if isinstance(described, AbstractNestedType):
        return Slot(_slot(described.value_type).kind, True, getattr(described, "size", None))
    if isinstance(described, NamespacedType):
        return Slot("/".join(described.namespaced_name()))
    if isinstance(described, BasicType):
        return Slot(_MSG_SPELLINGS.get(described.typename, described.typename))
    return Slot("string" if isinstance(described, AbstractString) else "wstring")


def _is_message_package(package: str) -> bool:
    """Look for the type support that rosidl generates. Importing would run the package's code."""
    try:
        spec = find_spec(package)
    except ValueError:
        return False
    folders = map(Path, spec.submodule_search_locations or ()) if spec else ()
    return any(
        (folder / "msg").is_dir() and any(folder.glob(f"{package}_s__rosidl_typesupport*"))
        for folder in folders
    )
