"""The selector's parameters: each declared once, and checked before it changes anything."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.parameter import Parameter

from rmpis_ros.engine.settings import SETTING_KEYS, Settings, check_setting
from rmpis_ros.errors import InputError, printable
from rmpis_ros.files.document import Key
from rmpis_ros.files.scalars import Flag, Text
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.ros.process import warn_of_misspelt
from rmpis_ros.sources.routes import DIAGNOSTICS_TOPIC

WIRING_KEYS = (
    Key("model", Text(), None, "The model file's path, or a shipped name such as `maritime`."),
    Key("autostart", Flag(), True, "Configure and activate without a lifecycle manager."),
    Key("diagnostics_topic", topic_name, DIAGNOSTICS_TOPIC, "Where statuses come in and go out."),
    Key("marker_frame", Text(), "map", "The frame in which `~/markers` are drawn."),
)
"""The parameters that are read when the node is configured."""

_WIRING = {key.name: key for key in WIRING_KEYS}


class Parameters:
    """Declares the parameters on a node, and keeps what the user has set."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._showing = False
        self.wiring = {key.name: key.default for key in WIRING_KEYS}
        self.overrides: dict[str, object] = {}
        self.apply: Callable[[dict[str, object]], None] | None = None
        """While the node is configured: puts new settings into effect, or raises `InputError`."""
        given = []
        for key in (*WIRING_KEYS, *SETTING_KEYS):
            # Dynamic typing, so that 50 will do for 50.0.
            descriptor = ParameterDescriptor(description=key.text, dynamic_typing=True)
            parameter = node.declare_parameter(key.name, _for_ros(key.default), descriptor)
            if parameter.value not in (None, ""):
                given.append(parameter)
        self._set(given)
        warn_of_misspelt(node)
        node.add_on_set_parameters_callback(self._on_set)

    def show(self, settings: Settings) -> None:
        """Let `ros2 param get` give the model's values for the settings that were not set."""
        self._showing = True
        try:
            self._node.set_parameters(
                [
                    Parameter(key.name, value=_for_ros(getattr(settings, key.name), "none"))
                    for key in SETTING_KEYS
                    if key.name not in self.overrides
                ]
            )
        finally:
            self._showing = False

    def _on_set(self, parameters: list[Any]) -> Any:
        try:
            if not self._showing:
                self._set(parameters)
        except InputError as error:
            reason = printable(str(error))
            self._node.get_logger().warning(f"parameter refused: {reason}")
            return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _set(self, parameters: list[Any]) -> None:
        wiring, settings = {}, {}
        for parameter in parameters:
            if parameter.name in _WIRING:
                wiring[parameter.name] = self._check_wiring(parameter.name, parameter.value)
            elif any(key.name == parameter.name for key in SETTING_KEYS):
                settings[parameter.name] = check_setting(parameter.name, parameter.value)
        if settings and self.apply is not None:
            self.apply(settings)
        self.wiring |= wiring
        self.overrides |= settings

    def _check_wiring(self, name: str, value: object) -> object:
        checked = _WIRING[name].check(value)
        if self.apply is not None and checked != self.wiring[name]:
            raise InputError(f"{name}: is read on configure; clean the node up before changing it")
        return checked


def _for_ros(value: object, none: object = None) -> object:
    """ROS gives an empty list no type, so one empty name stands for none."""
    if value is None:
        return none
    return (list(value) or [""]) if isinstance(value, tuple) else value
