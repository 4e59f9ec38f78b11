"""A bag as one stream of messages, whatever its files, format and state."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from rmpis_ros.bags.compression import ZSTD_MAGIC, unpack_file
from rmpis_ros.bags.folder import storage_files
from rmpis_ros.bags.mcap import MCAP_MAGIC, McapFile
from rmpis_ros.bags.records import Channel, Record, Storage, T, merged
from rmpis_ros.bags.sqlite import SQLITE_MAGIC, SqliteFile
from rmpis_ros.errors import InputError


class Bag:
    """The readable part of a bag. Get one from `open_bag`."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self.path = path
        self._notices: list[str] = []
        self._unreadable: dict[Path, str] = {}
        self._files: dict[Path, Storage] = {}
        for number, file in enumerate(storage_files(path, self._notices)):
            try:
                self._files[file] = _open_file(file, scratch / str(number))
            except InputError as error:
                self._unreadable[file] = str(error)
            except OSError as error:
                if not str(error.filename2 or error.filename or scratch).startswith(str(scratch)):
                    self._unreadable[file] = error.strerror or str(error)
                else:
                    raise InputError(
                        f"{file}: cannot unpack it into {scratch.parent}: {error.strerror}; "
                        "set TMPDIR to a folder with room"
                    ) from error
        starts = [file.start for file in self._files.values() if file.start is not None]
        if not starts:
            raise InputError("; ".join([f"{path}: the bag has no messages", *self.damage]))
        self.start = min(starts)
        """The time of the first message on any topic, in nanoseconds."""
        self.end = max(file.end for file in self._files.values())
        self.channels = list(
            dict.fromkeys(each for file in self._files.values() for each in file.channels.values())
        )

    @property
    def damage(self) -> list[str]:
        """A line for each file that is not whole. Some damage shows only as messages are read."""
        lost = self._unreadable | {
            path: file.damage
            for path, file in self._files.items()
            if file.damage and file.start is None
        }
        return [f"{path}: cannot be read: {cause}" for path, cause in lost.items()] + [
            f"{path}: damaged, and read only in part: {file.damage}"
            for path, file in self._files.items()
            if file.damage and path not in lost
        ]

    @property
    def warnings(self) -> list[str]:
        """The damage, and whatever else the user should hear."""
        return self._notices + self.damage

    def messages(self, tags: Mapping[Channel, T]) -> Iterator[Record[T]]:
        """The messages of these channels, each with its channel's tag, in order of time."""
        sources = []
        for file in self._files.values():
            own = {number: tags[each] for number, each in file.channels.items() if each in tags}
            if own and file.start is not None:
                sources.append((file.start, file.batches(own)))
        return chain.from_iterable(merged(sources))


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    """Open a folder, its metadata or one file. Nothing is ever written there."""
    with TemporaryDirectory(prefix="rmpis-") as scratch:
        try:
            bag = Bag(path, Path(scratch))
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from error
        yield bag


def _open_file(path: Path, scratch: Path) -> Storage:
    """Open a file by what it holds, not by its name."""
    head, damage = _head(path), ""
    if head.startswith(ZSTD_MAGIC):
        damage = unpack_file(path, scratch)
        path, head = scratch, _head(scratch)
    file: Storage
    if head.startswith(MCAP_MAGIC):
        file = McapFile(path)
    elif head.startswith(SQLITE_MAGIC):
        file = SqliteFile(path, scratch.with_suffix(".db3"))
    elif head.startswith(b"#ROSBAG"):
        raise InputError("it is a ROS 1 bag; convert it with rosbags-convert")
    else:
        raise InputError(damage or ("it is neither MCAP nor sqlite3" if head else "it is empty"))
    file.damage = damage or file.damage
    return file


def _head(path: Path) -> bytes:
    if not path.is_file():
        raise InputError("it is not a regular file" if path.exists() else "it is missing")
    with path.open("rb") as stream:
        return stream.read(len(SQLITE_MAGIC))
