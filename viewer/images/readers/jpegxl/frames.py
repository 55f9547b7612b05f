"""The headers of a JPEG XL codestream's frames (annex F), read for their delays and sizes."""

import contextlib
import enum
import math
from collections.abc import Iterator
from typing import NamedTuple

from viewer.core.pixels import Size
from viewer.images.readers.jpegxl.bits import BitStream, Choice
from viewer.images.readers.jpegxl.entropy import Stream
from viewer.images.readers.jpegxl.header import ImageHeader

_USES_COARSE_FRAME = 32  # among a frame's flags
_EXTENT: tuple[Choice, ...] = ((0, 8), (256, 11), (2304, 14), (18688, 30))
_REPLACE, _ADD, _BLEND, _WEIGHTED_ADD, _MULTIPLY = range(5)


class _FrameKind(enum.IntEnum):
    REGULAR = 0
    COARSE = 1
    REFERENCE = 2
    NOT_PROGRESSIVE = 3


class _FrameHeader(NamedTuple):
    size: Size  # as it is coded
    group_side: int = 256
    passes: int = 1
    ticks: int = 0
    is_last: bool = True
    extent: Size = (0, 0)  # once it is upsampled, if it is not the picture's size


def durations(header: ImageHeader) -> Iterator[int]:
    """The ticks of each frame that is shown. Raises EOFError after the last whole one of a cut-off file."""
    for frame, bits in _frames(header):
        _skip_contents(bits, frame)
        if frame.ticks or frame.is_last:  # A frame with no duration is a layer of the next one.
            yield frame.ticks


def largest(header: ImageHeader) -> Size:
    """The size of the largest frame or layer, as far as the file goes. It may reach beyond the picture."""
    sizes = [header.size]
    with contextlib.suppress(EOFError):
        for frame, bits in _frames(header):
            sizes.append(frame.extent)
            if not frame.is_last:
                _skip_contents(bits, frame)
    return max(sizes, key=math.prod)


def _frames(header: ImageHeader) -> Iterator[tuple[_FrameHeader, BitStream]]:
    """Each frame's header, and the stream at its contents, which the caller must skip before the next."""
    bits = BitStream(header.codestream, 8 * header.frames_start)
    if header.preview_size:
        _skip_contents(bits, _read_frame(bits, header, header.preview_size))
    while True:
        frame = _read_frame(bits, header, header.size)
        yield frame, bits
        if frame.is_last:
            return


def _read_frame(bits: BitStream, header: ImageHeader, canvas: Size) -> _FrameHeader:
    if bits.flag():
        return _FrameHeader(canvas)
    kind = _FrameKind(bits.take(2))
    is_modular = bits.flag()
    flags = bits.long()
    is_ycbcr = not header.is_xyb and bits.flag()
    scale = 1
    if not flags & _USES_COARSE_FRAME:
        if is_ycbcr:
            bits.skip(6)  # the chroma subsampling
        scale = 1 << bits.take(2)
        bits.skip(2 * len(header.channels))
    group_side = 128 << bits.take(2) if is_modular else 256
    if header.is_xyb and not is_modular:
        bits.skip(6)  # the quantisation scales of X and B
    passes = 1 if kind is _FrameKind.REFERENCE else _read_passes(bits)

    left = top = 0
    width, height = canvas
    if kind is _FrameKind.COARSE:
        scale <<= 3 * (1 + bits.take(2))
    elif bits.flag():
        if kind is not _FrameKind.REFERENCE:
            left = bits.signed(*_EXTENT)
            top = bits.signed(*_EXTENT)
        width = bits.choose(*_EXTENT)
        height = bits.choose(*_EXTENT)
    covers = max(left, top) <= 0 and left + width >= canvas[0] and top + height >= canvas[1]

    ticks = 0
    is_last = replaces = False
    if kind in (_FrameKind.REGULAR, _FrameKind.NOT_PROGRESSIVE):
        modes = [_read_blending(bits, bool(header.channels), covers) for _ in range(1 + len(header.channels))]
        replaces = covers and modes[0] == _REPLACE
        if header.timing:
            ticks = bits.choose(0, 1, (0, 8), (0, 32))
            if header.timing.has_timecodes:
                bits.skip(32)
        is_last = bits.flag()
    if kind is not _FrameKind.COARSE and not is_last:
        slot = bits.take(2)
        if kind is _FrameKind.REFERENCE or (replaces and (slot > 0 or not ticks)):
            bits.skip(1)  # whether the frame is saved before its colour transform
    bits.skip_name()
    _skip_filters(bits, is_modular)
    bits.skip_extensions()
    coded = -(-width // scale), -(-height // scale)
    return _FrameHeader(coded, group_side, passes, ticks, is_last, (width, height))


def _read_passes(bits: BitStream) -> int:
    passes = bits.choose(1, 2, 3, (4, 3))
    if passes > 1:
        scales = bits.choose(0, 1, 2, (3, 1))
        bits.skip(2 * (passes - 1) + 2 * scales)
        for _ in range(scales):
            bits.choose(0, 1, 2, (0, 3))
    return passes


def _read_blending(bits: BitStream, has_extra_channels: bool, covers: bool) -> int:
    mode = bits.choose(0, 1, 2, (3, 2))
    uses_alpha = has_extra_channels and mode in (_BLEND, _WEIGHTED_ADD)
    if uses_alpha:
        bits.choose(0, 1, 2, (3, 3))
    if uses_alpha or mode == _MULTIPLY:
        bits.skip(1)  # whether to clamp
    if mode != _REPLACE or not covers:
        bits.skip(2)  # the saved frame to blend with
    return mode


def _skip_filters(bits: BitStream, is_modular: bool) -> None:
    if bits.flag():
        return
    if bits.flag() and bits.flag():
        bits.skip_floats(6)
    if bits.take(2):
        for count in (5, 3) if is_modular else (8, 5, 4):
            bits.skip_floats(count * bits.flag())
        bits.skip_floats(is_modular)
    bits.skip_extensions()


def _skip_contents(bits: BitStream, frame: _FrameHeader) -> None:
    """Pass the table of the frame's sections, and then the sections."""

    def tiles(side: int) -> int:
        return -(-frame.size[0] // side) * -(-frame.size[1] // side)

    groups = tiles(frame.group_side) * frame.passes
    sections = 1 if groups == 1 else 2 + tiles(8 * frame.group_side) + groups
    if sections > len(bits.data):
        raise EOFError("it ends too soon")
    if bits.flag():  # The sections are permuted.
        stream = Stream(bits, 8)
        value = 0
        for _ in range(min(stream.read(min(sections.bit_length(), 7)), sections)):
            value = stream.read(min(value.bit_length(), 7))
    bits.skip_to_byte()
    length = sum(bits.choose((0, 10), (1024, 14), (17408, 22), (4211712, 30)) for _ in range(sections))
    bits.skip_to_byte()
    bits.skip(8 * length)
