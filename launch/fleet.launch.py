"""A selector on each vessel, and one over the sensors of the whole fleet.

ros2 launch rmpis_ros fleet.launch.py                          everything, simulated
ros2 launch rmpis_ros fleet.launch.py vessels:=alpha fleet:=false simulate:=false   on one vessel
"""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from rmpis_ros.errors import InputError
from rmpis_ros.ros.launching import checking
from rmpis_ros.sources.routes import namespace_name


def shipped(*parts: str) -> PathJoinSubstitution:
    """A file of this package."""
    return PathJoinSubstitution([FindPackageShare("rmpis_ros"), *parts])


def include(name: str, **arguments: str) -> GroupAction:
    """Another launch file, in a group so that its arguments do not reach the next one."""
    source = PythonLaunchDescriptionSource(shipped("launch", name))
    return GroupAction([IncludeLaunchDescription(source, launch_arguments=arguments.items())])


def namespaces(vessels: str) -> list[str]:
    """The namespace of each vessel in a list."""
    return [namespace_name(vessel) for vessel in vessels.replace(",", " ").split()]


def selectors(context: LaunchContext) -> list[Action]:
    """Each selector reports on `diagnostics` in its own namespace."""
    arguments = context.launch_configurations
    on_vessel = "maritime.launch.py" if arguments["simulate"] == "true" else "selector.launch.py"
    actions = [
        include(
            on_vessel,
            namespace=vessel,
            model=arguments["vessel_model"],
            diagnostics_topic="diagnostics",
            seed=str(seed),
        )
        for seed, vessel in enumerate(namespaces(arguments["vessels"]))
    ]
    if arguments["fleet"] == "true":
        actions.append(
            include(
                "selector.launch.py",
                namespace="fleet",
                model=arguments["fleet_model"],
                diagnostics_topic="diagnostics",
            )
        )
    if not actions:
        raise InputError("there is nothing to start; name a vessel, or give fleet:=true")
    return actions


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the selectors that they describe."""
    switches = {
        "fleet": "Start the selector over the whole fleet, in the namespace fleet.",
        "simulate": "Start a simulator on each vessel.",
    }
    files = {
        "vessel_model": ("vessel.yaml", "The model of one vessel, with relative topics."),
        "fleet_model": ("fleet.yaml", "The model of all the vessels' sensors."),
        "scenario": ("scenario.yaml", "What the simulators act out."),
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "vessels",
                default_value="alpha,bravo,charlie",
                description="The vessels' namespaces, separated by commas.",
            ),
            *(
                DeclareLaunchArgument(
                    name, default_value="true", choices=["true", "false"], description=text
                )
                for name, text in switches.items()
            ),
            *(
                DeclareLaunchArgument(
                    name, default_value=shipped("config", "fleet", file), description=text
                )
                for name, (file, text) in files.items()
            ),
            checking(vessels=namespaces),
            OpaqueFunction(function=selectors),
        ]
    )
