"""BMP and QOI, where Pillow needs a little help."""

import struct
from typing import BinaryIO

from viewer.images.pillow import PillowReader
from viewer.images.reader import Header, Raster, Reader

_FILE_HEADER, _V5_HEADER = 14, 124
_BIT_FIELDS = (3, 6)
_QOI_END = bytes(7) + b"\1"


def bmp_reader(file: BinaryIO) -> Reader:
    try:
        return _BmpReader(file)
    except OSError:
        return _BitFieldsReader(file)


class _BmpReader(PillowReader):
    def read(self, page: int) -> Raster:
        raster = super().read(page)
        raster.icc = _embedded_profile(self)
        return raster


class _BitFieldsReader(Reader):
    """Channels under any masks. Pillow knows only the usual few."""

    format = "BMP"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        width, height, bits, compression = struct.unpack("<18xii2xHI", file.read(34))
        if compression not in _BIT_FIELDS:
            raise NotImplementedError(f"{bits} bits a pixel under compression {compression}")
        self.size = width, abs(height)

    def header(self, page: int) -> Header:
        return Header(self.size, 4)

    def read(self, page: int) -> Raster:
        import imagecodecs

        return Raster(imagecodecs.bmp_decode(self.bytes_at(0)), icc=_embedded_profile(self))


def _embedded_profile(reader: Reader) -> bytes | None:
    header = reader.bytes_at(_FILE_HEADER, _V5_HEADER).ljust(_V5_HEADER, b"\0")
    length, space, start, count = struct.unpack("<I52x4s52xII4x", header)
    return reader.bytes_at(_FILE_HEADER + start, count) if (length, space) == (_V5_HEADER, b"DEBM") else None


class QoiReader(Reader):
    """By the reference decoder: Pillow's is written in Python, and takes seconds for a photograph."""

    format = "QOI"

    def header(self, page: int) -> Header:
        width, height, channels = struct.unpack(">4xIIB", self.bytes_at(0, 13))
        return Header((width, height), channels)

    def read(self, page: int) -> Raster:
        import imagecodecs

        data = self.bytes_at(0)
        if _QOI_END not in data[-64:]:
            raise ValueError("its end marker is missing")
        return Raster(imagecodecs.qoi_decode(data))
