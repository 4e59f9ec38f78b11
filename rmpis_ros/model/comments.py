"""Carrying a person's comments over from one model file to its successor."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import yaml

from rmpis_ros.files.yaml_tree import LOADER, Node, parse_yaml

Place = tuple[str, ...]
"""The keys that lead to a value. A sensor's is its name."""

_COMMENT = re.compile(r"(?<!\S)#.*")


def with_comments(new: str, old: str, is_stale: Callable[[str], bool]) -> str:
    """The `new` text with the comments of the `old`, each above or beside the key that it was.

    One whose key has gone moves up to that key's owner. Those that `is_stale` stay behind.
    """
    lines, own, targets = new.split("\n"), _comments(new), dict(_places(parse_yaml(Path(), new)))
    keyed: dict[int, Place] = {}
    for place, line in _places(parse_yaml(Path(), old)):
        keyed.setdefault(line, place)
    above: dict[int, list[str]] = defaultdict(list)
    for line, (comment, is_alone) in _comments(old).items():
        if is_stale(comment) or comment in (text for text, _ in own.values()):
            continue
        before, after = ([x for x in keyed if (x <= line) == side] for side in (True, False))
        near = min(after, default=0) if is_alone else max(before, default=0)
        place = whole = keyed.get(near, ())
        while place and place not in targets:
            place = place[:-1]
        target = targets.get(place, len(lines))
        if place and place == whole and near == line:
            code = lines[target - 1].removesuffix(own.get(target, ("",))[0]).rstrip()
            lines[target - 1] = f"{code}  {comment}"
        else:
            above[target].append(comment)
    for target, comments in above.items():
        indent = " " * (len(lines[target - 1]) - len(lines[target - 1].lstrip()))
        lines[target - 1] = "".join(f"{indent}{x}\n" for x in comments) + lines[target - 1]
    return "\n".join(lines)


def _comments(text: str) -> dict[int, tuple[str, bool]]:
    """For each line that has one, the comment and whether it has the line to itself."""
    ends: dict[int, int] = {}  # of the last value on a line; a # before that is part of one
    for token in yaml.scan(text, Loader=LOADER):
        if isinstance(token, yaml.ScalarToken):
            first, last = token.start_mark, token.end_mark
            ends |= dict.fromkeys(range(first.line, last.line), len(text))
            ends[last.line] = last.column
    lines = text.replace("\r\n", "\n").split("\n")
    found = ((n, _COMMENT.search(line, ends.get(n, 0))) for n, line in enumerate(lines))
    return {n + 1: (x[0].rstrip(), not x.string[: x.start()].strip()) for n, x in found if x}


def _places(node: Node, place: Place = ()) -> Iterator[tuple[Place, int]]:
    """Every key and sensor, the outer first, with its line."""
    if isinstance(node.content, dict):
        for key, value in node.content.items():
            yield (*place, key.casefold()), value.key_line
            yield from _places(value, (*place, key.casefold()))
    elif place == ("sensors",) and isinstance(node.content, list):
        for item in node.content:
            keys = item.content if isinstance(item.content, dict) else {}
            name = next((str(x.content) for key, x in keys.items() if key.lower() == "name"), "")
            yield (*place, name), item.line
            yield from _places(item, (*place, name))
