"""PNG, JPEG and the other formats that Pillow writes, or nearly so."""

import io
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.images.metadata.record import INCH
from viewer.images.readers.animated.png_chunks import XMP_KEYWORD, chunk
from viewer.images.writers.labels import FileLabel

_PNG_HEADER = 33  # bytes of the signature and IHDR


def plain(pixels: Stored) -> Stored:
    """As encoders take them: contiguous, and (H, W) if they are grey."""
    return np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def by_pillow(kind: str, pixels: Stored, **options: Any) -> bytes:
    """Encode in memory. Given a real file, Pillow would take a short write to a full disk for success."""
    from PIL import Image

    encoded = io.BytesIO()
    given = {name: value for name, value in options.items() if value is not None}
    Image.fromarray(plain(pixels)).save(encoded, kind, **given)
    return encoded.getvalue()


def unlabelled(kind: str, pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    file.write(by_pillow(kind, pixels))


def png(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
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


def jpeg(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    notes = b"".join(
        b"\xff" + kind + (len(body) + 2).to_bytes(2) + body for kind, body in label.notes("JPEG")
    )
    tags = (
        b"Exif\0\0" + label.exif_block() if label.has_tags or (label.dpi and not label.whole_dpi()) else None
    )
    said = {"icc_profile": label.profile(pixels), "exif": tags, "xmp": label.metadata.xmp, "extra": notes}
    quality = label.quality or 95
    file.write(by_pillow("JPEG", pixels, quality=quality, subsampling=0, dpi=label.whole_dpi(), **said))


def webp(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    said = {"icc_profile": label.profile(pixels), "exif": label.exif_block(), "xmp": label.metadata.xmp}
    file.write(
        by_pillow("WEBP", pixels, lossless=not label.quality, quality=label.quality, exact=True, **said)
    )


def gif(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    from viewer.images.writers.palettes import indexed

    image, options = indexed(pixels)
    encoded = io.BytesIO()
    image.save(encoded, "GIF", **options)
    file.write(encoded.getvalue())


def bmp(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    encoded = by_pillow("BMP", pixels, dpi=label.whole_dpi() or (0, 0))
    if not label.says_srgb:
        file.write(encoded)
        return
    # Pillow writes version 3 of the header. Version 4 adds masks, the colour space, and its end points.
    added = struct.pack("<16x4s48x", b"BGRs")
    length, start, header_length = (each + len(added) for each in struct.unpack_from("<2xI4x2I", encoded))
    file.write(struct.pack("<2sI4x2I", b"BM", length, start, header_length) + encoded[18:54] + added)
    file.write(memoryview(encoded)[54:])


def pcx(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    encoded = by_pillow("PCX", pixels)
    file.write(encoded[:12] + struct.pack("<2H", *label.whole_dpi() or (0, 0)) + encoded[16:])


def icon(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    file.write(by_pillow("ICO", pixels, sizes=[pixels.shape[1::-1]]))


def qoi(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    import imagecodecs

    encoded = imagecodecs.qoi_encode(plain(pixels))
    file.write(encoded[:13] + b"\0" + encoded[14:])  # The encoder says linear light, whatever it is given.
