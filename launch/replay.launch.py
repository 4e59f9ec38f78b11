"""A bag played into the selector. It takes the arguments of selector.launch.py too.

ros2 launch rmpis_ros replay.launch.py model:=robot.yaml bag:=mission_bag
"""

import sys
from collections.abc import Mapping

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution, ThisLaunchFileDir

OUTPUTS = ("active_sensors", "classification", "markers")


def ros2_bag_play(arguments: Mapping[str, str]) -> list[str]:
    """The command for rosbag2's player, which cannot wait for subscribers and so is delayed."""
    node = "/".join(filter(None, [arguments["namespace"].strip("/"), "sensor_selector"]))
    return [
        *("ros2", "bag", "play", arguments["bag"]),
        *("--clock", "200", "--rate", arguments["speed"], "--delay", "5"),
        "--disable-keyboard-controls",
        # What a selector published during the recording must not pass for what this one does.
        "--remap",
        *(f"/{node}/{output}:=/{node}/recorded/{output}" for output in OUTPUTS),
    ]


def rmpis_play(arguments: Mapping[str, str]) -> list[str]:
    """The command for this package's player, which needs no rosbag2."""
    return [
        *(sys.executable, "-m", "rmpis_ros", "play", arguments["model"], arguments["bag"]),
        *("--speed", arguments["speed"], "--namespace", arguments["namespace"] or "/"),
        *("--diagnostics-topic", arguments["diagnostics_topic"] or "/diagnostics"),
    ]


PLAYERS = {"ros2": ros2_bag_play, "rmpis": rmpis_play}


def player(context: LaunchContext) -> list[ExecuteProcess]:
    """The player. Everything ends when it does."""
    arguments = context.launch_configurations
    command = PLAYERS[arguments["player"]](arguments)
    if arguments["loop"] == "true":
        command.append("--loop")
    ending = Shutdown(reason="the player has ended")
    return [ExecuteProcess(cmd=command, name="player", output="screen", on_exit=ending)]


def generate_launch_description() -> LaunchDescription:
    """The selector on the bag's clock, and a player."""
    selector = PathJoinSubstitution([ThisLaunchFileDir(), "selector.launch.py"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("model", description="The model file, or a shipped name."),
            DeclareLaunchArgument("bag", description="The bag to play."),
            DeclareLaunchArgument("speed", default_value="1.0", description="Times real time."),
            DeclareLaunchArgument(
                "loop",
                default_value="false",
                choices=["true", "false"],
                description="Start again at the end.",
            ),
            DeclareLaunchArgument(
                "player",
                default_value="ros2",
                choices=list(PLAYERS),
                description="`ros2 bag play`, or `rmpis play`.",
            ),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(selector),
                launch_arguments={"use_sim_time": "true"}.items(),
            ),
            OpaqueFunction(function=player),
        ]
    )
