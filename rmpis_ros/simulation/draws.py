"""Random numbers that depend on what they are for, and not on what else was drawn."""

import hashlib
import struct


def draws(count: int, *purpose: object) -> list[float]:
    """Up to 16 numbers from 0 to just under 1."""
    digest = hashlib.blake2b("\0".join(map(str, purpose)).encode(), digest_size=4 * count).digest()
    return [part / 2**32 for part in struct.unpack(f"<{count}I", digest)]
