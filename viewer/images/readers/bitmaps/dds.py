"""DirectDraw surfaces, as games store textures. Faces, array items and slices are pages; mipmaps are not."""

import struct
from collections.abc import Callable
from functools import partial
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes, Floats, Integers, Stored
from viewer.core.pixels import Size, quantise
from viewer.images.colour.spaces import LINEAR, ColourSpace
from viewer.images.readers.bitmaps.bmp import under_masks
from viewer.images.readers.reader import Decoded, Header, Reader

_HEADER = 128  # bytes
_DX10_HEADER = 20
_PALETTE = 1024
# Flags of the pixel format
_HAS_ALPHA = 0x1
_ONLY_ALPHA = 0x2
_FOUR_CC = 0x4
_INDEXED = 0x20
_GREY = 0x20000
# Flags of the surface
_CUBE_FACES = 0xFC00
_VOLUME = 0x200000
_DX10_CUBE = 0x4
_DX10_PREMULTIPLIED = 2
_DX10_OPAQUE = 3


class _PixelFormat(NamedTuple):
    decode: Callable[[bytes, Size], Stored]
    block_bytes: int
    block_side: int = 1

    def bytes_for(self, size: Size) -> int:
        return -(-size[0] // self.block_side) * -(-size[1] // self.block_side) * self.block_bytes


def _blocks(number: int, mode: str, name: str = "") -> _PixelFormat:
    def decode(data: bytes, size: Size) -> Stored:
        return np.array(Image.frombytes(mode, size, data, "bcn", (number, name)))

    return _PixelFormat(decode, 8 if number in (1, 4) else 16, 4)


def _signed_bc4(data: bytes, size: Size) -> Bytes:
    """Decode signed BC4 as BC5, whose blocks are pairs of BC4's. Pillow has only signed BC5."""
    return _blocks(5, "RGB", "BC5S").decode(np.frombuffer(data, np.uint64).repeat(2).tobytes(), size)[..., 0]


def _bc6h(number: int, data: bytes, size: Size) -> Floats:
    width, height = (-(-side // 4) * 4 for side in size)
    return np.asarray(imagecodecs.bcn_decode(data, number, shape=(height, width, 3)))[: size[1], : size[0]]


def _plain(code: str, channels: int) -> _PixelFormat:
    dtype = np.dtype(f"<{code}")

    def decode(data: bytes, size: Size) -> Stored:
        samples = np.frombuffer(data, dtype).reshape(size[1], size[0], channels)
        if dtype.kind == "i":  # from -1 to 1, shown with grey for 0
            samples = quantise(samples / np.iinfo(dtype).max / 2 + 0.5, f"u{dtype.itemsize}")
        return np.pad(samples, ((0, 0), (0, 0), (0, 1))) if channels == 2 else samples

    return _PixelFormat(decode, channels * dtype.itemsize)


def _words(data: bytes, size: Size) -> Integers:
    digits = np.frombuffer(data, np.uint8).reshape(size[1], size[0], -1)
    return np.pad(digits, ((0, 0), (0, 0), (0, 4 - digits.shape[2]))).view("<u4")[..., 0]


def _masked(bits: int, *masks: int) -> _PixelFormat:
    return _PixelFormat(lambda data, size: under_masks(_words(data, size), masks), bits // 8)


def _small_floats(data: bytes, size: Size) -> Floats:
    """Decode floats of 11, 11 and 10 bits, which are half floats with no sign and short mantissas."""
    words = _words(data, size)
    return (
        np.dstack([words << 4 & 0x7FF0, words >> 7 & 0x7FF0, words >> 17 & 0x7FE0])
        .astype(np.uint16)
        .view(np.float16)
    )


def _shared_exponent(data: bytes, size: Size) -> Floats:
    words = _words(data, size)[..., None]
    light: Floats = np.ldexp(
        (words >> np.array([0, 9, 18]) & 511).astype(np.float32), (words >> 27).astype(np.int32) - 24
    )
    return light


# By DXGI's numbers. Formats that differ only in how a shader reads them share a row.
_ROWS = {
    (2,): _plain("f4", 4),
    (6,): _plain("f4", 3),
    (10,): _plain("f2", 4),
    (11, 12): _plain("u2", 4),
    (13,): _plain("i2", 4),
    (16,): _plain("f4", 2),
    (23, 24, 25): _masked(32, 0x3FF, 0x3FF << 10, 0x3FF << 20, 3 << 30),
    (26,): _PixelFormat(_small_floats, 4),
    (27, 28, 29, 30): _plain("u1", 4),
    (31,): _plain("i1", 4),
    (34,): _plain("f2", 2),
    (35, 36): _plain("u2", 2),
    (37,): _plain("i2", 2),
    (40, 41): _plain("f4", 1),
    (48, 49, 50): _plain("u1", 2),
    (51,): _plain("i1", 2),
    (54,): _plain("f2", 1),
    (55, 56, 57): _plain("u2", 1),
    (58,): _plain("i2", 1),
    (60, 61, 62, 65): _plain("u1", 1),
    (63,): _plain("i1", 1),
    (67,): _PixelFormat(_shared_exponent, 4),
    (70, 71, 72): _blocks(1, "RGBA"),
    (73, 74, 75): _blocks(2, "RGBA"),
    (76, 77, 78): _blocks(3, "RGBA"),
    (79, 80): _blocks(4, "L"),
    (81,): _PixelFormat(_signed_bc4, 8, 4),
    (82, 83): _blocks(5, "RGB"),
    (84,): _blocks(5, "RGB", "BC5S"),
    (85,): _masked(16, 0xF800, 0x7E0, 0x1F),
    (86,): _masked(16, 0x7C00, 0x3E0, 0x1F, 0x8000),
    (87, 90, 91): _masked(32, 0xFF0000, 0xFF00, 0xFF, 0xFF000000),
    (88, 92, 93): _masked(32, 0xFF0000, 0xFF00, 0xFF),
    (94, 95): _PixelFormat(partial(_bc6h, imagecodecs.BCN.FORMAT.BC6HU), 16, 4),
    (96,): _PixelFormat(partial(_bc6h, imagecodecs.BCN.FORMAT.BC6HS), 16, 4),
    (97, 98, 99): _blocks(7, "RGBA"),
    (115,): _masked(16, 0xF00, 0xF0, 0xF, 0xF000),
}
_LAYOUTS = {number: layout for numbers, layout in _ROWS.items() for number in numbers}
# DXGI's numbers for Direct3D 9's names and numbers
_OLD_NAMES = {
    b"DXT1": 71, b"DXT2": 74, b"DXT3": 74, b"DXT4": 77, b"DXT5": 77,
    b"ATI1": 80, b"BC4U": 80, b"BC4S": 81, b"ATI2": 83, b"BC5U": 83, b"BC5S": 84,
}  # fmt: skip
_OLD_NUMBERS = {36: 11, 110: 13, 111: 54, 112: 34, 113: 10, 114: 41, 115: 16, 116: 2}


class DdsReader(Reader):
    format = "DDS"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        fields = struct.unpack("<12x2I4x2I48xI4s5I4xI12x", self.bytes_at(0, _HEADER))
        height, width, slices, levels, flags, name, bits, *masks, surface = fields
        self.size = width, height
        self.start = _HEADER
        self.levels = min(max(levels, 1), max(width, height, slices).bit_length())
        self.slices = max(slices, 1) if surface & _VOLUME else 1
        self.premultiplied = name in (b"DXT2", b"DXT4")
        self.opaque = False
        items = max((surface & _CUBE_FACES).bit_count(), 1)
        if flags & _FOUR_CC and name == b"DX10":
            number, kind, count, alpha = struct.unpack("<I4x3I", self.bytes_at(_HEADER, _DX10_HEADER))
            items = max(count, 1) * (6 if kind & _DX10_CUBE else 1)
            self.start += _DX10_HEADER
            self.premultiplied = alpha & 7 == _DX10_PREMULTIPLIED
            self.opaque = alpha & 7 == _DX10_OPAQUE
            self.layout = _named(number, f"DXGI's number {number}")
        elif flags & _FOUR_CC:
            number = _OLD_NAMES.get(name) or _OLD_NUMBERS.get(int.from_bytes(name, "little"), 0)
            self.layout = _named(number, ascii(name.decode("latin-1")))
        elif flags & _INDEXED:
            palette = np.frombuffer(self.bytes_at(_HEADER, _PALETTE), np.uint8).reshape(256, 4)
            self.start += _PALETTE
            self.layout = _PixelFormat(lambda data, size: palette[_words(data, size)], 1)
        else:
            self.layout = _by_masks(flags, bits, masks)
        self.is_plain = (
            not flags & (_FOUR_CC | _INDEXED) and bits >= 24 and max(map(int.bit_count, masks)) == 8
        )
        self.pages = items * self.slices

    def header(self, page: int) -> Header:
        return Header(self.size, 4, max(self.layout.block_bytes // self.layout.block_side**2 // 4, 1))

    def read(self, page: int) -> Decoded:
        width, height = self.size
        mipmaps = sum(
            self.layout.bytes_for((max(width >> level, 1), max(height >> level, 1)))
            * max(self.slices >> level, 1)
            for level in range(self.levels)
        )
        length = self.layout.bytes_for(self.size)
        item, depth = divmod(page, self.slices)
        data = self.bytes_at(self.start + item * mipmaps + depth * length, length)
        if len(data) < length:
            raise ValueError("it ends too soon")
        samples = np.atleast_3d(self.layout.decode(data, self.size))
        decoded = Decoded(samples[..., :3] if self.opaque else samples, premultiplied=self.premultiplied)
        if samples.dtype.kind == "f" and samples.shape[2] > 1:  # One channel is likelier heights than light.
            decoded.space = ColourSpace(curve=LINEAR)
        decoded.left_out = "its mipmaps" if self.levels > 1 else ""
        return decoded

    def coding(self, page: int) -> str:
        if self.layout.block_side > 1:
            return "its block compression"
        return "" if self.is_plain else "its pixel format"


def _named(number: int, name: str) -> _PixelFormat:
    if number not in _LAYOUTS:
        raise NotImplementedError(f"its pixel format is {name}")
    return _LAYOUTS[number]


def _by_masks(flags: int, bits: int, masks: list[int]) -> _PixelFormat:
    if bits not in (8, 16, 24, 32):
        raise NotImplementedError(f"it has {bits} bits a pixel")
    if flags & _ONLY_ALPHA:
        return _masked(bits, masks[3])
    if flags & _GREY and max(masks) >> bits:  # Pillow writes masks that miss its pixels.
        masks = [0xFF, 0, 0, 0xFF00]
    colours = masks[:1] if flags & _GREY or not any(masks[1:3]) else masks[:3]
    return _masked(bits, *colours, *(masks[3:] if flags & _HAS_ALPHA and masks[3] else ()))
