"""Windows' icons and cursors: the largest picture in the file, at the greatest depth that it has."""

import io
import struct
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.core.arrays import Bytes
from viewer.core.pixels import Size
from viewer.images.readers.animated.png import PngReader
from viewer.images.readers.bitmaps.bmp import open_bmp
from viewer.images.readers.reader import Decoded, Header, Reader

_PNG_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
_BIT_FIELDS = 3


class _Entry(NamedTuple):
    size: Size
    bits: int  # of a pixel
    start: int


class IconReader(Reader):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        kind, self.count = struct.unpack("<2xHH", self.bytes_at(0, 6))
        self.format = "CUR" if kind == 2 else "ICO"
        places = struct.iter_unpack("<12xI", self.bytes_at(6, 16 * self.count))
        entries = [self._entry(start) for (start,) in places]
        self.best = max(entries, key=lambda entry: (entry.size[0] * entry.size[1], entry.bits))

    def _entry(self, start: int) -> _Entry:
        """Read the picture's own header. The directory's sizes stop at 256, and its depths often err."""
        head = self.bytes_at(start, 26)
        if head.startswith(b"\x89PNG"):
            width, height, bits, colour_type = struct.unpack(">16xIIBB", head)
            return _Entry((width, height), bits * _PNG_CHANNELS[colour_type], start)
        width, height, bits = struct.unpack_from("<4xII2xH", head)
        return _Entry((width, height // 2), bits, start)  # The mask counts as further rows.

    def header(self, page: int) -> Header:
        return Header(self.best.size, 4)

    def read(self, page: int) -> Decoded:
        data = self.bytes_at(self.best.start)
        decoded = PngReader(io.BytesIO(data)).read(0) if data.startswith(b"\x89PNG") else self._bitmap(data)
        decoded.left_out = "its other sizes and depths" if self.count > 1 else ""
        return decoded

    def _bitmap(self, data: bytes) -> Decoded:
        width, height = self.best.size
        bits = self.best.bits
        header_length, compression, colours = struct.unpack_from("<I12xI12xI", data)
        masks = 3 if compression == _BIT_FIELDS and header_length == 40 else 0
        start = header_length + 4 * (masks + (colours or (1 << bits if bits <= 8 else 0)))
        if bits == 32:
            rgba = self._rows(data, start, 32).reshape(height, width, 4)[..., [2, 1, 0, 3]]
            if rgba[..., 3].any():
                return Decoded(rgba)
            colour = rgba[..., :3]
        else:
            bmp = struct.pack("<2s8xI", b"BM", 14 + start) + data[:8] + struct.pack("<I", height) + data[12:]
            reader = open_bmp(io.BytesIO(bmp))
            colour = np.broadcast_to(np.atleast_3d(reader.read(0).samples)[..., :3], (height, width, 3))
            if reader.damage:
                raise ValueError("it ends too soon")
        start += height * _stride(width, bits)
        mask = self._rows(data.ljust(start + height * _stride(width, 1), b"\0"), start, 1)
        alpha = 255 - 255 * np.unpackbits(mask, axis=1)[:, :width]
        return Decoded(np.dstack([colour, alpha]), depth=f"{bits}-bit colour with a mask")

    def _rows(self, data: bytes, start: int, bits: int) -> Bytes:
        width, height = self.best.size
        return np.frombuffer(data, np.uint8, height * _stride(width, bits), start).reshape(height, -1)[::-1]


def _stride(width: int, bits: int) -> int:
    return (width * bits + 31) // 32 * 4
