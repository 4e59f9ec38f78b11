"""Reading a rosbag2 sqlite3 file, whole or not, without writing to it or beside it.

rosbags ignores a write-ahead log, where the last messages are after a power loss, and gives
up on a file that is cut short. The schema is simple enough to read directly.
"""

import shutil
import sqlite3
import struct
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from rmpis_ros.bags.records import BATCH_BYTES, Channel, Record, T, record_time

SQLITE_MAGIC = b"SQLite format 3\0"

_ROW_BYTES = 100  # what a row takes in memory besides its data
_LOGS = ("-wal", "-journal")


class SqliteFile:
    """A sqlite3 file, as a `records.Storage`. It may copy itself to the path `scratch`."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self.channels: dict[int, Channel] = {}
        self.start: int | None = None
        self.end = 0
        self.damage = ""
        self._path = path.resolve()
        self._apply_logs(scratch)
        if _is_cut_short(self._path):
            self.damage = "it is cut short"
        with self._connection() as database:
            self._read_channels(database)
            self.start, self.end = _time(database, "MIN"), _time(database, "MAX") or 0
        # Damage may have taken the index of times. Rows were written in nearly that order.
        self._indexed = not self.damage
        if not self._indexed:
            self._scan_times()

    def batches(self, tags: Mapping[int, T]) -> Iterator[list[Record[T]]]:
        """The messages of the channels with these ids, in order of time."""
        batch: list[Record[T]] = []
        size = 0
        query = (
            "SELECT timestamp, topic_id, data FROM messages "
            f"WHERE topic_id IN ({','.join(map(str, tags))}) "
            f"ORDER BY {'timestamp, id' if self._indexed else 'id'}"
        )
        with self._connection() as database:
            for time, channel, data in database.execute(query):
                if type(time) is not int or type(data) is not bytes or channel not in tags:
                    self.damage = self.damage or "a row is malformed"
                    continue
                batch.append((time, tags[channel], data))
                size += len(data) + _ROW_BYTES
                if size > BATCH_BYTES:
                    yield sorted(batch, key=record_time)
                    batch, size = [], 0
        yield sorted(batch, key=record_time)

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """A connection that takes no lock and makes no file. An error in its block is damage."""
        uri = f"{self._path.as_uri()}?immutable=1&mode=ro"
        try:
            with closing(sqlite3.connect(uri, uri=True)) as database:
                database.text_factory = lambda text: text.decode(errors="replace")
                # Despite its name, this is what lets SQLite read a file that lacks its end.
                database.execute("PRAGMA writable_schema = ON")
                yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            self.damage = self.damage or f"SQLite says: {error}"

    def _apply_logs(self, scratch: Path) -> None:
        """Move to a copy that includes what a recorder left in its log, if it left anything."""
        logs = {suffix: Path(f"{self._path}{suffix}") for suffix in _LOGS}
        logs = {suffix: log for suffix, log in logs.items() if log.is_file() and log.stat().st_size}
        if not logs:
            return
        for suffix, source in {"": self._path, **logs}.items():
            shutil.copyfile(source, f"{scratch}{suffix}")
        self._path = scratch
        try:
            with closing(sqlite3.connect(scratch)) as database:
                _, _, applied = database.execute("PRAGMA wal_checkpoint").fetchone()
        except sqlite3.Error:
            applied = 0
        if "-wal" in logs and applied <= 0:
            self.damage = "nothing could be recovered from its -wal file"

    def _scan_times(self) -> None:
        self.start, self.end = None, 0
        with self._connection() as database:
            for (time,) in database.execute("SELECT timestamp FROM messages NOT INDEXED"):
                if type(time) is int:
                    self.start = time if self.start is None else min(self.start, time)
                    self.end = max(self.end, time)

    def _read_channels(self, database: sqlite3.Connection) -> None:
        definitions = {}
        if database.execute("PRAGMA table_info(message_definitions)").fetchall():
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        query = "SELECT rowid, name, type, serialization_format FROM topics"
        for number, topic, name, serialization in database.execute(query):
            texts = topic, name, serialization, definitions.get(name) or ""
            self.channels[number] = Channel(*map(str, texts))


def _time(database: sqlite3.Connection, extreme: str) -> int | None:
    (time,) = database.execute(f"SELECT {extreme}(timestamp) FROM messages").fetchone()
    if not isinstance(time, int | None):
        raise sqlite3.DataError("a timestamp is not a whole number")
    return time


def _is_cut_short(path: Path) -> bool:
    with path.open("rb") as stream:
        page_size, pages = struct.unpack(">16xH10xI", stream.read(32).ljust(32, b"\xff"))
    return bool(path.stat().st_size < (2**16 if page_size == 1 else page_size) * pages)
