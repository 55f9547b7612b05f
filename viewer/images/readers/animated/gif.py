"""GIF. Pillow unpacks each subframe; its own composing differs from browsers' for some disposals."""

import math
import struct
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.animated.composing import ComposingReader, Disposal, Subframe
from viewer.images.readers.reader import CUT_OFF, DAMAGED, Decoded, Header, check_frame

_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE, 4: Disposal.RESTORE}  # Some old encoders wrote 4 for 3.
_NO_CONTROL = bytes(4)
_GREYS = bytes(level for level in range(256) for _ in range(3))


@dataclass
class _GifSubframe(Subframe):
    palette: bytes = b""
    clear_index: int = 0  # the transparent entry, if the subframe blends
    interlaced: bool = False


class GifReader(ComposingReader):
    format = "GIF"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.subframes = []
        self.icc: bytes | None = None
        self.has_comment = False
        width, height, flags, self.aspect = struct.unpack("<6xHHBxB", file.read(13))
        try:
            self._scan(self._palette(flags) or _GREYS)
        except EOFError:
            self.damage = CUT_OFF
        if not self.subframes:
            raise ValueError("it holds no picture")
        first = self.subframes[0]
        if not (width * height or math.prod(first.size)):
            raise ValueError("it has no pixels")
        self.size = max(width, first.left + first.size[0]), max(height, first.top + first.size[1])
        self.pages = len(self.subframes)
        self.animated = len(self.subframes) > 1
        self.transparent = self.shows_canvas()
        # A subframe may be larger than the canvas, and is unpacked whole.
        self.largest = max(self.size, *(subframe.size for subframe in self.subframes), key=math.prod)
        check_frame(self.largest, (width, height))

    def _take(self, count: int) -> bytes:
        if len(data := self.file.read(count)) < count:
            raise EOFError
        return data

    def _palette(self, flags: int) -> bytes:
        return self._take(6 << (flags & 7)) if flags & 0x80 else b""

    def _blocks(self) -> list[bytes]:
        blocks = []
        while length := self._take(1)[0]:
            blocks.append(self._take(length))
        return blocks

    def _scan(self, palette: bytes) -> None:
        control = _NO_CONTROL
        while (introducer := self.file.read(1)) not in (b";", b""):
            if introducer == b",":
                self._scan_subframe(control, palette)
                control = _NO_CONTROL
            elif introducer == b"!":
                label = self._take(1)
                first, *rest = self._blocks() or [b""]
                if label == b"\xf9":
                    control = first.ljust(4, b"\0")
                elif label == b"\xfe":
                    self.has_comment = True
                elif first in (b"NETSCAPE2.0", b"ANIMEXTS1.0") and rest and rest[0][0] == 1:
                    repeats = int.from_bytes(rest[0][1:3], "little")
                    self.plays = repeats + 1 if repeats else 0
                elif first == b"ICCRGBG1012":
                    self.icc = b"".join(rest)

    def _scan_subframe(self, control: bytes, palette: bytes) -> None:
        options, hundredths, clear_index = struct.unpack_from("<BHB", control)
        left, top, width, height, flags = struct.unpack("<4HB", self._take(9))
        palette = self._palette(flags) or palette
        start = self.file.tell()
        self._take(1)
        disposal = _DISPOSALS.get(options >> 2 & 7, Disposal.KEEP)
        subframe = _GifSubframe(
            left, top, (width, height), hundredths / 100, disposal, blends=bool(options & 1)
        )
        subframe.palette = palette
        subframe.clear_index = clear_index
        subframe.interlaced = bool(flags & 0x40)
        self.subframes.append(subframe)
        try:
            self._blocks()
        finally:
            subframe.spans.append((start, self.file.tell() - start))

    def header(self, page: int) -> Header:
        return Header(self.largest, 4)

    def metadata(self, page: int) -> Metadata:
        # A pixel is (aspect + 15) / 64 times as wide as it is high.
        return Metadata(resolution=Resolution.of(64, self.aspect + 15, None) if self.aspect else None)

    def read(self, page: int) -> Decoded:
        depth = "8-bit palette with transparency" if self.transparent else "8-bit palette"
        return Decoded(
            self.compose(page), depth=depth, icc=self.icc, left_out="its comment" if self.has_comment else ""
        )

    def decode(self, subframe: Subframe) -> Bytes:
        assert isinstance(subframe, _GifSubframe)
        data = self.bytes_at(*subframe.spans[0])
        indices = Image.new("L", subframe.size, subframe.clear_index)
        try:
            indices.frombytes(data[1:], "gif", data[0], subframe.interlaced, -1)
        except ValueError:
            self.damage = self.damage or DAMAGED
        colours = np.full((256, 4), 255, np.uint8)
        colours[:, :3] = np.frombuffer(subframe.palette.ljust(768, b"\0"), np.uint8).reshape(256, 3)
        if subframe.blends:
            colours[subframe.clear_index] = 0
        return colours.view(np.uint32).take(np.asarray(indices)[..., None], mode="clip").view(np.uint8)
