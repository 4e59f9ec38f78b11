"""The selector with the simulator. It takes the arguments of selector.launch.py too.

ros2 launch rmpis_ros maritime.launch.py
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution, ThisLaunchFileDir
from launch_ros.actions import Node

from rmpis_ros.ros.launching import checking, end_with_process, node_parameters, optional


def simulator(context: LaunchContext) -> list[Node]:
    """The simulator, on the selector's model, clock and diagnostics topic."""
    arguments = context.launch_configurations
    kinds = {
        "model": str,
        "scenario": str,
        "seed": int,
        "use_sim_time": bool,
        "diagnostics_topic": str,
    }
    node = Node(
        package="rmpis_ros",
        executable="simulator",
        name="maritime_simulator",
        namespace=arguments["namespace"],
        parameters=node_parameters(arguments, kinds),
        on_exit=end_with_process if arguments["required"] == "true" else None,
        output="screen",
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    """Both nodes."""
    selector = PathJoinSubstitution([ThisLaunchFileDir(), "selector.launch.py"])
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "model", default_value="maritime", description="The model of both nodes."
            ),
            DeclareLaunchArgument(
                "scenario",
                default_value="",
                description="The scenario file. If not given, one that suits the model.",
            ),
            DeclareLaunchArgument(
                "seed", default_value="", description="Overrides the scenario's seed."
            ),
            checking(seed=optional(int)),
            IncludeLaunchDescription(PythonLaunchDescriptionSource(selector)),
            OpaqueFunction(function=simulator),
        ]
    )
