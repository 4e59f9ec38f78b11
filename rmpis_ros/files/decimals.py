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
_PLUS, _MINUS, _ZERO, _NINE, _EXPONENT = b"+-09e"
_LOWER_CASE = 0x20


class _Digits(NamedTuple):
    mantissa: npt.NDArray[np.unsignedinteger]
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
    scaled, letters = _exponent_letters(codes, starts, ends)
    stops = ends
    if len(scaled):
        stops = ends.copy()
        stops[scaled] = letters
    digits = _digits(codes, starts, stops, mark)
    valid, shift = digits.valid, digits.decimals.astype(np.int16)
    if len(scaled):
        exponent = _digits(codes, letters + 1, ends[scaled], mark)
        size = np.minimum(exponent.mantissa, 999).astype(np.int16)
        shift[scaled] -= np.where(exponent.negative, -size, size)
        valid[scaled] &= exponent.valid & ~exponent.marked
    valid &= np.abs(shift) < len(_POWERS)
    values = _shifted(digits.mantissa.astype(np.float64), shift)
    if digits.mantissa.max(initial=0) > _EXACT_MANTISSA:
        long = np.flatnonzero(digits.mantissa > _EXACT_MANTISSA)
        values[long] = _shifted(digits.mantissa[long].astype(np.longdouble), shift[long])
    values *= 1 - 2 * digits.negative.view(np.int8)
    return values, valid


def _exponent_letters(
    codes: ByteArray, starts: IntArray, ends: IntArray
) -> tuple[IntArray, IntArray]:
    """The spans that have an `e` or `E`, and where their first is."""
    letters = np.flatnonzero((codes | _LOWER_CASE) == _EXPONENT)
    # Most are in words, which the search below need not see.
    letters = letters[codes[letters - 1] <= _NINE]
    if not len(starts):
        return starts, starts
    spans = np.searchsorted(starts, letters, side="right") - 1
    inside = (spans >= 0) & (letters < ends[spans])
    spans, letters = spans[inside], letters[inside]
    first = np.diff(spans, prepend=-1) > 0
    return spans[first], letters[first]


def _digits(codes: ByteArray, starts: IntArray, ends: IntArray, mark: str) -> _Digits:
    """Read `[sign] digits [mark digits]` in each span by Horner's rule, a place at a time."""
    lengths = np.minimum(ends - starts, _LONGEST + 1).astype(np.uint8)
    longest = min(int(lengths.max(initial=0)), _LONGEST)
    mantissa: npt.NDArray[np.unsignedinteger] = np.zeros(
        len(starts), "u4" if longest < 10 else "u8"
    )
    digits, overflows, decimals, marks = np.zeros((4, len(starts)), np.uint8)
    first = codes.take(starts)
    for place in range(longest):
        char = codes[place:].take(starts, mode="clip") * (lengths > place).view(np.uint8)
        digit = char - np.uint8(_ZERO)
        is_digit = (digit < 10).view(np.uint8)
        digit *= is_digit
        if place >= _MOST_DIGITS:
            overflows |= is_digit & (mantissa >= 10 ** (_MOST_DIGITS - 1))
        mantissa *= is_digit * np.uint8(9) + np.uint8(1)
        mantissa += digit
        digits += is_digit
        decimals += is_digit & marks
        marks += (char == ord(mark)).view(np.uint8)
    negative = first == _MINUS
    signed = negative | (first == _PLUS)
    valid = (digits + marks + signed == lengths) & (marks < 2)
    valid &= (digits > 0) & (overflows == 0)
    return _Digits(mantissa, negative, decimals, marks > 0, valid)


def _shifted(numbers: npt.NDArray[np.floating], places: npt.NDArray[np.int16]) -> FloatArray:
    """`numbers / 10**places`, in place, with the one rounding of a division or a product."""
    if places.max(initial=0) > 0:
        numbers /= _POWERS.take(places, mode="clip")
    if places.min(initial=0) < 0:
        numbers *= _POWERS.take(-places, mode="clip")
    return np.asarray(numbers, np.float64)
