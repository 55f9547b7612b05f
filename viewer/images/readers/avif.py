"""AVIF: by Pillow, except for 10 and 12-bit stills, which it would reduce to 8."""

import struct
from typing import BinaryIO

from viewer.images.readers import boxes
from viewer.images.readers.pillow import PillowReader
from viewer.images.readers.reader import Header, Raster

_SAMPLE_ENTRY = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"av01")


class AvifReader(PillowReader):
    format = "AVIF"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.properties = boxes.primary_properties(self)
        if self.pages > 1:
            self.animated, self.plays = True, self._plays()
            entry = boxes.children(self, boxes.find(self, *_SAMPLE_ENTRY) or (0, 0))
            self.properties = [(kind, boxes.contents(self, span)) for kind, span in entry]
        self.bits = 8 if self.animated else self._bits()

    def _bits(self) -> int:
        properties = dict(self.properties)
        if b"av1C" in properties:
            flags = properties[b"av1C"][2]
            return 8 if not flags & 0x40 else 12 if flags & 0x20 else 10
        return properties[b"pixi"][5] if b"pixi" in properties else 8  # A grid of tiles has only this.

    def _plays(self) -> int:
        """The track's length over that of its one repeated edit. With no word on it, browsers loop."""
        edits = boxes.contents(self, boxes.find(self, b"moov", b"trak", b"edts", b"elst"))
        if not edits:
            return 0
        if not edits[3] & 1:
            return 1
        track = boxes.contents(self, boxes.find(self, b"moov", b"trak", b"tkhd"))
        total = track[28:36] if track[0] else track[20:24]
        once = int.from_bytes(edits[8:16] if edits[0] else edits[8:12])
        plays = -(-int.from_bytes(total) // once) if once and set(total) != {0xFF} else 0
        return plays if plays < 1 << 31 else 0

    def header(self, page: int) -> Header:
        return super().header(page)._replace(sample_bytes=2 if self.bits > 8 else 1)

    def read(self, page: int) -> Raster:
        if self.bits > 8:
            import imagecodecs

            raster = self.described(Raster(imagecodecs.avif_decode(self.bytes_at(0)), bits=self.bits))
        else:
            raster = super().read(page)
        for kind, body in self.properties:
            if kind == b"colr" and body.startswith(b"nclx"):
                raster.cicp = struct.unpack_from(">HH", body, 4)
        return raster
