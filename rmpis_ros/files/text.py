"""Turning the bytes that editors and spreadsheets save into text."""

import codecs
from pathlib import Path

from rmpis_ros import limits
from rmpis_ros.errors import InputError

UNDECODED = "\N{REPLACEMENT CHARACTER}"
"""Stands for bytes that are not Unicode. A reader refuses it wherever it would matter."""

CODE_PAGE_REMEDY = "save the file as UTF-8, or name its code page, as in --encoding cp1252"

# UTF-32 comes before UTF-16, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes, code_page: str | None = None) -> str:
    """The Unicode encoding that a file's first bytes show; else `code_page`, or UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:256]
    if sample[1::2].count(0) > len(sample) // 4:
        return "utf-16-le"
    if sample[0::2].count(0) > len(sample) // 4:
        return "utf-16-be"
    return code_page or "utf-8"


def unreadable(path: Path, error: Exception) -> InputError:
    """The error for a file that cannot be opened or read."""
    return InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}")


def read_text(path: Path) -> str:
    """Read a small text file. Bytes in a legacy code page become `UNDECODED`, never a guess."""
    try:
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from error
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.FILE_BYTES // 2**20} MiB")
    return content.decode(detect_encoding(content), errors="replace")
