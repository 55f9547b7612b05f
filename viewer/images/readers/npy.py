"""numpy's .npy files. Only numbers are read, so nothing is ever unpickled."""

import math
from typing import BinaryIO

import numpy as np

from viewer.images.colour.models import Model
from viewer.images.readers.reader import Decoded, Header, Reader, describe, in_stored_type


class NpyReader(Reader):
    """An array of (H, W) or (H, W, 1 to 4). Any axes before those count pages."""

    format = "NPY"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        major, _ = np.lib.format.read_magic(file)
        read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        self.shape, self.by_columns, self.dtype = read(file)
        self.start = file.tell()
        if self.dtype.kind not in "buif":
            held = {"O": "Python objects, which are never loaded", "c": "complex numbers"}
            raise NotImplementedError(f"it holds {held.get(self.dtype.kind, 'text, dates or records')}")
        if len(self.shape) < 2:
            raise NotImplementedError(f"a picture needs two axes or more, and its shape is {self.shape}")
        if min(self.shape) < 0 or self.start + math.prod(self.shape) * self.dtype.itemsize > self.length:
            raise ValueError("it ends too soon")
        has_channels = len(self.shape) > 2 and self.shape[-1] <= 4
        *self.stack, height, width, self.channels = self.shape if has_channels else (*self.shape, 1)
        self.size = width, height
        self.pages = math.prod(self.stack)

    def header(self, page: int) -> Header:
        return Header(self.size, self.channels, self.dtype.itemsize if self.dtype.char in "?BH" else 4)

    def read(self, page: int) -> Decoded:
        shape = (self.size[1], self.size[0], self.channels)
        length = math.prod(shape) * self.dtype.itemsize
        if self.by_columns:  # Its pages are interleaved.
            stored = np.frombuffer(self.bytes_at(self.start, length * self.pages), self.dtype)
            stack = stored.reshape(self.shape, order="F")
            samples = np.ascontiguousarray(stack[np.unravel_index(page, self.stack)]).reshape(shape)
        else:
            samples = np.frombuffer(self.bytes_at(self.start + page * length, length), self.dtype).reshape(
                shape
            )
        depth = describe(self.dtype, Model.of(self.channels), self.channels in (2, 4))
        return Decoded(in_stored_type(samples), depth="1-bit" if self.dtype == bool else depth)
