"""Reading an MCAP file (https://mcap.dev/spec), whole or not.

rosbags needs the index at the end of the file, which is just what a power loss takes. This
reader walks the records from the front, so it reads whatever reached the disk.
"""

import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import BinaryIO

from rmpis_ros import limits
from rmpis_ros.bags.compression import unpack
from rmpis_ros.bags.records import BATCH_BYTES, Channel, Record, T, merged, record_time

MCAP_MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX = range(2, 8)
_STATISTICS = 11
_RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<BQH4xQ8x")  # the same, then channel and log time
_CHUNK_HEAD = struct.Struct("<QQQI")  # first and last log time, unpacked size, CRC
_CUT_SHORT = "it is cut short"


@dataclass
class _Block:
    """A chunk's body, or a run of messages outside any chunk, with its first and last times."""

    offset: int
    size: int
    start: int
    end: int
    is_chunk: bool
    is_whole: bool = True
    is_indexed: bool = False
    """Whether records after a chunk say which channels it uses."""


class McapFile:
    """An MCAP file, as a `records.Storage`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._schemas = {0: ("", "")}  # 0 stands for none
        self._declared: dict[int, tuple[str, str, int]] = {}  # topic, serialization, schema
        self._used: set[int] = set()
        self._channel_count: int | None = None
        self._blocks: list[_Block] = []
        self.damage = ""
        try:
            with path.open("rb") as stream:
                self._survey(stream, path.stat().st_size)
        except (ValueError, struct.error) as error:
            self._note(error)
        self._blocks = [
            block for block in self._blocks if self._is_known(block) or self._look_inside(block)
        ]
        self.channels: dict[int, Channel] = {}
        for number, (topic, serialization, schema) in self._declared.items():
            name, definition = self._schemas.get(schema, ("", ""))
            self.channels[number] = Channel(topic, name, serialization, definition)
        self.start = min((block.start for block in self._blocks), default=None)
        self.end = max((block.end for block in self._blocks), default=0)

    def batches(self, tags: Mapping[int, T]) -> Iterator[list[Record[T]]]:
        """The messages of the channels with these ids, in order of time."""
        return merged((block.start, map(self._read, [block], [tags])) for block in self._blocks)

    def _note(self, error: Exception) -> None:
        cause = "a record is malformed" if isinstance(error, struct.error) else str(error)
        self.damage = self.damage or cause

    def _survey(self, stream: BinaryIO, size: int) -> None:
        """Find the blocks, and whatever is declared outside them, without opening any."""
        position = len(MCAP_MAGIC)
        while position + _RECORD_HEAD.size <= size:
            stream.seek(position)
            opcode, length = _RECORD_HEAD.unpack(stream.read(_RECORD_HEAD.size))
            body = position + _RECORD_HEAD.size
            there = min(length, size - body)
            if opcode == _CHUNK and there >= _CHUNK_HEAD.size:
                start, end, _, _ = _CHUNK_HEAD.unpack(stream.read(_CHUNK_HEAD.size))
                self._blocks.append(_Block(body, there, start, end, True, there == length))
            if opcode == 0 or there < length:  # a power loss may leave zeros
                break
            if opcode == _FOOTER:
                return
            if opcode == _MESSAGE:
                channel, time = struct.unpack("<H4xQ", stream.read(14))
                self._used.add(channel)
                self._add_loose_message(position, body + length, time)
            elif opcode in (_SCHEMA, _CHANNEL):
                self._declare(opcode, stream.read(min(length, limits.BAG_BLOCK)))
            elif opcode == _MESSAGE_INDEX and self._blocks:
                self._used.update(struct.unpack("<H", stream.read(2)))
                self._blocks[-1].is_indexed = True
            elif opcode == _STATISTICS:
                (self._channel_count,) = struct.unpack("<10xI", stream.read(14))
            position = body + length
        raise ValueError(_CUT_SHORT)

    def _add_loose_message(self, offset: int, stop: int, time: int) -> None:
        last = self._blocks[-1] if self._blocks else None
        if last is None or last.is_chunk or stop - last.offset > BATCH_BYTES:
            self._blocks.append(_Block(offset, stop - offset, time, time, is_chunk=False))
        else:
            last.size = stop - last.offset
            last.start, last.end = min(last.start, time), max(last.end, time)

    def _is_known(self, block: _Block) -> bool:
        """Whether a block has nothing to add. A summary need not repeat what chunks declare."""
        # A chunk that has no messages gives its times as zero.
        if self.damage or not block.end or not self._used <= self._declared.keys():
            return False
        if any(schema not in self._schemas for _, _, schema in self._declared.values()):
            return False
        return block.is_indexed or not block.is_chunk or self._channel_count == len(self._declared)

    def _look_inside(self, block: _Block) -> bool:
        """Take in a block's channels and true times, and say whether it has any message."""
        records = self._read(block, _every_channel())
        if records:
            block.start, block.end = record_time(records[0]), record_time(records[-1])
        return bool(records)

    def _declare(self, opcode: int, body: bytes) -> None:
        number, schema = struct.unpack_from("<HH", body)
        if opcode == _SCHEMA:
            name, _, definition = _strings(body, 2, 3)
            self._schemas[number] = name, definition
        else:
            topic, serialization = _strings(body, 4, 2)
            self._declared[number] = topic, serialization, schema

    def _read(self, block: _Block, tags: Mapping[int, T]) -> list[Record[T]]:
        """A block's messages, as far as they can be read."""
        records: list[Record[T]] = []
        try:
            self._parse(self._load(block), tags, records)
        except (ValueError, struct.error) as error:
            self._note(error)
        records.sort(key=record_time)
        return records

    def _load(self, block: _Block) -> bytes:
        with self._path.open("rb") as stream:
            stream.seek(block.offset)
            data = stream.read(min(block.size, limits.BAG_BLOCK))
        if not block.is_chunk:
            return data
        _, _, size, checksum = _CHUNK_HEAD.unpack_from(data)
        if size > limits.BAG_BLOCK:
            raise ValueError(f"a chunk is over the limit of {limits.BAG_BLOCK // 2**20} MiB")
        (method,) = _strings(data, _CHUNK_HEAD.size, 1)
        first = _CHUNK_HEAD.size + 4 + len(method) + 8
        (packed,) = struct.unpack_from("<Q", data, first - 8)
        data = unpack(data[first : first + packed], method, size)
        if block.is_whole and (len(data) != size or (checksum and zlib.crc32(data) != checksum)):
            raise ValueError("a chunk fails its size check or checksum")
        return data

    def _parse(self, data: bytes, tags: Mapping[int, T], records: list[Record[T]]) -> None:
        # This loop runs for every message in the bag, so it unpacks each record as if it were one.
        size, head, unpack_head = len(data), _MESSAGE_HEAD.size, _MESSAGE_HEAD.unpack_from
        data += bytes(head)
        position = 0
        while position < size:
            opcode, length, channel, time = unpack_head(data, position)
            stop = position + 9 + length
            if stop > size or opcode == 0:
                raise ValueError("a record is malformed")
            if opcode == _MESSAGE:
                if channel in tags:
                    records.append((time, tags[channel], data[position + head : stop]))
            elif opcode in (_SCHEMA, _CHANNEL):
                self._declare(opcode, data[position + 9 : stop])
            position = stop


@cache
def _every_channel() -> dict[int, None]:
    return dict.fromkeys(range(2**16))


def _strings(data: bytes, position: int, count: int) -> list[str]:
    texts = []
    for _ in range(count):
        (length,) = struct.unpack_from("<I", data, position)
        position += 4 + length
        texts.append(data[position - length : position].decode(errors="replace"))
    return texts
