"""Netpbm's formats, PAM and PFM: a text header, then plain samples. Further pictures may follow, as pages."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.images.colour.models import Model
from viewer.images.metadata.record import Metadata, Note
from viewer.images.readers.reader import CUT_OFF, Decoded, Header, Reader

_KINDS = {
    b"P1": ("PBM", 1),
    b"P2": ("PGM", 1),
    b"P3": ("PPM", 3),
    b"P4": ("PBM", 1),
    b"P5": ("PGM", 1),
    b"P6": ("PPM", 3),
    b"Pf": ("PFM", 1),
    b"PF": ("PFM", 3),
}
_IN_TEXT = (b"P1", b"P2", b"P3")
_FIELD = rb"(?:\s|#[^\r\n]*+)++([-+.\deE]++)"
_END = rb"(?:#[^\r\n]*+)?\s"
_MAGIC = rb"P[1-7fF][\s#]"
_COMMENT = rb"#[^\r\n]*+"
_LONGEST_HEADER = 1 << 16
_PIECE = 1 << 20  # samples that are read at once


@dataclass
class _PictureHeader:
    format: str
    shape: tuple[int, int, int]
    dtype: np.dtype
    maximum: int  # 0 for floats
    start: int  # of the samples
    is_text: bool
    is_cmyk: bool
    comments: list[bytes]

    @property
    def stored_shape(self) -> tuple[int, int, int]:
        """The shape of the samples in a binary file. A PBM has eight pixels to a byte."""
        height, width, _ = self.shape
        return (height, -(-width // 8), 1) if self.format == "PBM" and not self.is_text else self.shape

    @property
    def end(self) -> int:
        """The number of bytes that the samples take, if they are binary."""
        return self.start + math.prod(self.stored_shape) * self.dtype.itemsize


class PnmReader(Reader):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.found = [self._page_at(0)]
        while (start := self._after(self.found[-1])) is not None:
            try:
                self.found.append(self._page_at(start))
            except (ValueError, KeyError):
                self.damage = CUT_OFF
                break
        self.format = self.found[0].format
        self.pages = len(self.found)

    def _page_at(self, start: int) -> _PictureHeader:
        head = self.bytes_at(start, _LONGEST_HEADER)
        magic = head[:2]
        is_cmyk = False
        if magic == b"P7":
            length = head.index(b"ENDHDR\n") + len(b"ENDHDR\n")
            fields = dict(re.findall(rb"(?m)^[ \t]*([A-Z]+)[ \t]+(\S+)", head[:length]))
            width, height, scale = (fields[name] for name in (b"WIDTH", b"HEIGHT", b"MAXVAL"))
            name = "PAM"
            channels = int(fields[b"DEPTH"])
            is_cmyk = fields.get(b"TUPLTYPE", b"").startswith(b"CMYK")
        else:
            name, channels = _KINDS[magic]
            if not (match := re.match(b"P." + _FIELD * (2 if name == "PBM" else 3) + _END, head)):
                raise ValueError("its header is incomplete")
            width, height, scale = (*match.groups(), b"1")[:3]
            length = match.end()
        if channels not in ((4, 5) if is_cmyk else (1, 2, 3, 4)):
            raise NotImplementedError(f"it has {channels} channels")
        maximum = 0 if name == "PFM" else int(scale)
        if name == "PFM":
            dtype = "<f4" if float(scale) < 0 else ">f4"
        elif 0 < maximum < 1 << 16:
            dtype = ">u2" if maximum > 255 else "u1"
        else:
            raise ValueError(f"its maximum value is {maximum}")
        page = _PictureHeader(
            name,
            (int(height), int(width), channels),
            np.dtype(dtype),
            maximum,
            start + length,
            is_text=magic in _IN_TEXT,
            is_cmyk=is_cmyk,
            comments=re.findall(_COMMENT, head[:length]),
        )
        # A header written as text on Windows ends in two bytes, not one.
        if self.length - page.end == 1 and head[length - 1 : length + 1] == b"\r\n":
            page.start += 1
        return page

    def _after(self, page: _PictureHeader) -> int | None:
        """Where the next picture starts, if there is one."""
        if min(page.shape) <= 0:
            return None
        if page.is_text:
            match = re.match(rb"(?:[\s\d]++|%s)*+(?=%s)" % (_COMMENT, _MAGIC), self.bytes_at(page.start))
            return page.start + match.end() if match else None
        match = re.match(rb"\s*(?=%s)" % _MAGIC, self.bytes_at(page.end, 16))
        return page.end + match.end() if match else None

    def header(self, page: int) -> Header:
        height, width, channels = self.found[page].shape
        return Header((width, height), channels, self.found[page].dtype.itemsize)

    def metadata(self, page: int) -> Metadata:
        return Metadata(notes=tuple(Note("Netpbm", b"#", line[1:]) for line in self.found[page].comments))

    def read(self, page: int) -> Decoded:
        found = self.found[page]
        stored = self._from_text(found) if found.is_text else self._from_binary(found)
        if not stored.size:
            raise ValueError("it ends before the picture starts")
        missing = math.prod(found.stored_shape) - stored.size
        rows = (np.pad(stored, (0, missing)) if missing else stored).reshape(found.stored_shape)
        if found.format == "PBM":  # A set bit is ink.
            rows = 1 - (rows if found.is_text else np.unpackbits(rows, axis=1, count=found.shape[1]))
        return Decoded(
            rows[::-1] if found.format == "PFM" else rows,
            model=Model.CMYK if found.is_cmyk else None,
            bits=found.maximum.bit_length(),
            maximum=found.maximum,
            damage=CUT_OFF if missing else "",
        )

    def _from_binary(self, page: _PictureHeader) -> Stored:
        count = (min(page.end, self.length) - page.start) // page.dtype.itemsize
        samples = np.empty(count, page.dtype)
        for at in range(0, count, _PIECE):  # so that the picture is held only once
            piece = samples[at : at + _PIECE]
            piece[:] = np.frombuffer(
                self.bytes_at(page.start + at * piece.itemsize, piece.nbytes), page.dtype
            )
        return samples

    def _from_text(self, page: _PictureHeader) -> Stored:
        text = re.sub(_COMMENT, b"", self.bytes_at(page.start))
        if page.format == "PBM":  # Its digits need no space between them.
            digits = np.frombuffer(re.sub(rb"\s", b"", text), np.uint8)[: math.prod(page.shape)]
            return np.array(digits != ord("0"), page.dtype)
        words = itertools.islice(re.finditer(rb"\d+", text), math.prod(page.shape))
        return np.fromiter((min(int(word[0]), page.maximum) for word in words), page.dtype)
