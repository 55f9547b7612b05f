"""PNG, JPEG and the other formats that Pillow writes, or nearly so."""

import io
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np

from viewer.core.pixels import Array, has_alpha
from viewer.images.metadata.record import INCH
from viewer.images.readers.animated.png_chunks import XMP_KEYWORD, chunk
from viewer.images.writers.labels import Label

_PNG_HEADER = 33  # bytes of the signature and IHDR


def plain(pixels: Array) -> Array:
    """As encoders take them: contiguous, and (H, W) if they are grey."""
    return np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def by_pillow(kind: str, pixels: Array, **options: Any) -> bytes:
    """Handed a real file, Pillow would take a short write to a full disk for success."""
    from PIL import Image

    encoded = io.BytesIO()
    given = {name: value for name, value in options.items() if value is not None}
    Image.fromarray(plain(pixels)).save(encoded, kind, **given)
    return encoded.getvalue()


def unlabelled(kind: str, pixels: Array, file: BinaryIO, label: Label) -> None:
    file.write(by_pillow(kind, pixels))


def png(pixels: Array, file: BinaryIO, label: Label) -> None:
    if pixels.dtype == np.uint8:
        encoded = by_pillow("PNG", pixels)
    else:
        import imagecodecs

        encoded = bytes(imagecodecs.png_encode(plain(pixels)))
    chunks = []
    if label.icc:
        chunks.append((b"iCCP", b"ICC profile\0\0" + zlib.compress(label.icc)))
    elif label.says_srgb:
        chunks.append((b"sRGB", b"\0"))
    if label.dpi:
        chunks.append(
            (b"pHYs", struct.pack(">IIB", *(min(round(dpi / INCH), (1 << 31) - 1) for dpi in label.dpi), 1))
        )
    if label.has_tags:
        chunks.append((b"eXIf", label.exif_block()))
    if label.metadata.xmp:
        chunks.append((b"iTXt", XMP_KEYWORD + bytes(5) + label.metadata.xmp))
    file.write(encoded[:_PNG_HEADER] + b"".join(chunk(*each) for each in chunks + label.notes("PNG")))
    file.write(memoryview(encoded)[_PNG_HEADER:])


def jpeg(pixels: Array, file: BinaryIO, label: Label) -> None:
    notes = b"".join(
        b"\xff" + kind + (len(body) + 2).to_bytes(2) + body for kind, body in label.notes("JPEG")
    )
    tags = (
        b"Exif\0\0" + label.exif_block() if label.has_tags or (label.dpi and not label.whole_dpi()) else None
    )
    said = {"icc_profile": label.profile(pixels), "exif": tags, "xmp": label.metadata.xmp, "extra": notes}
    file.write(by_pillow("JPEG", pixels, quality=95, subsampling=0, dpi=label.whole_dpi(), **said))


def webp(pixels: Array, file: BinaryIO, label: Label) -> None:
    said = {"icc_profile": label.profile(pixels), "exif": label.exif_block(), "xmp": label.metadata.xmp}
    file.write(by_pillow("WEBP", pixels, lossless=True, exact=True, **said))


def pdf(pixels: Array, file: BinaryIO, label: Label) -> None:
    metadata = label.metadata
    said = {
        "author": metadata.author or None,
        "subject": metadata.copyright or None,
        "creator": metadata.camera or None,
        "creationDate": metadata.taken and f"D:{metadata.taken:%Y%m%d%H%M%S}",
    }
    file.write(by_pillow("PDF", pixels, quality=95, subsampling=0, dpi=label.dpi, **said))


def gif(pixels: Array, file: BinaryIO, label: Label) -> None:
    """A pixel is either clear or opaque. Up to 256 colours are kept exactly."""
    from PIL import Image

    if has_alpha(pixels):
        pixels = np.where(pixels[..., 3:] < 128, 0, pixels | np.array([0, 0, 0, 255], np.uint8))
    if not has_alpha(pixels) or not Image.fromarray(plain(pixels)).getcolors(256):
        file.write(by_pillow("GIF", pixels))
        return
    colours, indices = np.unique(plain(pixels).view("<u4"), return_inverse=True)
    palette = colours.view(np.uint8).reshape(-1, 4)[:, :3]
    image = Image.fromarray(indices.reshape(pixels.shape[:2]).astype(np.uint8))
    image.putpalette(palette.tobytes())
    encoded = io.BytesIO()
    image.save(encoded, "GIF", **({} if colours[0] else {"transparency": 0}))
    file.write(encoded.getvalue())


def bmp(pixels: Array, file: BinaryIO, label: Label) -> None:
    file.write(by_pillow("BMP", pixels, dpi=label.whole_dpi() or (0, 0)))


def pcx(pixels: Array, file: BinaryIO, label: Label) -> None:
    encoded = by_pillow("PCX", pixels)
    file.write(encoded[:12] + struct.pack("<2H", *label.whole_dpi() or (0, 0)) + encoded[16:])


def icon(pixels: Array, file: BinaryIO, label: Label) -> None:
    file.write(by_pillow("ICO", pixels, sizes=[pixels.shape[1::-1]]))


def qoi(pixels: Array, file: BinaryIO, label: Label) -> None:
    import imagecodecs

    encoded = imagecodecs.qoi_encode(plain(pixels))
    file.write(encoded[:13] + b"\0" + encoded[14:])  # The encoder says linear light, whatever it is given.
