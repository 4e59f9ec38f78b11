"""Keeping the docs' tables of keys, and their commands, in step with the code."""

import re
import shlex

from rmpis_ros.files.document import REQUIRED
from support.models import ROOT


def documented_row(key):
    """The row that a page must have: | `key` | default | meaning |."""
    if key.default is REQUIRED:
        default = "required"
    elif key.default is None or key.default == ():
        default = "none"
    elif isinstance(key.default, bool):
        default = f"`{str(key.default).lower()}`"
    elif isinstance(key.default, float):
        default = f"`{key.default:g}`"
    else:
        default = f"`{key.default}`"
    return f"| `{key.name}` | {default} | {key.text} |"


def assert_documented(page, keys):
    """Assert that one table of `page` has the rows of `keys`, in order, and no other.

    `page` is a path, or the name of a file in docs/reference/. A failure prints the table to paste.
    """
    lines = (ROOT / "docs" / "reference" / page).read_text(encoding="utf-8").splitlines()
    tables = [[]]
    for line in lines:
        if line.startswith("| `"):
            tables[-1].append(line)
        elif tables[-1]:
            tables.append([])
    expected = [documented_row(key) for key in keys]
    assert expected in tables, f"{page} needs a table of exactly these rows:\n" + "\n".join(
        expected
    )


GUIDE = [
    ROOT / "docs" / f"{x}.md" for x in ("overview", "robot", "acting", "views", "guards", "testing")
]


def commands(*pages):
    """The words of each command in these pages' `sh` blocks, in order."""
    text = "".join(page.read_text(encoding="utf-8") for page in pages).replace("\\\n", "")
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    return [shlex.split(line, comments=True) for block in blocks for line in block.splitlines()]


def is_offline(words):
    """Whether a command needs no running ROS."""
    return words[0] == "rmpis" and words[1] not in ("play", "demo")
