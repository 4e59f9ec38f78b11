"""What the benchmarks on labelled tables share: the tables, and the command."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from common import reference_file

from rmpis_ros.cli.main import main


def reference_table(name: str) -> Path:
    """A table of the reference data."""
    return reference_file(f"tables/{name}.csv")


def rmpis(*words: object) -> dict[str, Any]:
    """Run a command as a user would, and return its JSON."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([*map(str, words), "--json"])
    if code:
        sys.exit(err.getvalue())
    result: dict[str, Any] = json.loads(out.getvalue())
    return result
