"""How coarsely a lossy WebP was quantised, from its frame header (RFC 6386, sections 7 and 9)."""

import numpy as np

from viewer.core.quantisation import BLOCK, Quantisation, table

HEADER_BYTES = 80  # of a `VP8 ` chunk, which hold all that is read here

_STEP_PER_INDEX = 0.35  # the JPEG step that leaves like errors; chosen on held-out photographs


def quantisation(chunk: bytes) -> Quantisation:
    """Flat JPEG tables that stand for the frame's quantiser, so that the JPEG restorer can work on it."""
    bits = _Bits(chunk[10:])
    bits.read(2)  # the colour space, and clamping
    segments: list[int] = []
    absolute = False
    if bits.read(1):  # Up to four segments of the picture have quantisers of their own.
        has_map, has_data = bits.read(1), bits.read(1)
        if has_data:
            absolute = bool(bits.read(1))
            segments = bits.optional(4, width=7)
            bits.optional(4, width=6)  # their filters
        if has_map:
            bits.optional(3, width=7)  # eight unsigned bits each, which is as long as seven and a sign
    bits.read(10)  # the loop filter
    if bits.read(1) and bits.read(1):
        bits.optional(8, width=6)  # its adjustments
    bits.read(2)  # partitions
    base = bits.read(7)
    index = np.mean([own + (0 if absolute else base) for own in segments or [0]])
    steps = table([_STEP_PER_INDEX * (index + 4)] * BLOCK**2)
    return Quantisation(steps, steps, (2, 2))


class _Bits:
    """VP8's arithmetic decoder, for bits that are as likely to be 0 as 1. Beyond the data it reads zeros."""

    def __init__(self, data: bytes) -> None:
        self._unread = 8 * HEADER_BYTES - 8  # bits of `_value` below the byte that is being decided
        self._value = int.from_bytes(data.ljust(HEADER_BYTES, b"\0"))
        self._range = 255

    def read(self, width: int) -> int:
        number = 0
        for _ in range(width):
            split = (self._range + 1) // 2
            bit = self._value >= split << self._unread
            if bit:
                self._value -= split << self._unread
            self._range = self._range - split if bit else split
            if self._range < 128:
                self._range *= 2
                self._unread -= 1
            number = 2 * number + bit
        return number

    def optional(self, count: int, width: int) -> list[int]:
        """Numbers that each have a flag, and if it is set, a magnitude and then a sign."""
        return [self.read(width) * (1 - 2 * self.read(1)) if self.read(1) else 0 for _ in range(count)]
