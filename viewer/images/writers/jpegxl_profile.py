"""Putting an ICC profile into a JPEG XL codestream (annex E.4), for which the encoder has no argument.

The profile is stored in the plainest way that the format allows, with no compression.
Bits are written as strings of digits, in the order in which a decoder reads them.
"""

import io

from viewer.images.readers.jpegxl.entropy import LENGTH_ORDER
from viewer.images.readers.jpegxl.header import ImageHeader
from viewer.images.readers.jpegxl.profile import HEADER, rebuilt_header

_HAS_PROFILE = "01"  # The colours are not the default ones, and a profile follows.
_NO_TAG_LIST, _INSERT = b"\0", b"\1"  # commands that rebuild a profile
# The code in which each byte stands for itself.
_PLAIN_BYTES = "".join(
    [
        "0",  # Nothing is copied from earlier.
        "100",  # All contexts share one code,
        "1",  # which is a prefix code,
        "1111",  # whose tokens are whole numbers,
        "1" + "1110" + "1111111",  # of which there are 256.
        "00",  # The lengths of its words follow,
        *("1110" if length == 8 else "00" for length in LENGTH_ORDER),  # and every one is 8.
    ]
)


def with_profile(codestream: bytes, icc: bytes) -> bytes:
    """A lossless codestream that says that its samples are in the colours of `icc`."""
    header = ImageHeader(codestream)
    commands = _NO_TAG_LIST + _INSERT + _varint(len(icc) - HEADER)
    packed = _varint(len(icc)) + _varint(len(commands)) + commands + _header_differences(icc) + icc[HEADER:]
    profile = _long(len(packed)) + _PLAIN_BYTES + "".join(f"{byte:08b}" for byte in packed)
    return header.with_colours(_HAS_PROFILE + ("10" if header.is_grey else "00"), profile)


def _header_differences(icc: bytes) -> bytes:
    """What a decoder must add to its guess at each byte of the header. It guesses from the bytes before."""
    differences = bytearray(HEADER)
    for index in range(HEADER):
        guess = rebuilt_header(len(icc), io.BytesIO(differences))[index]
        differences[index] = (icc[index] - guess) % 256
    return bytes(differences)


def _varint(number: int) -> bytes:
    """Seven bits to a byte, with the top bit set in all but the last."""
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _long(number: int) -> str:
    """The standard's U64, in its form for 28 bits."""
    digits = f"{number:028b}"[::-1]
    return f"11{digits[:12]}1{digits[12:20]}1{digits[20:]}0"
