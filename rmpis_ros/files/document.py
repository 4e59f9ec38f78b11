"""Reading typed values out of a YAML file, with errors that name the file, line and key."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from rmpis_ros.errors import InputError, printable, quoted, unknown
from rmpis_ros.files.scalars import Number, Text, named
from rmpis_ros.files.yaml_tree import Node, parse_yaml

T = TypeVar("T")

REQUIRED: Any = object()
"""The default of a key that must be given."""

_NOTHING = ("", "~", "null", "none")


@dataclass(frozen=True)
class Key:
    """One key of a file, declared once: reading, checks and the docs' tables follow from it.

    `kind` converts a scalar. Where it is None the caller gets the `Value` and reads it.
    """

    name: str
    kind: Callable[[object], Any] | None
    default: Any
    text: str

    def check(self, value: object) -> Any:
        """A value that came as a parameter and not from a file, converted and checked."""
        return named(self.name, self.kind, value) if self.kind else value


@dataclass(frozen=True)
class Value:
    """A place in a YAML file."""

    file: Path
    key: str
    node: Node

    def error(self, message: str) -> InputError:
        """An error about this place."""
        return InputError(self.note(message))

    def note(self, message: str) -> str:
        """`message`, after the file, line and key."""
        key = f" {printable(self.key)}:" if self.key else ""
        return f"{self.file}:{self.node.line}:{key} {message}"

    @property
    def is_scalar(self) -> bool:
        """Whether this is a single value."""
        return isinstance(self.node.content, str)

    @property
    def is_mapping(self) -> bool:
        """Whether this holds `key: value` pairs."""
        return isinstance(self.node.content, dict)

    @property
    def is_nested(self) -> bool:
        """Whether this is a list that begins with a list."""
        content = self.node.content
        return isinstance(content, list) and any(type(n.content) is list for n in content[:1])

    def read(self, kind: Callable[[object], T]) -> T:
        """This scalar, converted by one of `files.scalars` or a function like them."""
        if not self.is_scalar:
            raise self.error("expected a single value, not a list or mapping")
        try:
            return kind(self.node.content)
        except InputError as error:
            raise self.error(str(error)) from None

    def items(self) -> list[Value]:
        """The members of this list."""
        content = self.node.content
        if not isinstance(content, list):
            raise self.error(f"expected a list such as [a, b], not {self._described()}")
        return [Value(self.file, f"{self.key}[{i}]", node) for i, node in enumerate(content)]

    def numbers(self, kind: Number) -> list[float]:
        """The members of this list, as `read` gives each. A model may have a million of them."""
        content = self.node.content
        with suppress(TypeError, ValueError):
            if isinstance(content, list):
                return kind.many([node.content for node in content])
        return [item.read(kind) for item in self.items()]  # which finds the one at fault

    def pair(self, first: Number, second: Number, form: str) -> tuple[float, float]:
        """This list of two numbers, which `form` describes."""
        if not isinstance(self.node.content, list) or len(items := self.items()) != 2:
            raise self.error(f"expected two numbers, {form}")
        return items[0].read(first), items[1].read(second)

    def entries(self) -> dict[str, Value]:
        """The members of this mapping, whose keys are the user's own names."""
        content = self.node.content
        if not isinstance(content, dict):
            raise self.error(f"expected `key: value` pairs, not {self._described()}")
        prefix = f"{self.key}." if self.key else ""
        return {name: Value(self.file, prefix + name, node) for name, node in content.items()}

    def has(self, key: str) -> bool:
        """Whether this mapping gives the key itself."""
        return key in map(str.lower, self.entries())

    def names(self, limit: int) -> tuple[str, ...]:
        """This list of distinct names."""
        items = self.items()
        if len(items) > limit:
            raise self.error(f"{len(items):,} names are more than the limit of {limit:,}")
        names: dict[str, None] = {}
        for item in items:
            name = item.read(Text())
            if name in names:
                raise item.error(f"{quoted(name)} appears twice; rename or remove one")
            names[name] = None
        return tuple(names)

    def fields(self, keys: Sequence[Key]) -> dict[str, Any]:
        """This mapping read against `keys`: every key's value, or its default."""
        given = self._by_key({key.name: key for key in keys})
        fields = {}
        for key in keys:
            value = given.get(key.name)
            if value is not None and not value._says_nothing(key):
                fields[key.name] = value if key.kind is None else value.read(key.kind)
            elif key.default is REQUIRED:
                raise self.error(f"the key {quoted(key.name)} is missing; add it: {key.text}")
            else:
                fields[key.name] = key.default
        return fields

    def _by_key(self, keys: Mapping[str, Key]) -> dict[str, Value]:
        given = {}
        for typed, value in self.entries().items():
            name = typed.lower()
            if name not in keys:
                raise value.error(unknown("key", typed, keys))
            if name in given:
                raise value.error(f"the key {quoted(name)} appears twice; remove one")
            given[name] = value
        return given

    def _says_nothing(self, key: Key) -> bool:
        content = self.node.content
        if not isinstance(content, str) or key.default is not None:
            return False
        # `none` may well be a name: it is the commonest hardware id.
        return content.lower() in (_NOTHING[:3] if isinstance(key.kind, Text) else _NOTHING)

    def _described(self) -> str:
        if self.is_scalar:
            return quoted(self.node.content)
        return "`key: value` pairs" if self.is_mapping else "a list"


NEWEST_FORMAT = 2
FORMAT_KEY = Key("format", Number(1, whole=True), REQUIRED, "The version of the file's format: 2.")


def open_document(path: Path, text: str | None = None) -> Value:
    """The top of a YAML file, once it is known to be in a format that this release reads."""
    root = Value(path, "", parse_yaml(path, text))
    declared = root.entries().get(FORMAT_KEY.name)
    if declared is not None and declared.read(Number(1, whole=True)) > NEWEST_FORMAT:
        raise declared.error(
            f"this release reads formats up to {NEWEST_FORMAT}; upgrade rmpis_ros to read the file"
        )
    return root
