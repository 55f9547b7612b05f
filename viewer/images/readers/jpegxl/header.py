"""The header of a JPEG XL codestream (annex D), and the changes to it that get more out of the decoder."""

import functools
from typing import NamedTuple

from viewer.core.pixels import Size
from viewer.images.colour import spaces
from viewer.images.colour.spaces import Chromaticity, ColourSpace, Curve, Primaries
from viewer.images.readers.jpegxl.bits import BitStream, Choice
from viewer.images.readers.jpegxl.profile import read_profile

ALPHA = 0  # kinds of extra channel
DEPTH = 1
SPOT_COLOUR = 2
BLACK = 4
_COLOUR_FILTER = 5

_GREY = 1  # colour models
_XYB = 2
_CUSTOM = 2  # for a white or primaries

_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_WHITES = {1: spaces.D65, 10: spaces.XYZ.white, 11: spaces.PRIMARIES[11].white}
_CURVES = spaces.CURVES | {1: spaces.BT_709, 17: Curve.of_gamma(2.6)}
_COORDINATE: tuple[Choice, ...] = ((0, 19), (1 << 19, 19), (1 << 20, 20), (1 << 21, 21))

# Fields that are written, as digits in the order of their reading.
_PLAIN_SRGB = "1"
# No profile, grey, D65, curve 13, relative intent.
_GREY_SRGB = "0" + "0" + "10" + "10" + "0" + "011101" + "10"
_KIND_ALPHA = "00"
_KIND_DEPTH = "10"


class ExtraChannel(NamedTuple):
    kind: int
    premultiplied: bool
    start: int  # of its description, in bits
    details: slice | None  # the bits of its depth, scale and name; None for a plain 8-bit alpha
    end: int


class Timing(NamedTuple):
    tick: float  # seconds
    plays: int
    has_timecodes: bool


class ImageHeader:
    def __init__(self, codestream: bytes) -> None:
        self.codestream = codestream
        bits = BitStream(codestream, 16)
        self.size = _size(bits)
        self.orientation = 1
        self.preview_size: Size | None = None
        self.timing: Timing | None = None
        self.depth = 8
        self.is_float = False
        self.channels: list[ExtraChannel] = []  # beyond the colours
        self.is_xyb = True  # whether the colours are stored in the format's own space, as lossy files' are
        self.is_grey = False
        self.has_profile = False
        self.space = ColourSpace()
        self._colour_bits = slice(0, 0)
        if not bits.flag():
            self._read_fields(bits)
        if not bits.flag():
            if self.is_xyb and not bits.flag():
                bits.skip_floats(16)
            upsamplings = bits.take(3)
            bits.skip_floats(sum(count for bit, count in ((1, 15), (2, 55), (4, 210)) if upsamplings & bit))
        self._end = bits.position

    def _read_fields(self, bits: BitStream) -> None:
        has_more = bits.flag()
        if has_more:
            self.orientation = 1 + bits.take(3)
            if bits.flag():
                _size(bits)  # a suggested size on screen
            if bits.flag():
                self.preview_size = _preview_size(bits)
            if bits.flag():
                ticks = bits.choose(100, 1000, (1, 10), (1, 30))
                seconds = bits.choose(1, 1001, (1, 8), (1, 10))
                self.timing = Timing(seconds / ticks, bits.choose(0, (0, 3), (0, 16), (0, 32)), bits.flag())
        self.depth, self.is_float = _depth(bits)
        bits.skip(1)
        self.channels = [_channel(bits) for _ in range(bits.choose(0, 1, (2, 4), (1, 12)))]
        self.is_xyb = bits.flag()
        start = bits.position
        if not bits.flag():
            self._read_colours(bits)
        self._colour_bits = slice(start, bits.position)
        if has_more and not bits.flag():
            bits.skip(49)  # hints for tone mapping
        bits.skip_extensions()

    def _read_colours(self, bits: BitStream) -> None:
        self.has_profile = bits.flag()
        model = bits.enum()
        self.is_grey = model == _GREY
        if self.has_profile:
            return
        if model == _XYB:
            raise NotImplementedError("it asks to be shown in XYB")
        white = _chromaticity(bits) if (code := bits.enum()) == _CUSTOM else _WHITES[code]
        code = 1 if self.is_grey else bits.enum()
        red, green, blue = (
            (_chromaticity(bits) for _ in range(3)) if code == _CUSTOM else spaces.PRIMARIES[code][1:4]
        )
        curve = Curve.of_gamma(1e7 / bits.take(24)) if bits.flag() else _CURVES[bits.enum()]
        bits.enum()  # the rendering intent
        self.space = ColourSpace(Primaries.of(red, green, blue, white), curve)

    @functools.cached_property
    def _tail(self) -> tuple[bytes | None, int]:
        bits = BitStream(self.codestream, self._end)
        profile = read_profile(bits) if self.has_profile else None
        return profile, -(-bits.position // 8)

    @property
    def profile(self) -> bytes | None:
        """The ICC profile, unpacked at first use. A printing press's takes about a second."""
        return self._tail[0]

    @property
    def frames_start(self) -> int:
        return self._tail[1]

    def as_srgb(self, black_as_alpha: bool = False) -> bytes:
        """The codestream, saying that it is sRGB. Lossless samples stay as they are; XYB is decoded to sRGB.

        The decoder gives no extra channel but alpha, so CMYK's black can be made to pass for that.
        """
        if not self._colour_bits.stop:
            return self.codestream
        digits = self._digits_with(_GREY_SRGB if self.is_grey else _PLAIN_SRGB)
        for channel in reversed(self.channels if black_as_alpha else []):
            if channel.kind in (ALPHA, BLACK):
                details = digits[channel.details] if channel.details else "0000000"
                swapped = _KIND_ALPHA + details + "0" if channel.kind == BLACK else _KIND_DEPTH + details
                digits = digits[: channel.start] + "0" + swapped + digits[channel.end :]
        return self._before_frames(digits)

    def with_colours(self, colours: str, profile: str) -> bytes:
        """The codestream with these digits for its colour encoding, and for its packed profile."""
        return self._before_frames(self._digits_with(colours) + profile)

    def _digits_with(self, colours: str) -> str:
        """The header's bits in the order of their reading, with another colour encoding."""
        digits = "".join(f"{byte:08b}"[::-1] for byte in self.codestream[: self._end // 8 + 1])[: self._end]
        return digits[: self._colour_bits.start] + colours + digits[self._colour_bits.stop :]

    def _before_frames(self, digits: str) -> bytes:
        header = int(digits[::-1], 2).to_bytes(-(-len(digits) // 8), "little")
        return header + self.codestream[self.frames_start :]


def _size(bits: BitStream) -> Size:
    if bits.flag():
        height = 8 * (1 + bits.take(5))
        return _width(bits, height) or 8 * (1 + bits.take(5)), height
    choices = ((1, 9), (1, 13), (1, 18), (1, 30))
    height = bits.choose(*choices)
    return _width(bits, height) or bits.choose(*choices), height


def _preview_size(bits: BitStream) -> Size:
    unit = 8 if bits.flag() else 1
    choices: tuple[Choice, ...] = (
        (16, 32, (1, 5), (33, 9)) if unit == 8 else ((1, 6), (65, 8), (321, 10), (1345, 12))
    )
    height = unit * bits.choose(*choices)
    return _width(bits, height) or unit * bits.choose(*choices), height


def _width(bits: BitStream, height: int) -> int:
    """The width that one of the common ratios gives, or 0 if the width itself follows."""
    ratio = bits.take(3)
    return height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else 0


def _depth(bits: BitStream) -> tuple[int, bool]:
    """The bits of a sample, and whether it is a float."""
    if not bits.flag():
        return bits.choose(8, 10, 12, (1, 6)), False
    depth = bits.choose(32, 16, 24, (1, 6))
    bits.skip(4)
    return depth, True


def _channel(bits: BitStream) -> ExtraChannel:
    start = bits.position
    if bits.flag():
        return ExtraChannel(ALPHA, False, start, None, bits.position)
    kind = bits.enum()
    first_detail = bits.position
    _depth(bits)
    bits.choose(0, 3, 4, (1, 3))
    bits.skip_name()
    details = slice(first_detail, bits.position)
    premultiplied = kind == ALPHA and bits.flag()
    if kind == SPOT_COLOUR:
        bits.skip_floats(4)
    elif kind == _COLOUR_FILTER:
        bits.choose(1, (0, 2), (3, 4), (19, 8))
    return ExtraChannel(kind, premultiplied, start, details, bits.position)


def _chromaticity(bits: BitStream) -> Chromaticity:
    return bits.signed(*_COORDINATE) / 1e6, bits.signed(*_COORDINATE) / 1e6
