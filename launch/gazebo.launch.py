"""Gazebo Sim, its bridge and both nodes. It takes the arguments of maritime.launch.py too.

ros2 launch rmpis_ros gazebo.launch.py gz_args:="-r -s --headless-rendering"
"""

import shlex
from pathlib import Path

from ament_index_python import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnProcessExit, OnProcessStart, OnShutdown
from launch.events.process import ProcessStarted
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from rmpis_ros.ros.launching import (
    checking,
    end_with_process,
    existing,
    fail_with_process,
    interrupt_children,
    require,
)

FILES = {
    "world": ("world.sdf", "The world."),
    "bridge": ("bridge.yaml", "The configuration of ros_gz_bridge."),
    "model": ("model.yaml", "The model of both nodes."),
    "scenario": ("scenario.yaml", "What each vessel is, and how far each sensor sees."),
}


def include(package: str, name: str, **arguments: str) -> IncludeLaunchDescription:
    """A package's launch file."""
    path = Path(get_package_share_directory(package), "launch", name)
    source = PythonLaunchDescriptionSource(str(path))
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())


def prerequisites(context: LaunchContext) -> list[Action]:
    """Refuse to start without what Gazebo and the bridge need."""
    if context.launch_configurations["gazebo"] == "false":
        return []
    require("ros_gz_sim", "ros_gz_bridge", otherwise="gazebo:=false to start the nodes alone")
    return [checking(bridge=existing)]


def tie_to_gazebo(event: ProcessStarted, context: LaunchContext) -> list[Action]:
    """Have Gazebo and the launch end together.

    ros_gz_sim starts it through a shell, so it would outlive a launch that a node has ended. And
    it ends the launch when Gazebo ends, but with exit code 0 even after a crash.
    """
    # Humble's has named the process after its command, `ruby $(which ign) gazebo`.
    if not event.process_name.rpartition("-")[0].endswith("gazebo"):
        return []
    handlers = (
        OnProcessExit(target_action=event.action, on_exit=fail_with_process),
        OnShutdown(on_shutdown=lambda *_: interrupt_children(event.pid)),
    )
    return [RegisterEventHandler(each) for each in handlers]


def gazebo(context: LaunchContext) -> list[Action]:
    """Gazebo and the bridge. Everything ends when either does."""
    arguments = context.launch_configurations
    if arguments["gazebo"] == "false":
        return []
    # ros_gz_sim hands these to a shell.
    words = f"{arguments['gz_args']} {shlex.quote(arguments['world'])}"
    return [
        RegisterEventHandler(OnProcessStart(on_start=tie_to_gazebo)),
        include("ros_gz_sim", "gz_sim.launch.py", gz_args=words, on_exit_shutdown="true"),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=arguments["namespace"],
            parameters=[{"config_file": arguments["bridge"]}],
            on_exit=end_with_process,
            output="screen",
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    """The nodes on Gazebo's clock, and Gazebo."""
    shipped = Path(get_package_share_directory("rmpis_ros"), "config", "gazebo")
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=str(shipped / file), description=text)
                for name, (file, text) in FILES.items()
            ),
            DeclareLaunchArgument(
                "gz_args",
                default_value="-r",
                description="Options of `gz sim`. -r starts it running.",
            ),
            DeclareLaunchArgument(
                "gazebo",
                default_value="true",
                choices=["true", "false"],
                description="false if Gazebo and the bridge are started elsewhere.",
            ),
            OpaqueFunction(function=prerequisites),
            include("rmpis_ros", "maritime.launch.py", use_sim_time="true"),
            OpaqueFunction(function=gazebo),
        ]
    )
