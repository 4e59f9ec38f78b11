"""The flags that say where the selector is, shared by `replay`, `check` and `play`."""

import argparse
from dataclasses import replace

from rmpis_ros.cli.common import checked
from rmpis_ros.errors import InputError
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.model.types import Model
from rmpis_ros.simulation.messages import GROUND_TRUTH_TOPIC
from rmpis_ros.sources.routes import TF_STATIC_TOPIC, TF_TOPIC, Address, namespace_name, remap_rule


def add_address(parser: argparse.ArgumentParser) -> None:
    """Add `--namespace`, `--diagnostics-topic` and `--remap`."""
    parser.add_argument(
        "--namespace",
        type=checked(namespace_name),
        default=Address.namespace,
        help="the selector's namespace, in which the model's relative topics are (default /)",
    )
    parser.add_argument(
        "--diagnostics-topic",
        metavar="TOPIC",
        type=checked(topic_name),
        default=Address.diagnostics_topic,
        help="the selector's diagnostics topic (default %(default)s)",
    )
    parser.add_argument(
        "--remap",
        metavar="FROM:=TO",
        type=checked(remap_rule),
        nargs="+",
        action="extend",
        default=[],
        help="use the topic TO where the model says FROM",
    )


def add_sim_time(parser: argparse.ArgumentParser) -> None:
    """Add `--use-sim-time`."""
    parser.add_argument(
        "--use-sim-time",
        action="store_true",
        help="go by the bag's /clock, as such a selector does",
    )


def address_of(arguments: argparse.Namespace, model: Model | None) -> Address:
    """What those flags say. With no model yet, only transforms can be remapped."""
    use_sim_time = getattr(arguments, "use_sim_time", False)
    address = Address(arguments.namespace, arguments.diagnostics_topic, (), use_sim_time)
    if model is None:
        if any(old not in (TF_TOPIC, TF_STATIC_TOPIC) for old, _ in arguments.remap):
            raise InputError(
                "--remap goes with --like, or is of /tf; a new model names the bag's own topics"
            )
        return replace(address, remap=tuple(arguments.remap))
    return address.remapped(arguments.remap, model, GROUND_TRUTH_TOPIC)
