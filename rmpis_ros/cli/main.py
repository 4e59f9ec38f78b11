"""The entry point: picks a subcommand, and turns bad input into a message and exit code 2.

A subcommand is the module of its name in this folder. It has `EXAMPLE`, `add_arguments(parser)`
and `run(arguments)`, and its docstring is its help. Only the chosen one is imported, which
keeps `rmpis --help` instant. It imports optional packages inside `run`, so that its help needs
no extra.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from rmpis_ros import __version__
from rmpis_ros.errors import InputError, missing_extra, printable

COMMANDS = {
    "demo": "watch the selector and the simulator at work",
    "select": "choose the sensors that best survive the worst loss",
    "sweep": "tabulate the risk against budget and failures",
    "fit": "make a model from a labelled table",
    "evaluate": "measure a model's error on a labelled table",
    "check": "see whether a model fits the real topics, in a bag or live",
    "play": "publish a table or a bag to a running selector",
    "simulate": "write a scenario to a bag",
    "replay": "run a bag through the engine, without ROS",
    "study": "run the paper's experiments",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run `rmpis`, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        arguments = _parser(chosen=words[0] if words else None).parse_args(words)
        code: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except ModuleNotFoundError as error:
        return _fail(missing_extra(error))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone. Without this, Python complains again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code


def _fail(message: str) -> int:
    print(f"rmpis: error: {printable(message)}", file=sys.stderr)
    return 2


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rmpis",
        description="Robust sensor selection and penalty-aware classification for ROS 2.",
        epilog="`rmpis COMMAND --help` gives a command's options and an example.",
    )
    parser.add_argument("--version", action="version", version=f"rmpis {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        if name == chosen:
            module = import_module(f"rmpis_ros.cli.{name}")
            command.description = module.__doc__
            command.epilog = f"example:\n  {module.EXAMPLE}"
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
