"""From the text of a .msg or .idl definition to types, by way of rosbags' parsers.

They take less than rosidl does, so whatever has no bearing on the layout is removed first.
"""

import re
from functools import lru_cache
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import TypesysError, get_types_from_idl, get_types_from_msg

_IDL_MODULE = re.compile(r"^\s*module\s+\w+\s*\{", re.MULTILINE)
_IDL_HEADING = re.compile(r"^(?:=+\n)?IDL: .*\n", re.MULTILINE)
# One pattern, since each of these may hold the mark that begins another.
_IDL_PROSE = re.compile(
    r"""
    "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'  # literals
    | //[^\n]* | /\*.*?\*/  # comments
    | \#(?:\\\n|[^\n])*  # includes, guards and pragmas
    """,
    re.VERBOSE | re.DOTALL,
)
_IDL_ANNOTATION = re.compile(r"@[\w:]+(\s*\((?:[^()]|\([^()]*\))*\))?")
_IDL_CONSTANT = re.compile(r"\bconst\s+(u?int\d+|unsigned|short|long(?!\s+double)|octet)?[^;]*;")
_IDL_NAMED_SIZE = re.compile(r"(\[|,|string\s*<)[\s(]*[A-Za-z:]")
_IDL_EMPTY_MODULE = re.compile(r"\bmodule\s+\w+\s*\{\s*\}\s*;")
_MSG_MEMBER = re.compile(
    r"^[ \t]*([\w/]+)(<=\d+|)(\[[<=\d]*\]|)[ \t]+(\w+)[ \t]*(=?).*", re.MULTILINE
)


@lru_cache(maxsize=64)
def parse_definition(name: str, definition: str) -> dict[str, Any]:
    """The types in a definition. None if it cannot be parsed, so that other sources are tried."""
    text = definition.replace("\r\n", "\n")
    try:
        return _from_idl(text) if _IDL_MODULE.search(text) else _from_msg(text, name)
    except (TypesysError, RecursionError):
        return {}


def retyped(described: Any, old: str, new: str) -> Any:
    """A field as rosbags describes it, with the primitive `new` in place of the type `old`."""
    kind, detail = described
    if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
        return kind, (retyped(detail[0], old, new), detail[1])
    own = detail[0] if kind == Nodetype.BASE else detail.rpartition("/")[2]
    return (Nodetype.BASE, (new, 0)) if own == old else described


def _from_idl(text: str) -> dict[str, Any]:
    # A bag has each file before those that it includes, whose typedefs it may use.
    text = "\n".join(_IDL_PROSE.sub(" ", file) for file in reversed(_IDL_HEADING.split(text)))
    text = _IDL_ANNOTATION.sub(" ", text)
    text = re.sub(r"(string\s*<[^<>]*>)>", r"\1 >", text)  # or it is taken for a shift
    # A constant matters only where a name stands for a size.
    has_named_size = _IDL_NAMED_SIZE.search(text)
    text = _IDL_CONSTANT.sub(lambda found: found[0] if has_named_size and found[1] else "", text)
    removed = 1
    while removed:
        text, removed = _IDL_EMPTY_MODULE.subn("", text)
    return get_types_from_idl(text)


def _from_msg(text: str, name: str) -> dict[str, Any]:
    # To this parser, `wstring` is the name of a message.
    types = get_types_from_msg(_MSG_MEMBER.sub(_plain_member, text), name)
    return {
        each: (constants, [(field, retyped(kind, "wstring", "wstring")) for field, kind in fields])
        for each, (constants, fields) in types.items()
    }


def _plain_member(member: re.Match[str]) -> str:
    """A line of a .msg file with no default value, and no wide constant or bound."""
    kind, bound, brackets, name, is_constant = member.groups()
    if kind == "wstring":
        return "" if is_constant else f"{kind}{brackets} {name}"
    return member[0] if is_constant else f"{kind}{bound}{brackets} {name}"
