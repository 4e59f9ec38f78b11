"""The flags that say where the selector is, shared by `replay` and `play`."""

import argparse

from rmpis_ros.cli.common import checked
from rmpis_ros.model.ros_names import topic_name
from rmpis_ros.runtime.routes import Address, namespace_name


def add_address(parser: argparse.ArgumentParser) -> None:
    """Add `--namespace` and `--diagnostics-topic`."""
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


def address_of(arguments: argparse.Namespace) -> Address:
    """What those flags say."""
    return Address(arguments.namespace, arguments.diagnostics_topic)
