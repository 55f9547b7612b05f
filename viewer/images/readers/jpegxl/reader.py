"""JPEG XL, bare or in boxes: stills, animations, HDR, CMYK and recompressed JPEG."""

import contextlib
import functools
import os
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import Size
from viewer.images.colour.models import Model
from viewer.images.colour.ranges import UNIT, is_mostly_unit
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata
from viewer.images.readers.boxed import boxes
from viewer.images.readers.jpegxl import frames
from viewer.images.readers.jpegxl.header import ALPHA, BLACK, ImageHeader
from viewer.images.readers.reader import CUT_OFF, Decoded, Header, Reader, check_frame

THREADS = min(os.cpu_count() or 1, 8)

_MOST_METADATA = 1 << 22  # bytes, once uncompressed
# A frame may build on all those before it, and the binding starts afresh at each call.
_DECODED_AT_ONCE = 1 << 28  # bytes of an animation's frames


class JpegXlReader(Reader):
    format = "JPEG XL"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        codestream, self.boxes = unbox(self)
        self.image = ImageHeader(codestream)
        if self.image.is_float and self.image.depth not in (16, 32):
            raise NotImplementedError(f"it has {self.image.depth}-bit floats")
        self.kinds = [channel.kind for channel in self.image.channels]
        self.delays: list[float] = []
        if timing := self.image.timing:
            try:
                self.delays.extend(ticks * timing.tick for ticks in frames.durations(self.image))
            except EOFError:
                self.damage = CUT_OFF
            self.pages = max(len(self.delays), 1)
            # The longest possible duration means that the frames are pages, and no animation.
            self.animated = self.pages > 1 and self.delays[0] < 0xFFFFFFFF * timing.tick
            self.plays = timing.plays

    def header(self, page: int) -> Header:
        channels = (1 if self.image.is_grey else 3) + len(self.kinds)
        return Header(
            self.image.size,
            channels,
            4 if self.image.is_float or self.image.depth > 16 else -(-self.image.depth // 8),
            self._largest_frame,
        )

    @functools.cached_property
    def _largest_frame(self) -> Size:
        check_frame(frame := frames.largest(self.image), self.image.size)
        return frame

    def metadata(self, page: int) -> Metadata:
        block = self.boxes.get(b"Exif", b"")
        return Metadata.of(exif.parse(block[4 + int.from_bytes(block[:4]) :]), self.boxes.get(b"xml ", b""))

    def delay(self, page: int) -> float:
        return self.delays[page] if self.animated else 0.0

    def read(self, page: int) -> Decoded:
        image = self.image
        (width, height), channels, sample_bytes, _ = self.header(page)
        at_once = (
            page
            and not self.damage
            and self.pages * width * height * channels * sample_bytes <= _DECODED_AT_ONCE
        )
        samples = self._all_frames[page].copy() if at_once else _decode(self._codestream, page)
        if image.is_grey and self.kinds and ALPHA not in self.kinds:
            samples = samples[0]  # The other planes are not colour.
        decoded = Decoded(
            samples,
            bits=image.depth if samples.dtype.kind == "u" else 0,
            premultiplied=next((each.premultiplied for each in image.channels if each.kind == ALPHA), False),
            icc=None if image.is_xyb else image.profile,
            space=image.space,
            orientation=image.orientation,  # EXIF's orientation only repeats this one.
        )
        # Even a file of measurements names a colour space, so trust that only if the values fit it.
        if samples.dtype.kind == "f" and is_mostly_unit(samples):
            decoded.display_range = UNIT
        if BLACK in self.kinds and not image.is_xyb and not image.is_grey:
            inks = _decode(image.as_srgb(black_as_alpha=True), page)
            paper = (1 << decoded.bits) - 1 if decoded.bits else 1
            decoded.samples = np.dstack([paper - inks, samples[..., 3:]])
            decoded.model = Model.CMYK
        if set(self.kinds) - {ALPHA}:
            decoded.left_out = "its extra channels"
        elif image.has_profile and image.is_xyb:
            decoded.left_out = "its colour profile"
        if b"jhgm" in self.boxes:
            decoded.left_out = "its HDR gain map"
        return decoded

    def coding(self, page: int) -> str:
        if b"jbrd" in self.boxes:
            return "the JPEG that it was made from"
        return "its compressed data" if self.image.is_xyb else ""

    def blocks(self) -> set[str]:
        return boxes.named(self) if self.boxes else set()

    @functools.cached_property
    def _codestream(self) -> bytes:
        # Where it cannot give XYB in the profile's colours, libjxl gives linear light, too coarse in 8 bits.
        return self.image.as_srgb() if self.image.is_xyb and self.image.has_profile else self.image.codestream

    @functools.cached_property
    def _all_frames(self) -> Stored:
        return _decode(self._codestream, None)


def _decode(codestream: bytes, frame: int | None) -> Stored:
    return imagecodecs.jpegxl_decode(codestream, frame, keeporientation=True, numthreads=THREADS)


def unbox(reader: Reader) -> tuple[bytes, dict[bytes, bytes]]:
    """The codestream, and the contents of the other boxes by their types."""
    if reader.bytes_at(0, 2) == b"\xff\x0a":
        return reader.bytes_at(0), {}
    parts = []
    others: dict[bytes, bytes] = {}
    for kind, span in boxes.children(reader, boxes.Span.whole(reader)):
        contents = boxes.contents(reader, span)
        if kind in (b"jxlc", b"jxlp"):
            parts.append(contents[4:] if kind == b"jxlp" else contents)
        elif kind != b"brob":
            others.setdefault(kind, contents)
        elif contents[:4] in {b"Exif", b"xml "} - others.keys():
            with contextlib.suppress(imagecodecs.BrotliError):
                others[contents[:4]] = bytes(imagecodecs.brotli_decode(contents[4:], out=_MOST_METADATA))
    return b"".join(parts), others
