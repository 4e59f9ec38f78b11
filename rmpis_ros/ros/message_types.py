"""Importing the message types that a model names, and nothing else."""

import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rmpis_ros.errors import InputError, quoted, unknown
from rmpis_ros.model.field_path import FieldPath
from rmpis_ros.model.ros_names import message_type
from rmpis_ros.model.types import Sensor

_ARRAY = re.compile(r"sequence<(.+?)(?:, \d+)?>|(.+)\[(\d+)\]")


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
    key = "type"
    try:
        found = message_class(sensor.type)
        for key, path in (("field", sensor.field), ("track_field", sensor.track_field)):
            if path is not None:
                _check_path(found, path, allow_uuid=key == "track_field")
    except InputError as error:
        raise InputError(f"sensors[{sensor.name}].{key}: {error}") from None
    return found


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


def _check_path(found: Any, path: FieldPath, allow_uuid: bool) -> None:
    kind = f"{found.__module__.partition('.')[0]}/{found.__name__}"
    for step in path.steps:
        array = _ARRAY.fullmatch(kind)
        if not isinstance(step, str):
            if array is None:
                raise InputError(f"{quoted(path)} indexes a {kind}, which is no array")
            if array[3] and step is not None and not -int(array[3]) <= step < int(array[3]):
                raise InputError(f"{quoted(path)} indexes past the end of a {kind}")
            kind = array[1] or array[2]
        elif array is not None:
            raise InputError(
                f"{quoted(path)} passes through an array; add [0] or [] before .{step}"
            )
        elif "/" not in kind:
            raise InputError(f"{quoted(path)} goes on past a {kind}; remove .{step}")
        else:
            fields = message_class(kind).get_fields_and_field_types()
            if step not in fields:
                raise InputError(unknown(f"{kind} field", step, fields))
            kind = fields[step]
    if _ARRAY.fullmatch(kind):
        if not (allow_uuid and kind == "uint8[16]"):
            raise InputError(f"{quoted(path)} is an array; add [0] for one element or [] for each")
    elif "/" in kind:
        fields = ", ".join(message_class(kind).get_fields_and_field_types())
        raise InputError(f"{quoted(path)} is a whole {kind}; add one of its fields: {fields}")
