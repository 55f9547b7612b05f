"""What every format's reader gives: samples as the file has them, and what they mean."""

import io
import logging
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.errors import ViewerError
from viewer.core.pixels import Size, as_floats, has_alpha
from viewer.images.colour.models import Model
from viewer.images.metadata.record import Metadata

if TYPE_CHECKING:
    from viewer.images.colour.spaces import ColourSpace
    from viewer.images.restorable import Restorable
    from viewer.sparse.mesh import SparseMesh

CUT_OFF = "the file is cut off"
DAMAGED = "the file is cut off or damaged"
EXACT_VALUES = "its exact values"  # of a lossless file, in a format that we write with loss
_MOST_OVERHANG = 16  # a frame's area over its canvas's
_ANY_FRAME = 1 << 22  # pixels that a frame may have, however small its canvas

# Without a handler, Python would print these libraries' remarks about odd files on standard error.
for _library in ("imagecodecs", "tifffile", "PIL", "psd_tools"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


@dataclass
class Decoded:
    """One page, as its file has it. Whoever receives it may overwrite `samples`."""

    samples: Stored  # (H, W) or (H, W, C): the model's channels, then alpha if there is any
    model: Model | None = None  # by default grey or RGB, by the number of channels
    bits: int = 0  # of each sample, where that is less than the dtype holds and they are not scaled yet
    maximum: int = 0  # the value of white, where that is not all ones
    depth: str = ""  # for people, where the samples no longer tell
    premultiplied: bool = False
    icc: bytes | None = None
    space: "ColourSpace | None" = None  # used only if there is no profile
    orientation: int = 0  # as EXIF numbers them, where the metadata's is not the one to apply
    no_data: float | None = None  # a value that marks gaps in measurements
    display_range: tuple[float, float] | None = None  # where the file states one; 1.0 is the dtype's white
    mesh: "SparseMesh | None" = None
    restorable: "Restorable | None" = None
    layer: str = ""  # the page's own name
    damage: str = ""  # why some samples are missing
    remark: str = ""  # anything else that people should know
    left_out: str = ""  # what else the page holds, which saving over the file would lose: "its layers"


class Header(NamedTuple):
    """What is known of a page before it is decoded."""

    size: Size  # as stored, before its orientation is applied
    channels: int
    sample_bytes: int = 1
    frame: Size = (0, 0)  # the largest part that is decoded, where that may exceed the page


class Reader:
    """An open file of one format. Making one reads headers only.

    Any method may raise anything, which people see as damage; but NotImplementedError means a valid file of
    a kind that is not supported, and a ViewerError's message is shown as it is, after the file's name.
    """

    format = ""
    pages = 1
    animated = False
    plays = 1  # how often an animation is shown in all; 0 is for ever
    damage = ""  # what is wrong with the file as a whole
    is_camera_raw = False
    is_vector = False  # True for a drawing that has no size of its own, and obeys `draw_at`.

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.length = file.seek(0, io.SEEK_END)
        file.seek(0)

    def header(self, page: int) -> Header:
        raise NotImplementedError

    def read(self, page: int) -> Decoded:
        raise NotImplementedError

    def metadata(self, page: int) -> Metadata:
        """The page's metadata, read without decoding its pixels."""
        return Metadata()

    def coding(self, page: int) -> str:
        """What is lost, for people, if the page's samples are written again exactly: "its JPEG data"."""
        return ""

    def blocks(self) -> set[str]:
        """The parts of the file that are neither samples nor `metadata`, for people: "its 'xml ' box"."""
        return set()

    def delay(self, page: int) -> float:
        """The seconds that the file gives to that frame."""
        return 0.0

    def reduced(self, side: int) -> Decoded | None:
        """The first page with fewer pixels, about `side` along the longer side, if that is cheap."""
        return None

    def thumbnail(self, side: int) -> Decoded | None:
        """Like `reduced`, but it may be a picture that the camera made, whose tones are its own."""
        return self.reduced(side)

    def draw_at(self, side: int) -> None:
        """Make `header` and `read` give a vector drawing with this many pixels along its longer side."""

    def bytes_at(self, start: int, count: int | None = None) -> bytes:
        """Up to `count` bytes, however large a damaged header makes it; by default, all the rest."""
        self.file.seek(min(start, self.length))
        left = max(self.length - start, 0)
        return self.file.read(left if count is None else max(min(count, left), 0))


def in_stored_type(array: Stored) -> Stored:
    """Bools as black and white, and signed or wide integers as floats of the same values.

    Colours from 0 to 255 become bytes instead, since numpy makes int64 of any list of them.
    """
    if array.dtype == bool:
        return array * np.uint8(255)
    if array.dtype.kind not in "iu" or array.dtype.newbyteorder("=") in (np.uint8, np.uint16):
        return array
    if array.ndim == 3 and array.shape[2] > 1 and array.size and array.min() >= 0 and array.max() <= 255:
        return array.astype(np.uint8)
    floats = as_floats(array)
    if has_alpha(floats):
        floats[..., -1] /= floats[..., -1].max(initial=1)
    return floats


def check_frame(frame: Size, canvas: Size) -> None:
    """Refuse a frame or layer that is far larger than its picture, since it would be decoded whole."""
    if math.prod(frame) > max(_MOST_OVERHANG * math.prod(canvas), _ANY_FRAME):
        raise ViewerError("a frame of {}x{} is far larger than its canvas of {}x{}".format(*frame, *canvas))


def describe(dtype: np.dtype, model: Model, alpha: bool, bits: int = 0) -> str:
    """A depth for people, such as "16-bit RGBA"."""
    kind = {"f": "float ", "i": "signed "}.get(dtype.kind, "")
    channels = model if not alpha else "RGBA" if model is Model.RGB else f"{model} with alpha"
    return f"{bits or dtype.itemsize * 8}-bit {kind}{channels}"
