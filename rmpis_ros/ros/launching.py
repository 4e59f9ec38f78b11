"""What the launch files share."""

from collections.abc import Mapping
from typing import Any

from launch.substitutions import TextSubstitution
from launch_ros.parameter_descriptions import ParameterValue


def node_parameters(arguments: Mapping[str, str], kinds: Mapping[str, type]) -> list[Any]:
    """The parameter file, and over it each of these arguments that was given, in its type."""
    overrides = {
        name: ParameterValue(TextSubstitution(text=arguments[name]), value_type=kind)
        for name, kind in kinds.items()
        if arguments[name]
    }
    return [arguments["params_file"], *([overrides] if overrides else [])]
