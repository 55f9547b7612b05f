"""Rotating a PNG's samples as they are stored, at any depth and with any palette. Other chunks are kept."""

import io
import struct
import zlib

import imagecodecs
import numpy as np

from viewer.core.view import View
from viewer.images.orientation import orientation_after, upright
from viewer.images.readers.animated.png import SIGNATURE, PngReader
from viewer.images.readers.animated.png_chunks import chunk

_PALETTE = 3  # a colour type
_UNDONE_BY = {6: 8, 8: 6}  # Every other orientation undoes itself.


def rotated_file(reader: PngReader, view: View) -> bytes:
    """Any orientation in its metadata stays, and stays true."""
    chunks = [(kind, reader.bytes_at(start, length)) for kind, start, length in reader.every_chunk()]
    header = reader.chunks[b"IHDR"]
    bits, colour_type = header[8:10]
    # Without their palette and their clear colour, the decoder gives indices as greys, and adds no alpha.
    bare = {
        b"IHDR": header[:9] + bytes([0 if colour_type == _PALETTE else colour_type]) + header[10:],
        b"IDAT": b"".join(body for kind, body in chunks if kind == b"IDAT"),
        b"IEND": b"",
    }
    stored = imagecodecs.png_decode(SIGNATURE + b"".join(map(chunk, bare, bare.values())))
    orientation = reader.metadata(0).orientation
    shown = upright(stored, orientation_after(orientation, view))
    stored = np.ascontiguousarray(upright(shown, _UNDONE_BY.get(orientation, orientation)))

    changed = {
        b"IHDR": struct.pack(">II", *stored.shape[1::-1]) + header[8:12] + b"\0",  # not interlaced
        b"IDAT": _compressed(stored, bits),
    }
    if len(density := reader.chunks.get(b"pHYs", b"")) == 9:
        x, y, unit = struct.unpack(">IIB", density)
        shape = reader.metadata(0).resolution
        is_reversed = shape is not None and not unit and shape.x != x  # as ffmpeg writes it
        changed[b"pHYs"] = struct.pack(
            ">IIB", *((y, x) if is_reversed != bool(view.rotate % 180) else (x, y)), unit
        )
    parts = [SIGNATURE]
    for kind, body in chunks:
        # Apple's iDOT only says where in the old data decoding may start.
        if kind in changed or kind not in (b"IDAT", b"iDOT"):
            parts.append(chunk(kind, changed.pop(kind, body)))
    return b"".join(parts) + reader.bytes_at(len(SIGNATURE) + sum(len(body) + 12 for _, body in chunks))


def _compressed(stored: np.ndarray, bits: int) -> bytes:
    """The contents of IDAT. The decoder has stretched samples of under 8 bits by repeating them."""
    if bits >= 8:
        written = PngReader(io.BytesIO(imagecodecs.png_encode(stored)))
        return b"".join(written.bytes_at(*span) for kind, *span in written.every_chunk() if kind == b"IDAT")
    digits = np.unpackbits(stored[..., None], axis=2, count=bits).reshape(len(stored), -1)
    return zlib.compress(np.pad(np.packbits(digits, axis=1), ((0, 0), (1, 0))).tobytes())
