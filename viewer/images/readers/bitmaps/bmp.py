"""BMP, where Pillow needs a little help."""

import struct
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Integers, Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import bands, quantise
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.pillow import PillowReader
from viewer.images.readers.reader import Decoded, Header, Reader

_FILE_HEADER = 14
_V5_HEADER = 124
_BIT_FIELDS = 3
_ALPHA_BIT_FIELDS = 6


def open_bmp(file: BinaryIO) -> Reader:
    try:
        return _BmpReader(file)
    except (OSError, ViewerError):
        return _BitFieldsReader(file)


class _BmpReader(PillowReader):
    def read(self, page: int) -> Decoded:
        decoded = super().read(page)
        # Old writers pad pixels with zeros, which is not alpha.
        if self.image.mode == "RGBA" and not decoded.samples[..., 3].any():
            decoded.samples = decoded.samples[..., :3]
        decoded.icc = _embedded_profile(self)
        return decoded


class _BitFieldsReader(Reader):
    """Decode channels that have any bit masks. Pillow knows only the usual few."""

    format = "BMP"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        fields = struct.unpack("<10xIIii2xHI20x4I", self.bytes_at(0, 70).ljust(70, b"\0"))
        self.start, length, self.width, self.height, self.bits, compression, *masks = fields
        if compression not in (_BIT_FIELDS, _ALPHA_BIT_FIELDS) or self.bits not in (16, 32):
            if self.length <= max(self.start, _FILE_HEADER + length):
                raise ValueError("it ends before the picture starts")
            raise NotImplementedError(f"{self.bits} bits a pixel under compression {compression}")
        has_alpha = masks[3] and (length >= 56 or compression == _ALPHA_BIT_FIELDS)
        self.masks = masks if has_alpha else masks[:3]

    def header(self, page: int) -> Header:
        return Header((self.width, abs(self.height)), len(self.masks))

    def metadata(self, page: int) -> Metadata:
        x, y = struct.unpack("<2i", self.bytes_at(38, 8))
        return Metadata(resolution=Resolution.of(x, y, metres=1))

    def read(self, page: int) -> Decoded:
        rows = abs(self.height)
        stride = (self.width * self.bits + 31) // 32 * 4
        words = np.frombuffer(self.bytes_at(self.start, rows * stride), f"<u{self.bits // 8}")
        words = words.reshape(rows, stride * 8 // self.bits)[:: 1 if self.height < 0 else -1, : self.width]
        return Decoded(under_masks(words, self.masks), icc=_embedded_profile(self))


def under_masks(words: Integers, masks: Sequence[int]) -> Stored:
    """A channel for each mask, in 8 bits unless one has more."""
    dtype = np.uint16 if max(mask.bit_count() for mask in masks) > 8 else np.uint8
    samples = np.empty((*words.shape, len(masks)), dtype)
    for rows in bands(*words.shape):
        for index, mask in enumerate(masks):
            samples[rows, :, index] = quantise((words[rows] & np.uint32(mask)) / max(mask, 1), dtype)
    return samples


def _embedded_profile(reader: Reader) -> bytes | None:
    header = reader.bytes_at(_FILE_HEADER, _V5_HEADER).ljust(_V5_HEADER, b"\0")
    length, space, start, count = struct.unpack("<I52x4s52xII4x", header)
    return reader.bytes_at(_FILE_HEADER + start, count) if (length, space) == (_V5_HEADER, b"DEBM") else None
