"""Animated GIF, PNG, WebP and AVIF. Frames are written as they come, so only a few are held at once.

Pillow would gather every frame first, except for AVIF. So it encodes each one as a still, and the
containers are put together here.
"""

import io
import itertools
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image

from viewer.core.arrays import Stored
from viewer.core.geometry import Box
from viewer.core.pixels import has_alpha
from viewer.images.readers.animated.png_chunks import chunk
from viewer.images.readers.boxed import boxes
from viewer.images.readers.reader import Reader
from viewer.images.writers import palettes, pillow
from viewer.images.writers.labels import FileLabel, Page

_GIF_TICKS = 100  # in a second
_SHORTEST_GIF_DELAY = 2  # ticks. Players take a shorter delay for a tenth of a second.
_SHORTEST_DELAY = 11  # the same limit for the other formats, in milliseconds
_SHORT = 0xFFFF
_KEEP, _CLEAR = 1, 2  # what a GIF's frame does to the canvas when its time is up


def _timed(frames: Iterable[Page], ticks: int, shortest: int) -> Iterator[tuple[Stored, FileLabel, int]]:
    """Each frame with its delay in ticks. It ends at the tick nearest its true time, so no error adds up."""
    seconds, counted = 0.0, 0
    for pixels, label in frames:
        seconds += label.delay
        delay = max(round(seconds * ticks) - counted, shortest)
        counted += delay
        yield pixels, label, delay


def _changed(before: Stored | None, pixels: Stored) -> tuple[Box, Stored]:
    """The box that differs from the frame before, and its pixels. It starts on even pixels, as WebP needs."""
    whole = box = Box(0, 0, pixels.shape[1], len(pixels))
    if before is not None:
        differs = before != pixels
        rows = np.flatnonzero(differs.any(axis=(1, 2))).tolist() or [0]
        columns = np.flatnonzero(differs.any(axis=0).any(axis=1)).tolist() or [0]
        box = Box(columns[0] // 2 * 2, rows[0] // 2 * 2, columns[-1] + 1, rows[-1] + 1)
    return box, pixels[box.within(whole)]


def gif(frames: Iterator[Page], file: BinaryIO) -> None:
    """Write an animated GIF, in which each frame has a palette of its own."""
    before = None
    timed = itertools.chain(_timed(frames, _GIF_TICKS, _SHORTEST_GIF_DELAY), [None])
    for frame, following in itertools.pairwise(timed):
        assert frame is not None
        pixels, label, delay = frame
        if not file.tell():
            file.write(b"GIF89a" + struct.pack("<2H3B", pixels.shape[1], len(pixels), 0x70, 0, 0))
            if label.plays != 1:  # A GIF counts the repeats after its first play.
                repeats = min(max(label.plays - 1, 0), _SHORT)
                file.write(b"!\xff\x0bNETSCAPE2.0" + struct.pack("<2BHB", 3, 1, repeats, 0))
        # A frame can only paint over the one before. So before one with clear pixels, all is cleared.
        clears = palettes.has_clear_pixels((following or frame)[0])
        box, part = _changed(None if clears else before, pixels)
        image, options = palettes.indexed(part)
        parts = GifImagePlugin.getdata(
            image,
            (box.left, box.top),
            duration=min(delay, _SHORT) * 1000 // _GIF_TICKS,
            disposal=_CLEAR if clears else _KEEP,
            include_color_table=True,
            **options,
        )
        file.writelines(parts)
        parts.clear()  # The list belongs to a class, which only the garbage collector would free.
        before = None if clears else pixels
    file.write(b";")


def png(frames: Iterator[Page], file: BinaryIO) -> None:
    """Write an APNG. Its first frame is also the still picture, for programs that cannot animate."""
    numbers = itertools.count()  # of the animation's chunks
    before = None
    for pixels, label, delay in _timed(frames, 1000, _SHORTEST_DELAY):
        box, part = _changed(before, pixels)
        still = io.BytesIO()
        pillow.png(part, still, label if before is None else FileLabel())
        chunks = list(_png_chunks(still.getvalue()))
        if before is None:
            file.write(still.getvalue()[:8])
            file.writelines(chunk(kind, body) for kind, body in chunks if kind not in (b"IDAT", b"IEND"))
            file.write(chunk(b"acTL", struct.pack(">2I", label.pages, label.plays)))
        fraction = (delay, 1000) if delay <= _SHORT else (min(delay // 1000, _SHORT), 1)
        control = struct.pack(">5I2H2x", next(numbers), *box.size, box.left, box.top, *fraction)
        file.write(chunk(b"fcTL", control))
        data = b"".join(body for kind, body in chunks if kind == b"IDAT")
        file.write(
            chunk(b"IDAT", data) if before is None else chunk(b"fdAT", next(numbers).to_bytes(4) + data)
        )
        before = pixels
    file.write(chunk(b"IEND", b""))


def _png_chunks(encoded: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = 8
    while start < len(encoded):
        length, kind = struct.unpack_from(">I4s", encoded, start)
        yield kind, encoded[start + 8 : start + 8 + length]
        start += length + 12


def webp(frames: Iterator[Page], file: BinaryIO) -> None:
    before = None
    after_frames = {}
    for pixels, label, delay in _timed(frames, 1000, _SHORTEST_DELAY):
        if before is None:
            icc, exif, xmp = label.profile(pixels), label.exif_block(), label.metadata.xmp
            after_frames = {b"EXIF": exif, b"XMP ": xmp}
            features = {0x20: icc, 0x10: has_alpha(pixels), 0x08: exif, 0x04: xmp, 0x02: "frames"}
            flags = sum(bit for bit, present in features.items() if present)
            canvas = bytes([flags, 0, 0, 0]) + _three_bytes(pixels.shape[1] - 1, len(pixels) - 1)
            file.write(b"RIFF\0\0\0\0WEBP" + _riff_chunk(b"VP8X", canvas) + _riff_chunk(b"ICCP", icc or b""))
            file.write(_riff_chunk(b"ANIM", struct.pack("<4xH", min(label.plays, _SHORT))))
        box, part = _changed(before, pixels)
        still = pillow.by_pillow("WEBP", part, lossless=not label.quality, quality=label.quality, exact=True)
        coded = still[30:] if still[12:16] == b"VP8X" else still[12:]  # without the file's own headers
        place = _three_bytes(box.left // 2, box.top // 2, box.size[0] - 1, box.size[1] - 1, delay)
        file.write(_riff_chunk(b"ANMF", place + b"\x02" + coded))  # The 2 says not to blend.
        before = pixels
    file.writelines(_riff_chunk(kind, body) for kind, body in after_frames.items())
    length = file.tell() - 8
    file.seek(4)
    file.write(struct.pack("<I", length))


def _riff_chunk(kind: bytes, body: bytes) -> bytes:
    """A RIFF chunk, or nothing if the body is empty."""
    return body and kind + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def _three_bytes(*numbers: int) -> bytes:
    return b"".join(min(number, 0xFFFFFF).to_bytes(3, "little") for number in numbers)


def avif(frames: Iterator[Page], file: BinaryIO) -> None:
    """Write an animated 8-bit AVIF. The encoder holds the compressed frames until the end."""
    images = _Images(_timed(frames, 1000, _SHORTEST_DELAY))
    label = images.label
    encoded = io.BytesIO()
    said = {"icc_profile": label.icc or b"", "exif": label.exif_block(), "xmp": label.metadata.xmp}
    quality = label.quality or 90
    images.save(
        encoded, "AVIF", save_all=True, duration=images.delays, quality=quality, subsampling="4:4:4", **said
    )
    if label.plays:
        _limit_plays(encoded, label.plays * sum(images.delays))
    file.write(encoded.getbuffer())


class _Images(Image.Image):
    """Frames that are made only as Pillow seeks them, always in colour. It cannot go back."""

    is_animated = True

    def __init__(self, frames: Iterator[tuple[Stored, FileLabel, int]]) -> None:
        super().__init__()
        self.delays: list[int] = []  # of the frames so far
        self._frames = frames
        self.seek(0)

    def seek(self, frame: int) -> None:
        if frame < len(self.delays):
            return
        if (following := next(self._frames, None)) is None:
            raise EOFError
        pixels, self.label, delay = following
        pixels = pixels if pixels.dtype == np.uint8 else np.rint(pixels / 257).astype(np.uint8)
        image = Image.fromarray(pillow.plain(pixels)).convert("RGBA" if has_alpha(pixels) else "RGB")
        self.im, self._size, self._mode = image.im, image.size, image.mode
        self.delays.append(delay)


def _limit_plays(encoded: io.BytesIO, milliseconds: int) -> None:
    """Set how long an AVIF's movie and tracks last, and so how often it plays. libavif makes it endless."""
    reader = Reader(encoded)
    for kind, span in list(boxes.children(reader, boxes.find(reader, b"moov"))):
        if kind == b"mvhd":
            encoded.seek(span.start + 24)
        elif kind == b"trak":
            encoded.seek(dict(boxes.children(reader, span))[b"tkhd"].start + 28)
        else:
            continue
        encoded.write(milliseconds.to_bytes(8))
