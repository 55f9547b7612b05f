"""JPEG XR, as in Windows' HDR screenshots, by jxrlib. Its container is a directory of tags, as in TIFF."""

from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.images.colour.models import Model
from viewer.images.colour.spaces import LINEAR, ColourSpace
from viewer.images.metadata import exif
from viewer.images.metadata.record import Metadata, Resolution
from viewer.images.readers.reader import Decoded, Header, Reader

_PROFILE = 34675
_PIXEL_FORMAT = 0xBC01
_TRANSFORM = 0xBC02
_WIDTH, _HEIGHT, _X_RESOLUTION, _Y_RESOLUTION = range(0xBC80, 0xBC84)
_START, _LENGTH, _ALPHA_START, _ALPHA_LENGTH = range(0xBCC0, 0xBCC4)
_ESSENTIAL = (_PIXEL_FORMAT, _WIDTH, _HEIGHT, _START, _LENGTH, _ALPHA_START, _ALPHA_LENGTH)
_ORIENTATIONS = (1, 4, 2, 3, 6, 7, 5, 8)  # EXIF's number for each transform

# Pixel formats, by the last byte of their identifiers
_PREMULTIPLIED = (0x10, 0x17, 0x1A)
_CMYK = (0x1C, 0x1F, 0x2C, 0x2D)
_SHARED_EXPONENT = 0x3D


class JpegXrReader(Reader):
    format = "JPEG XR"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.tags = exif.read(self.bytes_at)
        start, length, alpha_start = (int(self.tags.number(tag)) for tag in (_START, _LENGTH, _ALPHA_START))
        head = self.bytes_at(start, 20)
        if not head.startswith(b"WMPHOTO") or max(start + length, alpha_start) > self.length:
            raise ValueError("it ends too soon")
        # The decoder goes by the size in the picture's own header, which may be a short one.
        digits = 2 if head[10] & 0x80 else 4
        self.size = (
            int.from_bytes(head[12 : 12 + digits]) + 1,
            int.from_bytes(head[12 + digits : 12 + 2 * digits]) + 1,
        )

    def header(self, page: int) -> Header:
        return Header(self.size, 4, 4)

    def metadata(self, page: int) -> Metadata:
        return Metadata.of(
            self.tags,
            resolution=Resolution.of(self.tags.number(_X_RESOLUTION), self.tags.number(_Y_RESOLUTION)),
        )

    def read(self, page: int) -> Decoded:
        kind = self.tags.data(_PIXEL_FORMAT)[-1]
        try:
            samples = np.atleast_3d(imagecodecs.jpegxr_decode(self._essentials()))
        except imagecodecs.JpegxrError as error:
            if "guid" in str(error) or "Converter_Initialize" in str(error):
                raise NotImplementedError(f"its pixel format is number {kind}") from error
            raise
        if samples.dtype == bool:
            samples = np.where(samples.view(np.uint8) > 0, np.uint8(255), np.uint8(0))
        elif kind == _SHARED_EXPONENT:
            samples = np.ldexp(samples[..., :3].astype(np.float32), samples[..., 3:].astype(np.int32) - 136)
        if samples.shape[2] > 4 and kind not in _CMYK:
            raise NotImplementedError(f"it has {samples.shape[2]} channels")
        decoded = Decoded(
            samples, Model.CMYK if kind in _CMYK else None, premultiplied=kind in _PREMULTIPLIED
        )
        decoded.orientation = _ORIENTATIONS[int(self.tags.number(_TRANSFORM)) & 7]
        if samples.dtype.kind == "f":
            decoded.space = ColourSpace(curve=LINEAR)  # scRGB
            if samples.shape[2] == 4 and not samples[..., 3].any():
                decoded.samples = samples[..., :3]  # A screenshot's alpha may be left at zero.
        else:
            decoded.icc = self.tags.data(_PROFILE) or None
        return decoded

    def _essentials(self) -> bytes:
        """The file with few tags. jxrlib prints those it does not know, and cannot apply a transform."""
        data = self.bytes_at(0)
        start = int.from_bytes(data[4:8], "little")
        end = start + 2 + 12 * int.from_bytes(data[start : start + 2], "little")
        entries = (data[at : at + 12] for at in range(start + 2, min(end, len(data)), 12))
        kept = [entry for entry in entries if int.from_bytes(entry[:2], "little") in _ESSENTIAL]
        directory = len(kept).to_bytes(2, "little") + b"".join(kept)
        return data[:start] + directory + data[start + len(directory) :]
