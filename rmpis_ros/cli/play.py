"""Publish a bag or a table to a running selector, with its time on /clock.

Start the selector with use_sim_time, so that it follows that clock at any speed.
A table's columns match sensors by name, and its rows come at the fastest sensor's `rate`.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rmpis_ros.bags.folder import is_bag
from rmpis_ros.bags.records import EPOCH
from rmpis_ros.cli.address import add_address, address_of
from rmpis_ros.cli.common import add_model, checked, open_model, warn
from rmpis_ros.errors import InputError
from rmpis_ros.files.scalars import NON_NEGATIVE, POSITIVE
from rmpis_ros.model.types import Model
from rmpis_ros.ros.player.table_messages import TableMessages
from rmpis_ros.sources.routes import Address, Route, plan_routes

if TYPE_CHECKING:
    from rmpis_ros.ros.player.node import Outgoing

EXAMPLE = "rmpis play maritime mission_bag --speed 2"


class _Source(NamedTuple):
    routes: list[Route]
    start: int
    messages: Callable[[], Iterable["Outgoing"]]
    """Gives them afresh for each loop."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_model(parser)
    parser.add_argument(
        "source", metavar="TABLE|BAG", type=Path, help="a table, a rosbag2 folder or one file of it"
    )
    parser.add_argument(
        "--speed", type=checked(POSITIVE), default=1.0, help="times real time (default 1)"
    )
    parser.add_argument("--loop", action="store_true", help="start again at the end, until Ctrl-C")
    parser.add_argument(
        "--wait",
        metavar="S",
        type=checked(NON_NEGATIVE),
        default=20.0,
        help="seconds to wait for subscribers (default %(default)g); 0 plays to nobody too",
    )
    parser.add_argument("--encoding", help="a table's code page, such as cp1252, if not Unicode")
    add_address(parser)


def run(arguments: argparse.Namespace) -> int:
    """Wait for subscribers, then play."""
    from rmpis_ros.ros.player.node import open_player

    model = open_model(arguments.model)
    address = address_of(arguments, model)
    with ExitStack() as stack:
        if is_bag(arguments.source):
            source = _open_bag(model, arguments.source, address, stack)
        else:
            source = _open_table(model, arguments.source, address, arguments.encoding)
        types = {route.topic: route.type for route in source.routes}
        player = stack.enter_context(open_player(types, arguments.speed))
        if arguments.wait:
            topics = [route.topic for route in source.routes if route.sensors]
            _say(f"waiting up to {arguments.wait:g} s for subscribers")
            unheard = player.wait(topics, address.resolve("~/active_sensors"), arguments.wait)
            if not player.stopped:
                _check_heard(unheard, topics, arguments.wait)
        while not player.stopped:
            _say(f"playing at {arguments.speed:g} times real time")
            player.play(source.start, source.messages())
            if not arguments.loop:
                break
    print(f"published {player.published:,} messages")
    return 0


def _open_bag(model: Model, path: Path, address: Address, stack: ExitStack) -> _Source:
    from rmpis_ros.bags.bag import open_bag
    from rmpis_ros.replaying.feed import Feed
    from rmpis_ros.ros.player.node import local_fields

    bag = stack.enter_context(open_bag(path))
    feed = Feed(model, bag, address)
    told = [*bag.warnings, *feed.lacks()]
    for warning in told:
        warn(warning)

    @stack.callback
    def tell_of_damage_found_since() -> None:
        for warning in bag.damage:
            if warning not in told:
                warn(warning)

    routes = [inlet.route for inlet in feed.inlets.values()]
    local = {route.type: local_fields(route.type) for route in routes}

    def messages() -> Iterator["Outgoing"]:
        for time, (route, decoder, *_), raw in feed:
            yield (
                bag.start + round(time * 1e9),
                route.topic,
                decoder.translate(raw, local[route.type]),
            )

    return _Source(routes, bag.start, messages)


def _open_table(model: Model, path: Path, address: Address, encoding: str | None) -> _Source:
    from rmpis_ros.ros.message_types import sensor_class

    for sensor in model.sensors:
        sensor_class(sensor)  # raises if a field path does not fit its type
    planned = plan_routes(model, address.diagnostics_topic, address.resolve)
    routes = [route for route in planned if route.sensors]
    return _Source(routes, EPOCH, TableMessages(model, path, routes, encoding, warn).__iter__)


def _check_heard(unheard: list[str], topics: list[str], waited: float) -> None:
    if len(unheard) == len(topics):
        raise InputError(
            f"nothing subscribed to {topics[0]} or any other sensor's topic in {waited:g} s; "
            "start the selector with the same model, namespace and ROS_DOMAIN_ID, or give --wait 0"
        )
    if unheard:
        more = f" and {len(unheard) - 5} more" if unheard[5:] else ""
        warn(f"nothing subscribes to {', '.join(unheard[:5])}{more}")


def _say(news: str) -> None:
    print(f"rmpis: {news}", file=sys.stderr)
