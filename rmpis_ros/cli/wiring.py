"""The flags that say where the selector is, shared by `replay` and `play`."""

import argparse

from rmpis_ros.bags.routes import Wiring, namespace_name
from rmpis_ros.cli.common import checked
from rmpis_ros.model.ros_names import topic_name


def add_wiring(parser: argparse.ArgumentParser) -> None:
    """Add `--namespace` and `--diagnostics-topic`."""
    parser.add_argument(
        "--namespace",
        type=checked(namespace_name),
        default=Wiring.namespace,
        help="the selector's namespace, in which the model's relative topics are (default /)",
    )
    parser.add_argument(
        "--diagnostics-topic",
        metavar="TOPIC",
        type=checked(topic_name),
        default=Wiring.diagnostics_topic,
        help="the selector's diagnostics topic (default %(default)s)",
    )


def wiring_of(arguments: argparse.Namespace) -> Wiring:
    """What those flags say."""
    return Wiring(arguments.namespace, arguments.diagnostics_topic)
