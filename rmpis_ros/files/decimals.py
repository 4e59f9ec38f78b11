"""Parsing many plain decimal numbers at once.

`float` and `numpy.loadtxt` take several times as long for one cell as pandas does, and pandas
would force a newer numpy on Humble. So this steps through the digits of all the cells together.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from rmpis_ros.arrays import BoolArray, FloatArray, IntArray
from rmpis_ros.files.block import ByteArray

_LONGEST = 24
_MOST_DIGITS = 19  # what 64 bits hold
_EXACT_MANTISSA = 2**53
_POWERS = np.array([float(10**power) for power in range(23)])  # those that a double holds exactly
_PLUS, _MINUS, _ZERO, _EXPONENT = b"+-0e"
_LOWER_CASE = 0x20


class _Digits(NamedTuple):
    mantissa: npt.NDArray[np.uint64]
    negative: BoolArray
    decimals: ByteArray
    """How many digits follow the mark."""
    marked: BoolArray
    valid: BoolArray


def parse_decimals(
    content: bytes, starts: IntArray, ends: IntArray, mark: str
) -> tuple[FloatArray, BoolArray]:
    """The number in each span of `content`, and whether the span was a plain decimal at all.

    The spans rise, and a byte follows the last. Up to 15 digits the result is that of `float`;
    beyond them it may be the next double.
    """
    codes = np.frombuffer(content, np.uint8)
    scaled, letters = _exponent_letters(content, codes, starts, ends)
    stops = ends
    if len(scaled):
        stops = ends.copy()
        stops[scaled] = letters
    digits = _digits(codes, starts, stops, mark)
    valid, power = digits.valid, -digits.decimals.astype(np.intp)
    if len(scaled):
        exponent = _digits(codes, letters + 1, ends[scaled], mark)
        size = np.minimum(exponent.mantissa, 999).astype(np.intp)
        power[scaled] += np.where(exponent.negative, -size, size)
        valid[scaled] &= exponent.valid & ~exponent.marked
    valid &= np.abs(power) < len(_POWERS)
    values = _scale(digits.mantissa.astype(np.float64), power)
    long = np.flatnonzero(digits.mantissa > _EXACT_MANTISSA)
    values[long] = _scale(digits.mantissa[long].astype(np.longdouble), power[long])
    values *= 1 - 2 * digits.negative.view(np.int8)
    return values, valid


def _exponent_letters(
    content: bytes, codes: ByteArray, starts: IntArray, ends: IntArray
) -> tuple[IntArray, IntArray]:
    """The spans that have an `e` or `E`, and where their first is."""
    if not len(starts) or not (b"e" in content or b"E" in content):
        return starts[:0], starts[:0]
    letters = np.flatnonzero((codes | _LOWER_CASE) == _EXPONENT)
    spans = np.searchsorted(starts, letters, side="right") - 1
    inside = (spans >= 0) & (letters < ends[spans])
    spans, letters = spans[inside], letters[inside]
    first = np.diff(spans, prepend=-1) > 0
    return spans[first], letters[first]


def _digits(codes: ByteArray, starts: IntArray, ends: IntArray, mark: str) -> _Digits:
    """Read `[sign] digits [mark digits]` in each span by Horner's rule, a place at a time."""
    lengths = np.minimum(ends - starts, _LONGEST + 1).astype(np.uint8)
    mantissa = np.zeros(len(starts), np.uint64)
    digits, significant, decimals, marks = np.zeros((4, len(starts)), np.uint8)
    first = codes.take(starts)
    for place in range(min(int(lengths.max(initial=0)), _LONGEST)):
        char = codes[place:].take(starts, mode="clip") * (lengths > place).view(np.uint8)
        digit = char - np.uint8(_ZERO)
        is_digit = (digit < 10).view(np.uint8)
        digit *= is_digit
        mantissa *= is_digit * np.uint8(9) + np.uint8(1)
        mantissa += digit
        digits += is_digit
        significant += is_digit & ((significant | digit) > 0).view(np.uint8)
        decimals += is_digit & marks
        marks += (char == ord(mark)).view(np.uint8)
    negative = first == _MINUS
    signed = negative | (first == _PLUS)
    valid = (digits + marks + signed == lengths) & (marks < 2)
    valid &= (digits > 0) & (significant <= _MOST_DIGITS)
    return _Digits(mantissa, negative, decimals, marks > 0, valid)


def _scale(mantissa: npt.NDArray[np.floating], power: IntArray) -> FloatArray:
    """`mantissa * 10**power`, with the one rounding of a division or a product."""
    scaled = mantissa / _POWERS.take(-power, mode="clip")
    if power.max(initial=0) > 0:
        scaled *= _POWERS.take(power, mode="clip")
    return np.asarray(scaled, np.float64)
