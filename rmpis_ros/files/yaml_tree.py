"""Parsing YAML into a tree in which every scalar is still the text that was typed.

YAML's own typing would turn a class named `no` into False and `010` into 8. So this module
takes PyYAML's parser events, and leaves each key to say what its text means. Working on
events also lets it refuse a huge or deep document before building it.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from rmpis_ros import limits
from rmpis_ros.errors import InputError, quoted
from rmpis_ros.files.text import UNDECODED, read_text

LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_SCALAR: Any = yaml.ScalarEvent
_SHORT = 32  # characters
_REMEDIES = {
    "\t": "indent with spaces, not tabs",
    "\N{NO-BREAK SPACE}": "it has no-break spaces; retype them as plain spaces",
    "*": "quote a value that starts with *",
}


class Node(NamedTuple):
    """A scalar, list or mapping, with the line on which it starts."""

    content: str | list[Node] | dict[str, Node]
    line: int
    key_line: int = 0
    """That of its key, if it has one."""


def parse_yaml(path: Path, text: str | None = None) -> Node:
    """Read the one document in a YAML file, or in `text` that stands for the file."""
    if text is None:
        text = read_text(path).rstrip("\x1a\0")  # old Windows tools end a file with these
    try:
        return _Builder(path, yaml.parse(text, Loader=LOADER)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        typed = "".join(text.splitlines()[max(line - 1, 0) : line + 1])
        remedy = next(
            (remedy for char, remedy in _REMEDIES.items() if char in typed),
            "check the indentation, brackets and quotes",
        )
        raise InputError(f"{path}:{line + 1}: not valid YAML: {error.problem}; {remedy}") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not a YAML text file: {str(error).splitlines()[0]}") from error


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._values = 0
        self._anchors: dict[str, tuple[Node, int]] = {}

    def document(self) -> Node:
        root = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, depth=0)
                if node.content == "":
                    continue
                if root is not None:
                    raise self._error(event, "a second YAML document; keep one in a file")
                root = node
        if root is None:
            raise InputError(f"{self._path}: the file is empty")
        return root

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._path}:{event.start_mark.line + 1}: {message}")

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > limits.YAML_VALUES:
            raise self._error(
                event, f"more than the limit of {limits.YAML_VALUES:,} values, counting aliases"
            )

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"unknown alias {quoted(event.anchor)}; {_REMEDIES['*']}")
            node, size = self._anchors[event.anchor]
            self._count(event, size)
            return node
        if depth > limits.YAML_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {limits.YAML_DEPTH}")
        if event.tag not in _STANDARD_TAGS:
            raise self._error(event, f"the tag {quoted(event.tag)} is not allowed; remove it")
        before = self._values
        self._count(event, 1)
        node = Node(self._content(event, depth), event.start_mark.line + 1)
        if event.anchor is not None:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _content(self, event: Any, depth: int) -> str | list[Node] | dict[str, Node]:
        if isinstance(event, yaml.ScalarEvent):
            return self._scalar(event)
        if isinstance(event, yaml.SequenceStartEvent):
            return self._sequence(event, depth + 1)
        return self._mapping(depth + 1)

    def _sequence(self, start: Any, depth: int) -> list[Node]:
        nodes, plain = [], 0
        event: Any
        for event in self._children():
            # A large model is nearly all short numbers, which need none of the checks.
            if (
                type(event) is _SCALAR
                and event.implicit[0]
                and not (event.anchor or event.tag)
                and len(text := event.value) < _SHORT
                and text.isascii()
            ):
                nodes.append(Node(text, event.start_mark.line + 1))
                plain += 1
                if plain > limits.YAML_VALUES:
                    break
            else:
                nodes.append(self._node(event, depth))
        self._count(start, plain)
        return nodes

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _scalar(self, event: Any) -> str:
        text: str = event.value
        if len(text) > limits.TEXT_LENGTH:
            raise self._error(
                event, f"{quoted(text)} is over the limit of {limits.TEXT_LENGTH} characters"
            )
        if UNDECODED in text:
            raise self._error(
                event, f"{quoted(text)} is in a legacy code page; save the file as UTF-8"
            )
        return unicodedata.normalize("NFC", text.strip())  # macOS stores accents apart

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for event in self._children():
            key = self._node(event, depth).content
            value = self._node(next(self._events), depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be plain text")
            if key in entries:
                raise self._error(event, f"the key {quoted(key)} appears twice; remove one")
            if key != "<<" or getattr(event, "style", None):  # in quotes, it is a name
                entries[key] = value._replace(key_line=event.start_mark.line + 1)
                continue
            for source in value.content if isinstance(value.content, list) else [value]:
                if not isinstance(source.content, dict):
                    raise self._error(event, "<< merges mappings only")
                merged = source.content | merged
        return merged | entries
