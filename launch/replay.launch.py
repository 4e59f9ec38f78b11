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
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution, ThisLaunchFileDir

from rmpis_ros.files.scalars import POSITIVE
from rmpis_ros.ros.launching import checking, end_with_process, existing, fail_with_process, require
from rmpis_ros.sources.routes import Address, namespace_name

OUTPUTS = ("active_sensors", "classification", "label", "markers")


def selector_topic(arguments: Mapping[str, str], name: str) -> str:
    """The full name of one of the selector's own topics."""
    return Address(namespace_name(arguments["namespace"])).resolve(f"~/{name}")


def ros2_bag_play(arguments: Mapping[str, str]) -> list[str]:
    """The command for rosbag2's player. `rmpis_ros.ros.player.resume` says why it is paused."""
    return [
        *("ros2", "bag", "play", arguments["bag"]),
        *("--clock", "200", "--rate", arguments["speed"], "--start-paused"),
        "--disable-keyboard-controls",
        # What a selector published during the recording must not pass for what this one does.
        "--remap",
        *(
            f"{selector_topic(arguments, name)}:={selector_topic(arguments, f'recorded/{name}')}"
            for name in OUTPUTS
        ),
    ]


def rmpis_play(arguments: Mapping[str, str]) -> list[str]:
    """The command for this package's player, which needs no rosbag2."""
    return [
        *(sys.executable, "-m", "rmpis_ros", "play", arguments["model"], arguments["bag"]),
        *("--speed", arguments["speed"], "--namespace", arguments["namespace"] or "/"),
        *("--diagnostics-topic", arguments["diagnostics_topic"] or "/diagnostics"),
    ]


PLAYERS = {"ros2": ros2_bag_play, "rmpis": rmpis_play}


def installed(player: str) -> None:
    """A check that this player can be run."""
    if player == "ros2":
        require("ros2bag", "rosbag2_interfaces", otherwise="player:=rmpis")


def player(context: LaunchContext) -> list[ExecuteProcess]:
    """The player. Everything ends when it does."""
    arguments = context.launch_configurations
    command = PLAYERS[arguments["player"]](arguments)
    if arguments["loop"] == "true":
        command.append("--loop")
    actions = [
        ExecuteProcess(cmd=command, name="player", output="screen", on_exit=end_with_process)
    ]
    if arguments["player"] == "ros2":
        topic = selector_topic(arguments, "active_sensors")
        resume = [sys.executable, "-m", "rmpis_ros.ros.player.resume", topic]
        actions.append(
            ExecuteProcess(cmd=resume, name="resume", output="screen", on_exit=fail_with_process)
        )
    return actions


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
            checking(bag=existing, speed=POSITIVE, player=installed),
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(selector),
                launch_arguments={"use_sim_time": "true"}.items(),
            ),
            OpaqueFunction(function=player),
        ]
    )
