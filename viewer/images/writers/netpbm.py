"""Netpbm's formats and PFM: a text header, then plain samples."""

from typing import BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.images.writers.labels import FileLabel


def _header(magic: str, fields: str, label: FileLabel) -> bytes:
    comments = [mark + text for mark, text in label.notes("Netpbm")]
    return b"\n".join([magic.encode(), *comments, fields.encode(), b""])


def pnm(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    height, width, channels = pixels.shape
    magic = "P5" if channels == 1 else "P6"
    file.write(_header(magic, f"{width} {height}\n{np.iinfo(pixels.dtype).max}", label))
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def pam(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    height, width, channels = pixels.shape
    kind = ("GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA")[channels - 1]
    sizes = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {np.iinfo(pixels.dtype).max}"
    file.write(_header("P7", f"{sizes}\nTUPLTYPE {kind}\nENDHDR", label))
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def pbm(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    file.write(_header("P4", f"{pixels.shape[1]} {pixels.shape[0]}", label))
    file.write(np.packbits(pixels[..., 0] < 128, axis=1).tobytes())


def pfm(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    height, width, channels = pixels.shape
    file.write(f"P{'f' if channels == 1 else 'F'}\n{width} {height}\n-1.0\n".encode())
    file.write(np.ascontiguousarray(pixels[::-1], "<f4").data)
