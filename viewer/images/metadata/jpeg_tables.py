"""A JPEG's quantisation tables and subsampling, from the segments before its first scan."""

import numpy as np

from viewer.core.quantisation import BLOCK, Quantisation, table
from viewer.images.metadata.jpeg_segments import APP0, APP14, FRAME_MARKERS, Segment

_TABLES = 0xDB
_FINEST_STEP = 2  # Steps up to this lose about as much as rounding to bytes, so there is nothing to undo.
_COSINE_FRAMES = (0xC0, 0xC1, 0xC2, 0xC9, 0xCA)  # sequential or progressive, in Huffman or arithmetic codes

# The file lists a table along its diagonals, alternately up and down.
_ZIGZAG = sorted(np.ndindex(BLOCK, BLOCK), key=lambda at: (sum(at), at[0] if sum(at) % 2 else at[1]))
_READING_ORDER = np.argsort([row * BLOCK + column for row, column in _ZIGZAG])


def quantisation(segments: list[Segment]) -> Quantisation | None:
    """None unless the picture is visibly lossy 8-bit grey or YCbCr, with its tables before its first scan."""
    frame = next(segment for segment in segments if segment.marker in FRAME_MARKERS)
    # Each component has a name, its sampling across and down in two halves of a byte, and its table's number.
    names, samplings, numbers = (frame.body[6 + start :: 3] for start in range(3))
    if frame.marker not in _COSINE_FRAMES or frame.body[0] != 8 or len(numbers) not in (1, 3):
        return None
    tables = {}
    for body in (segment.body for segment in segments if segment.marker == _TABLES):
        while body and len(body) > (length := BLOCK**2 * (width := 2 if body[0] >> 4 else 1)):
            tables[body[0] & 15] = table(np.frombuffer(body[1 : 1 + length], f">u{width}")[_READING_ORDER])
            body = body[1 + length :]
    if not tables.keys() >= set(numbers):
        return None
    if len(set(samplings)) == 1 and max(tables[number].max() for number in numbers) <= _FINEST_STEP:
        return None
    if len(numbers) == 1:
        return Quantisation(tables[numbers[0]], None)
    if _holds_rgb(segments, names):
        return None
    luma, chroma = (divmod(sampling, 16) for sampling in samplings[:2])
    across, down = (max(fine // max(coarse, 1), 1) for fine, coarse in zip(luma, chroma, strict=True))
    return Quantisation(tables[numbers[0]], tables[numbers[1]], (across, down))


def _holds_rgb(segments: list[Segment], names: bytes) -> bool:
    """Whether three components are R, G and B, by libjpeg's rules: JFIF, Adobe's flag, their names."""
    if any(segment.is_a(APP0, b"JFIF\0") for segment in segments):
        return False
    flags = [segment.body[11:12] for segment in segments if segment.is_a(APP14, b"Adobe")]
    return flags[-1] == b"\0" if flags else names == b"RGB"
