"""Finding the files of a bag, with or without the help of its metadata."""

import re
from itertools import dropwhile, takewhile
from pathlib import Path

import yaml

from rmpis_ros.errors import InputError
from rmpis_ros.files.text import read_text

METADATA = "metadata.yaml"

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STORAGE_NAME = re.compile(r"[^.].*\.(mcap|db3)(\.zstd?)?", re.IGNORECASE | re.DOTALL)
_PACKED = re.compile(r"\.zstd?$", re.IGNORECASE)


def is_bag(path: Path) -> bool:
    """Whether a path is named as a bag is: a folder, its metadata, or one of its files."""
    named = path.name == METADATA or path.suffix == ".bag" or _STORAGE_NAME.fullmatch(path.name)
    return path.is_dir() or bool(named)


def storage_files(path: Path, warnings: list[str]) -> list[Path]:
    """The files to read for a folder, its metadata or a single file. Some may be missing."""
    if not path.exists():
        raise InputError(f"{path}: no such bag; give a rosbag2 folder, or an .mcap or .db3 file")
    if path.name == METADATA:
        path = path.parent
    if not path.is_dir():
        return [path]
    # A file may be there both packed and plain. While it is being packed, the plain one is whole.
    found: dict[str, Path] = {}
    for file in sorted(path.iterdir(), key=_natural):
        if _STORAGE_NAME.fullmatch(file.name):
            found.setdefault(_plain(file.name), file)
    listed = {
        _plain(name): path / name if (path / name).exists() else found.get(_plain(name))
        for name in _listed(path / METADATA, warnings)
    }
    if any(listed.values()):
        warnings += [
            f"{file}: not read, as {METADATA} does not list it"
            for name, file in found.items()
            if name not in listed
        ]
        return [file or path / name for name, file in listed.items()]
    if not found:
        inner = next(iter(sorted(path.glob(f"*/{METADATA}"))), None)
        remedy = f"did you mean {inner.parent}?" if inner else "give the folder of one bag"
        lost = f", though {METADATA} lists {next(iter(listed))}" if listed else ""
        raise InputError(f"{path}: holds no .mcap or .db3 file{lost}; {remedy}")
    if listed:
        warnings.append(f"{path / METADATA}: none of its files is there; reading those that are")
    return list(found.values())


def _listed(metadata: Path, warnings: list[str]) -> list[str]:
    """The names under `relative_file_paths`. All else in the metadata is in the files too."""
    remedy = "reading every file in the folder"
    if not metadata.exists():
        if any(_STORAGE_NAME.fullmatch(file.name) for file in metadata.parent.iterdir()):
            warnings.append(f"{metadata.parent}: has no {METADATA}; {remedy}")
        return []
    names: list[str] = []
    try:
        events = dropwhile(
            lambda event: getattr(event, "value", "") != "relative_file_paths",
            yaml.parse(read_text(metadata), Loader=_PARSER),
        )
        inside = takewhile(lambda event: not isinstance(event, yaml.CollectionEndEvent), events)
        names = [event.value for event in inside if isinstance(event, yaml.ScalarEvent)][1:]
    except (InputError, yaml.YAMLError):
        pass
    # Old versions put the folder's name, as it was then, before each file's.
    names = [re.split(r"[/\\]", name)[-1] for name in names]
    if not names or not all(map(_STORAGE_NAME.fullmatch, names)):
        warnings.append(f"{metadata}: damaged; {remedy}")
        return []
    return names


def _plain(name: str) -> str:
    return _PACKED.sub("", name)


def _natural(file: Path) -> list[str]:
    """A key that puts `bag_2` before `bag_10`."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", file.name)]
