"""The formats that pictures are saved in: what each can hold, and how it is written."""

import functools
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from viewer.core.pixels import Array, has_alpha, quantise

_BIG_TIFF = (1 << 32) - (1 << 26)  # bytes of pixels that may no longer fit 32-bit offsets


@dataclass(frozen=True)
class Writer:
    """`write` is given (H, W, C) pixels of one of `dtypes`, with one of the numbers of `channels`."""

    name: str
    write: Callable[[Array, BinaryIO], object]
    channels: tuple[int, ...] = (1, 2, 3, 4)
    dtypes: str = "B"  # numpy's letters, shallowest first: B is uint8, H uint16 and f any float
    longest_side: int = (1 << 31) - 1


def _plain(pixels: Array) -> Array:
    return np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def _by_pillow(kind: str, pixels: Array, file: BinaryIO, **options: Any) -> None:
    from PIL import Image

    # Handed a real file, Pillow writes to its descriptor, and takes a short write to a full disk for success.
    encoded = io.BytesIO()
    Image.fromarray(_plain(pixels)).save(encoded, kind, **options)
    file.write(encoded.getbuffer())


def _pillow(kind: str, **options: Any) -> Callable[[Array, BinaryIO], None]:
    return functools.partial(_by_pillow, kind, **options)


def _png(pixels: Array, file: BinaryIO) -> None:
    if pixels.dtype == np.uint8:
        return _by_pillow("PNG", pixels, file)
    import imagecodecs

    file.write(imagecodecs.png_encode(_plain(pixels)))


def _tiff(pixels: Array, file: BinaryIO) -> None:
    import tifffile

    tifffile.imwrite(
        file,
        _plain(pixels),
        photometric="rgb" if pixels.shape[2] >= 3 else "minisblack",
        planarconfig="contig" if pixels.shape[2] > 1 else None,
        extrasamples=["unassalpha"] if has_alpha(pixels) else None,
        compression="adobe_deflate",
        predictor=pixels.dtype.kind == "u",
        bigtiff=pixels.nbytes > _BIG_TIFF,
        metadata=None,
        software="ddtview",
    )


def _jpeg2000(container: str, pixels: Array, file: BinaryIO) -> None:
    import imagecodecs

    space = imagecodecs.JPEG2K.CLRSPC.SRGB if pixels.shape[2] >= 3 else imagecodecs.JPEG2K.CLRSPC.GRAY
    options: dict[str, Any] = {"codecformat": container, "colorspace": space, "planar": False}
    file.write(imagecodecs.jpeg2k_encode(_plain(pixels), reversible=True, **options))


def _avif(pixels: Array, file: BinaryIO) -> None:
    if pixels.dtype == np.uint8:
        return _by_pillow("AVIF", pixels, file, quality=90, subsampling="4:4:4")
    import imagecodecs

    twelve_bits = quantise(_plain(pixels) * np.float32(4095 / 65535**2), np.uint16)
    srgb: dict[str, Any] = {"primaries": 1, "transfer": 13, "matrix": 6}
    file.write(
        imagecodecs.avif_encode(twelve_bits, 90, speed=6, bitspersample=12, pixelformat="yuv444", **srgb)
    )


def _heic(pixels: Array, file: BinaryIO) -> None:
    import pillow_heif

    height, width, channels = pixels.shape
    mode = "RGBA"[:channels] + (";16" if pixels.dtype == np.uint16 else "")
    pillow_heif.encode(mode, (width, height), pixels.tobytes(), file, quality=90, chroma=444)


def _gif(pixels: Array, file: BinaryIO) -> None:
    if has_alpha(pixels):  # A pixel is either clear or opaque.
        pixels = np.where(pixels[..., 3:] < 128, 0, pixels | np.array([0, 0, 0, 255], np.uint8))
    _by_pillow("GIF", pixels, file)


def _icon(pixels: Array, file: BinaryIO) -> None:
    _by_pillow("ICO", pixels, file, sizes=[pixels.shape[1::-1]])


def _qoi(pixels: Array, file: BinaryIO) -> None:
    import imagecodecs

    file.write(imagecodecs.qoi_encode(_plain(pixels)))


def _pnm(pixels: Array, file: BinaryIO) -> None:
    height, width, channels = pixels.shape
    file.write(f"P{5 if channels == 1 else 6}\n{width} {height}\n{np.iinfo(pixels.dtype).max}\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def _pam(pixels: Array, file: BinaryIO) -> None:
    height, width, channels = pixels.shape
    kind = ("GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA")[channels - 1]
    sizes = f"WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {np.iinfo(pixels.dtype).max}"
    file.write(f"P7\n{sizes}\nTUPLTYPE {kind}\nENDHDR\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)


def _pbm(pixels: Array, file: BinaryIO) -> None:
    file.write(f"P4\n{pixels.shape[1]} {pixels.shape[0]}\n".encode())
    file.write(np.packbits(pixels[..., 0] < 128, axis=1).tobytes())


def _pfm(pixels: Array, file: BinaryIO) -> None:
    height, width, channels = pixels.shape
    file.write(f"P{'f' if channels == 1 else 'F'}\n{width} {height}\n-1.0\n".encode())
    file.write(np.ascontiguousarray(pixels[::-1], "<f4").data)


_SHORT = 0xFFFF
_ROWS = {
    "png apng": Writer("PNG", _png, dtypes="BH", longest_side=1_000_000),
    "jpg jpeg jpe jfif": Writer("JPEG", _pillow("JPEG", quality=95, subsampling=0), (1, 3), "B", 65500),
    "tif tiff": Writer("TIFF", _tiff, dtypes="BHf"),
    "webp": Writer("WebP", _pillow("WEBP", lossless=True, exact=True), (3, 4), "B", 16383),
    "avif": Writer("AVIF", _avif, (1, 3, 4), "BH", 32768),
    "heic heif": Writer("HEIC", _heic, (3, 4), "BH", 16384),
    "jp2 jpx jpf": Writer("JPEG 2000", functools.partial(_jpeg2000, "jp2"), dtypes="BH"),
    "j2k j2c jpc": Writer("JPEG 2000", functools.partial(_jpeg2000, "j2k"), dtypes="BH"),
    "gif": Writer("GIF", _gif, (1, 3, 4), "B", _SHORT),
    "bmp": Writer("BMP", _pillow("BMP"), (1, 3)),  # Most programs ignore a BMP's alpha.
    "tga": Writer("TGA", _pillow("TGA"), (1, 3, 4), "B", _SHORT),
    "qoi": Writer("QOI", _qoi, (3, 4)),
    "ico": Writer("ICO", _icon, (4,), "B", 256),
    "pcx": Writer("PCX", _pillow("PCX"), (1, 3), "B", _SHORT - 1),
    "sgi": Writer("SGI", _pillow("SGI"), (1, 3, 4), "B", _SHORT),
    "dds": Writer("DDS", _pillow("DDS"), (3, 4)),
    "pdf": Writer("PDF", _pillow("PDF", quality=95, subsampling=0), (1, 3), "B", 65500),
    "pnm": Writer("PNM", _pnm, (1, 3), "BH"),
    "ppm": Writer("PPM", _pnm, (3,), "BH"),
    "pgm": Writer("PGM", _pnm, (1,), "BH"),
    "pbm": Writer("PBM", _pbm, (1,)),
    "pam": Writer("PAM", _pam, dtypes="BH"),
    "pfm": Writer("PFM", _pfm, (1, 3), "f"),
}
WRITERS = {f".{suffix}": writer for suffixes, writer in _ROWS.items() for suffix in suffixes.split()}
