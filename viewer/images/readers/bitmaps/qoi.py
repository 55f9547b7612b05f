"""QOI, by the reference decoder: Pillow's is written in Python, and takes seconds for a photograph."""

import struct

import imagecodecs

from viewer.images.readers.reader import Decoded, Header, Reader

_END = bytes(7) + b"\1"


class QoiReader(Reader):
    format = "QOI"

    def header(self, page: int) -> Header:
        width, height, channels = struct.unpack(">4xIIB", self.bytes_at(0, 13))
        return Header((width, height), channels)

    def read(self, page: int) -> Decoded:
        data = self.bytes_at(0)
        if _END not in data[-64:]:
            raise ValueError("its end marker is missing")
        # Its flag for linear light is no guide: common writers set it for every picture.
        return Decoded(imagecodecs.qoi_decode(data))
