"""SGI's RGB files. Pillow cuts 16 bits to 8, and refuses packed rows with no end mark, as ffmpeg writes."""

import struct
from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Indices, Stored
from viewer.core.pixels import bands
from viewer.images.readers.reader import Decoded, Header, Reader

_HEADER = 512  # bytes
_LITERAL = 0x80  # marks a run of different samples, rather than one repeated


class SgiReader(Reader):
    """Reads SGI files, which have a plane for each channel, with the bottom row first."""

    format = "SGI"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        fields = struct.unpack(">2x2B4H92xI", self.bytes_at(0, 108))
        self.is_packed, sample_bytes, axes, self.width, height, channels, palette = fields
        self.height = height if axes > 1 else 1
        self.channels = channels if axes > 2 else 1
        self.dtype = np.dtype(f">u{sample_bytes}")
        if palette:
            raise NotImplementedError("it holds a palette, or indices into one")
        if not 1 <= self.channels <= 4:
            raise NotImplementedError(f"it has {self.channels} channels")

    def header(self, page: int) -> Header:
        return Header((self.width, self.height), self.channels, self.dtype.itemsize)

    def read(self, page: int) -> Decoded:
        data = self.bytes_at(0)
        count = self.channels * self.height
        if self.is_packed:
            starts = np.frombuffer(data, ">u4", count, _HEADER).astype(np.int64) // self.dtype.itemsize
            words = np.frombuffer(data, self.dtype, len(data) // self.dtype.itemsize)
            rows = np.empty((count, self.width), self.dtype)
            for band in bands(count, self.width, 1 << 21):
                rows[band] = _unpacked(words, starts[band], self.width)
        else:
            rows = np.frombuffer(data, self.dtype, count * self.width, _HEADER)
        return Decoded(np.moveaxis(rows.reshape(self.channels, self.height, self.width), 0, -1)[::-1])


def _unpacked(words: Stored, starts: Indices, width: int) -> Stored:
    """The rows whose runs begin at `starts`. All rows take their next run at once."""
    # Where each sample comes from, as a step from the last sample's place: 1 in a literal run, else 0.
    slopes = np.zeros((len(starts), width), np.int8)
    jumps = np.zeros((len(starts), width), np.int64)
    rows = np.arange(len(starts))
    at = starts
    filled = last_source = last_slope = np.zeros(len(starts), np.int64)
    while len(rows):
        code = words[at].astype(np.int64)
        length = code & 0x7F
        slope = (code & _LITERAL) // _LITERAL
        if not length.all():
            raise ValueError("a row ends too soon")
        slopes[rows, filled] = slope - last_slope
        jumps[rows, filled] = at + 1 - last_source - slope
        source = at + 1 + slope * (length - 1)
        open_rows = filled + length < width
        rows = rows[open_rows]
        filled = (filled + length)[open_rows]
        last_source = source[open_rows]
        last_slope = slope[open_rows]
        at = last_source + 1
    return words[np.cumsum(jumps + np.cumsum(slopes, axis=1, dtype=np.int8), axis=1)]
