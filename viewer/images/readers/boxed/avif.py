"""AVIF: by Pillow, except for 10 and 12-bit stills, which it would reduce to 8."""

import io
import re
import struct
from typing import BinaryIO

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.images.colour.spaces import ColourSpace
from viewer.images.metadata.record import Metadata
from viewer.images.readers.boxed import boxes, mending
from viewer.images.readers.pillow import PillowReader
from viewer.images.readers.reader import EXACT_VALUES, Decoded, Header, Reader

_SAMPLE_ENTRY = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"av01")


class AvifReader(PillowReader):
    format = "AVIF"

    def __init__(self, file: BinaryIO) -> None:
        data = mending.for_libavif(Reader(file))
        try:
            super().__init__(io.BytesIO(data))
        except ViewerError:
            _explain(data)
            raise
        self.properties = boxes.primary_properties(self)
        if self.pages > 1:
            self.animated = True
            self.plays = self._plays()
            entry = boxes.children(self, boxes.find(self, *_SAMPLE_ENTRY))
            self.properties = [(kind, boxes.contents(self, span)) for kind, span in entry]
        self.bits = 8 if self.animated else self._bits()

    def _bits(self) -> int:
        properties = dict(self.properties)
        if b"av1C" in properties:
            flags = properties[b"av1C"][2]
            return 8 if not flags & 0x40 else 12 if flags & 0x20 else 10
        # A grid of tiles states its depth only in `pixi`.
        return properties[b"pixi"][5] if b"pixi" in properties else 8

    def _plays(self) -> int:
        """How often it plays: the track's length over its edit's. If the file does not say, browsers loop."""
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

    def metadata(self, page: int) -> Metadata:
        # Pillow has put the container's rotation and mirror in place of any orientation that EXIF had.
        metadata = super().metadata(page)
        return boxes.with_pixel_shape(metadata, dict(self.properties).get(b"pasp"))

    def read(self, page: int) -> Decoded:
        if self.bits > 8:
            import imagecodecs

            samples = imagecodecs.avif_decode(self.bytes_at(0))
            decoded = Decoded(samples, bits=self.bits, icc=self.image.info.get("icc_profile"))
        else:
            decoded = super().read(page)
        decoded.orientation = Metadata(self.metadata(page).exif).orientation
        for kind, body in self.properties:
            if kind == b"colr" and body.startswith(b"nclx"):
                decoded.space = ColourSpace.of_code_points(*struct.unpack_from(">HH", body, 4))
                if body[8:10] == bytes(2):  # Only lossless files store RGB rather than YCbCr.
                    decoded.left_out = EXACT_VALUES
            elif kind == b"clap":
                decoded.samples = _cropped(decoded.samples, body)
        if b"tmap" in boxes.contents(self, boxes.find(self, b"ftyp")):
            decoded.left_out = "its HDR gain map"
        return decoded


def _explain(data: bytes) -> None:
    """Raise libavif's own reason for rejecting a whole file's boxes. Pillow keeps it to itself."""
    import imagecodecs

    reader = Reader(io.BytesIO(data))
    if max((span.end for _, span in boxes.children(reader, boxes.Span.whole(reader))), default=0) == len(
        data
    ):
        try:
            imagecodecs.avif_decode(data, 0)
        except imagecodecs.AvifError as error:
            if reason := re.search(r"\((.+)\)", str(error)):
                raise NotImplementedError(f"libavif rejects it: {reason[1]}") from error


def _cropped(samples: Stored, aperture: bytes) -> Stored:
    """The clean aperture, which is a size and the offset of its centre. One that does not fit is ignored."""
    fractions = struct.unpack_from(">4IiIiI", aperture)
    if not all(fractions[1::2]):
        return samples
    width, height, right, down = (
        top / bottom for top, bottom in zip(fractions[::2], fractions[1::2], strict=True)
    )
    left = int((samples.shape[1] - width) / 2 + right)
    top = int((samples.shape[0] - height) / 2 + down)
    if min(left, top) < 0 or min(width, height) < 1:
        return samples
    cropped = samples[top : top + round(height), left : left + round(width)]
    return cropped if cropped.size else samples
