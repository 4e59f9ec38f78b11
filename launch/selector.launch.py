"""The selector alone.

ros2 launch rmpis_ros selector.launch.py model:=robot.yaml namespace:=boat
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import LifecycleNode
from launch_ros.substitutions import FindPackageShare

from rmpis_ros.ros.launching import node_parameters

OVERRIDES = {
    "model": (str, "The model file, or a shipped model's name."),
    "use_sim_time": (bool, "true to follow /clock."),
    "autostart": (bool, "false to leave the transitions to a lifecycle manager."),
    "diagnostics_topic": (str, "Where statuses come in and go out."),
}


def selector(context: LaunchContext) -> list[LifecycleNode]:
    """The node. An argument that is not given leaves the parameter file's value alone."""
    arguments = context.launch_configurations
    kinds = {name: kind for name, (kind, _) in OVERRIDES.items()}
    node = LifecycleNode(
        package="rmpis_ros",
        executable="selector",
        name="sensor_selector",
        namespace=arguments["namespace"],
        parameters=node_parameters(arguments, kinds),
        respawn=arguments["respawn"] == "true",
        respawn_delay=1.0,
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    """The arguments, and the node that they describe."""
    shipped = PathJoinSubstitution([FindPackageShare("rmpis_ros"), "config", "selector.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="", description="The namespace."),
            DeclareLaunchArgument(
                "params_file", default_value=shipped, description="The parameter file."
            ),
            *(
                DeclareLaunchArgument(
                    name, default_value="", description=f"{text} Overrides params_file."
                )
                for name, (_, text) in OVERRIDES.items()
            ),
            DeclareLaunchArgument(
                "respawn",
                default_value="false",
                choices=["true", "false"],
                description="Start the selector again if it dies.",
            ),
            OpaqueFunction(function=selector),
        ]
    )
