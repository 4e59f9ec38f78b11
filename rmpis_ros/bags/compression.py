"""Unpacking what rosbag2 compresses: whole files, single messages, and MCAP chunks."""

import sys
from pathlib import Path

import rosbags  # noqa: F401  # it brings the others, and names the extra when they are missing

# isort: split
import lz4.frame  # type: ignore[import-untyped]

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

from rmpis_ros import limits

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_DECOMPRESSORS = {"zstd": zstd.ZstdDecompressor, "lz4": lz4.frame.LZ4FrameDecompressor}


def unpack(data: bytes, method: str, most: int = limits.BAG_BLOCK) -> bytes:
    """Up to `most` bytes of a frame, which may be cut short. `ValueError` if it is corrupt."""
    if not method:
        return data
    if method not in _DECOMPRESSORS:
        raise ValueError("its compression is neither zstd nor lz4")
    try:
        unpacked: bytes = _DECOMPRESSORS[method]().decompress(data, max_length=most)
    except (zstd.ZstdError, RuntimeError) as error:
        raise ValueError(f"its {method} data is corrupt") from error
    return unpacked


def unpack_message(raw: bytes) -> bytes:
    """A message as it was sent. CDR begins with a zero, so no metadata is needed to tell."""
    return unpack(raw, "zstd") if raw.startswith(ZSTD_MAGIC) else raw


def unpack_file(packed: Path, plain: Path) -> str:
    """Write as much of a zstd file as can be had. Returns what is wrong with it, if anything."""
    with zstd.open(packed) as source, plain.open("wb") as target:
        try:
            while block := source.read1(2**20):
                target.write(block)
        except EOFError:
            return "it is cut short"
        except zstd.ZstdError:
            return "its zstd data is corrupt"
    return ""
