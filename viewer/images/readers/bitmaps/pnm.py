"""Netpbm's grey and colour formats, PAM and PFM: a text header, then plain samples at any depth."""

import math
import re
from typing import Any, BinaryIO

import numpy as np

from viewer.core.pixels import Array
from viewer.images.readers.reader import CUT_OFF, Decoded, Header, Model, Reader

_KINDS = {
    b"P2": ("PGM", 1),
    b"P3": ("PPM", 3),
    b"P5": ("PGM", 1),
    b"P6": ("PPM", 3),
    b"Pf": ("PFM", 1),
    b"PF": ("PFM", 3),
}
_FIELD = rb"(?:\s|#[^\r\n]*+)++([-+.\deE]++)"
_HEADER = re.compile(rb"P." + 3 * _FIELD + rb"(?:#[^\r\n]*+)?\s")
_LONGEST_HEADER = 1 << 16


class PnmReader(Reader):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        head = self.bytes_at(0, _LONGEST_HEADER)
        self.magic = head[:2]
        self.cmyk = False
        self.dtype: np.dtype[Any]
        if self.magic == b"P7":
            self.start = head.index(b"ENDHDR\n") + len(b"ENDHDR\n")
            fields = dict(re.findall(rb"(?m)^\s*([A-Z]+)[ \t]+(\S+)", head[: self.start]))
            width, height, scale = fields[b"WIDTH"], fields[b"HEIGHT"], fields[b"MAXVAL"]
            self.format, channels = "PAM", int(fields[b"DEPTH"])
            self.cmyk = fields.get(b"TUPLTYPE", b"").startswith(b"CMYK")
        elif match := _HEADER.match(head):
            (width, height, scale), self.start = match.groups(), match.end()
            self.format, channels = _KINDS[self.magic]
        else:
            raise ValueError("its header is incomplete")
        if channels not in ((4, 5) if self.cmyk else (1, 2, 3, 4)):
            raise NotImplementedError(f"it has {channels} channels")
        self.shape = int(height), int(width), channels
        if self.format == "PFM":
            self.maximum, self.dtype = 0, np.dtype("<f4" if float(scale) < 0 else ">f4")
        elif 0 < int(scale) < 1 << 16:
            self.maximum, self.dtype = int(scale), np.dtype(">u2" if int(scale) > 255 else "u1")
        else:
            raise ValueError(f"its maximum value is {int(scale)}")
        # A header written as text on Windows ends in two bytes, not one.
        spare = self.length - self.start - math.prod(self.shape) * self.dtype.itemsize
        if spare == 1 and head[self.start - 1 : self.start + 1] == b"\r\n":
            self.start += 1

    def header(self, page: int) -> Header:
        height, width, channels = self.shape
        return Header((width, height), channels, self.dtype.itemsize)

    def read(self, page: int) -> Decoded:
        samples = np.zeros(math.prod(self.shape), self.dtype)
        count = self._read_text(samples) if self.magic in (b"P2", b"P3") else self._read_binary(samples)
        if not count:
            raise ValueError("it ends before the picture starts")
        rows = samples.reshape(self.shape)
        return Decoded(
            rows[::-1] if self.format == "PFM" else rows,
            model=Model.CMYK if self.cmyk else None,
            bits=self.maximum.bit_length(),
            maximum=self.maximum,
            damage=CUT_OFF if count < samples.size else "",
        )

    def _read_binary(self, samples: Array) -> int:
        self.file.seek(self.start)
        return self.file.readinto(samples.view(np.uint8)) // samples.itemsize  # type: ignore[attr-defined]

    def _read_text(self, samples: Array) -> int:
        words = re.finditer(rb"#[^\r\n]*|(\d+)", self.bytes_at(self.start))
        values = np.fromiter((int(word[1]) for word in words if word[1]), np.int64)[: samples.size]
        samples[: values.size] = np.minimum(values, self.maximum)
        return values.size
