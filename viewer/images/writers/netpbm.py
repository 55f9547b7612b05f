"""Netpbm's formats and PFM: a text header, then plain samples."""

from typing import BinaryIO

import numpy as np

from viewer.core.pixels import Array
from viewer.images.writers.labels import Label


def pnm(pixels: Array, file: BinaryIO, label: Label) -> None:
    height, width, channels = pixels.shape
    file.write(f"P{5 if channels == 1 else 6}\n{width} {height}\n{np.iinfo(pixels.dtype).max}\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def pam(pixels: Array, file: BinaryIO, label: Label) -> None:
    height, width, channels = pixels.shape
    kind = ("GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA")[channels - 1]
    sizes = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {np.iinfo(pixels.dtype).max}"
    file.write(f"P7\n{sizes}\nTUPLTYPE {kind}\nENDHDR\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def pbm(pixels: Array, file: BinaryIO, label: Label) -> None:
    file.write(f"P4\n{pixels.shape[1]} {pixels.shape[0]}\n".encode())
    file.write(np.packbits(pixels[..., 0] < 128, axis=1).tobytes())


def pfm(pixels: Array, file: BinaryIO, label: Label) -> None:
    height, width, channels = pixels.shape
    file.write(f"P{'f' if channels == 1 else 'F'}\n{width} {height}\n-1.0\n".encode())
    file.write(np.ascontiguousarray(pixels[::-1], "<f4").data)
