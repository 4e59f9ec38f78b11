"""The selector alone.

ros2 launch rmpis_ros selector.launch.py model:=robot.yaml namespace:=boat
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import LifecycleNode, Node
from launch_ros.substitutions import FindPackageShare

from rmpis_ros.ros.launching import checking, end_with_process, existing, node_parameters, optional
from rmpis_ros.sources.routes import namespace_name

OVERRIDES = {
    "model": (str, "The model file, or a shipped model's name."),
    "use_sim_time": (bool, "true to follow /clock."),
    "autostart": (bool, "false to leave the transitions to a lifecycle manager."),
    "diagnostics_topic": (str, "Where statuses come in and go out."),
}


def selector(context: LaunchContext) -> list[Node]:
    """The node. An argument that is not given leaves the parameter file's value alone."""
    arguments = context.launch_configurations
    kinds = {name: kind for name, (kind, _) in OVERRIDES.items()}
    respawn = arguments["respawn"] == "true"
    # LifecycleNode lets a launch file that includes this one drive the transitions. But with it
    # a second Shutdown, such as ros_gz_sim's after Ctrl-C, makes the launch fail.
    action = LifecycleNode if arguments["autostart"].lower() == "false" else Node
    node = action(
        package="rmpis_ros",
        executable="selector",
        name="sensor_selector",
        namespace=arguments["namespace"],
        parameters=node_parameters(arguments, kinds),
        respawn=respawn,
        respawn_delay=1.0,
        on_exit=end_with_process if arguments["required"] == "true" and not respawn else None,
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
            DeclareLaunchArgument(
                "required",
                default_value="true",
                choices=["true", "false"],
                description="false to let the rest of the launch go on if a node ends.",
            ),
            checking(
                namespace=namespace_name,
                params_file=existing,
                **{name: optional(kind) for name, (kind, _) in OVERRIDES.items()},
            ),
            OpaqueFunction(function=selector),
        ]
    )
