"""AVIF, HEIC, JPEG 2000 and JPEG XL. Where an encoder takes no metadata, its boxes are added afterwards."""

import io
import math
import struct
from typing import Any, BinaryIO

import numpy as np

from viewer.core.arrays import Stored
from viewer.core.pixels import has_alpha, quantise, srgb_to_linear
from viewer.images.metadata.record import INCH
from viewer.images.readers.boxed import boxes
from viewer.images.readers.boxed.boxes import box
from viewer.images.readers.reader import Reader
from viewer.images.writers.labels import FileLabel
from viewer.images.writers.pillow import by_pillow, plain

_JPEG_XL_START = b"\0\0\0\x0cJXL \r\n\x87\n\0\0\0\x14ftypjxl \0\0\0\0jxl "


def _children(data: bytes) -> list[tuple[bytes, bytes]]:
    """The type and the whole contents of each box in `data`."""
    found = []
    start = 0
    for kind, (_, end) in boxes.children(Reader(io.BytesIO(data)), boxes.Span(0, len(data))):
        found.append((kind, data[start + 8 : end]))
        start = end
    return found


def avif(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    quality = label.quality or 90
    if pixels.dtype == np.uint8:
        encoded = by_pillow(
            "AVIF", pixels, quality=quality, subsampling="4:4:4", icc_profile=label.icc or b""
        )
    else:
        import imagecodecs

        twelve_bits = quantise(plain(pixels) * np.float32(4095 / 65535**2), np.uint16)
        primaries, transfer = (2, 2) if label.icc else (1, 13)  # unspecified, or sRGB
        space: dict[str, Any] = {"primaries": primaries, "transfer": transfer, "matrix": 6}
        encoded = bytes(
            imagecodecs.avif_encode(
                twelve_bits, quality, speed=6, bitspersample=12, pixelformat="yuv444", **space
            )
        )
        encoded = _with_profile(encoded, label.icc) if label.icc else encoded
    if tags := label.exif_block():
        encoded = _with_item(encoded, b"ExifExif\0", bytes(4) + tags)
    if label.metadata.xmp:
        encoded = _with_item(encoded, b"mimeXMP\0application/rdf+xml\0", label.metadata.xmp)
    file.write(encoded)


def _with_item(encoded: bytes, kind_and_name: bytes, contents: bytes) -> bytes:
    """An AVIF file from libavif, with one more item that describes its picture."""
    tables, places = _unpacked(encoded)
    number = max(place[0] for place in places) + 1
    places.append([number, 0, 1, len(encoded), len(contents)])
    count = len(places).to_bytes(2)
    entry = box(b"infe", struct.pack(">B3xHH", 2, number, 0) + kind_and_name)
    tables[b"iinf"] = tables[b"iinf"][:4] + count + tables[b"iinf"][6:] + entry
    reference = box(b"cdsc", struct.pack(">HH", number, 1) + tables[b"pitm"][4:])
    tables[b"iref"] = tables.get(b"iref", bytes(4)) + reference
    return _repacked(encoded, tables, places, contents)


def _with_profile(encoded: bytes, icc: bytes) -> bytes:
    """An AVIF file from libavif, with an ICC profile as one more property of its picture."""
    tables, places = _unpacked(encoded)
    parts = dict(_children(tables[b"iprp"]))
    parts[b"ipco"] += box(b"colr", b"prof" + icc)
    # The picture is the first item. Byte 10 counts its properties, whose numbers follow.
    links = bytearray(parts[b"ipma"])
    links.insert(11 + links[10], len(_children(parts[b"ipco"])))
    links[10] += 1
    parts[b"ipma"] = bytes(links)
    tables[b"iprp"] = b"".join(box(*part) for part in parts.items())
    return _repacked(encoded, tables, places)


def _unpacked(encoded: bytes) -> tuple[dict[bytes, bytes], list[list[int]]]:
    """The boxes inside an AVIF file's `meta`, and the places of its items."""
    _, meta, _ = (body for _, body in _children(encoded))
    tables = dict(_children(meta[4:]))
    # Each item has a number, a reference, a count of pieces, and its one piece's offset and length.
    return tables, [list(place) for place in struct.iter_unpack(">3H2I", tables[b"iloc"][8:])]


def _repacked(
    encoded: bytes, tables: dict[bytes, bytes], places: list[list[int]], contents: bytes = b""
) -> bytes:
    """The file with what `_unpacked` gave, now changed, and with `contents` after its data."""
    brands, meta, data = (body for _, body in _children(encoded))
    count = len(places).to_bytes(2)

    def packed(shift: int) -> bytes:
        rows = (struct.pack(">3H2I", *place[:3], place[3] + shift, place[4]) for place in places)
        tables[b"iloc"] = tables[b"iloc"][:6] + count + b"".join(rows)
        return meta[:4] + b"".join(box(*table) for table in tables.items())

    return (
        box(b"ftyp", brands)
        + box(b"meta", packed(len(packed(0)) - len(meta)))
        + box(b"mdat", data + contents)
    )


def heic(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    import pillow_heif

    height, width, channels = pixels.shape
    mode = "RGBA"[:channels] + (";16" if pixels.dtype == np.uint16 else "")
    said: dict[str, Any] = (
        {"icc_profile": label.icc} if label.icc else {"color_primaries": 1, "transfer_characteristics": 13}
    )
    if tags := label.exif_block():
        said["exif"] = b"Exif\0\0" + tags
    if label.metadata.xmp:
        said["xmp"] = label.metadata.xmp
    pillow_heif.encode(
        mode, (width, height), pixels.tobytes(), file, quality=label.quality or 90, chroma=444, **said
    )


def _jpeg2000(pixels: Stored, container: str) -> bytes:
    import imagecodecs

    space = imagecodecs.JPEG2K.CLRSPC.SRGB if pixels.shape[2] >= 3 else imagecodecs.JPEG2K.CLRSPC.GRAY
    options: dict[str, Any] = {"codecformat": container, "colorspace": space, "planar": False}
    return bytes(imagecodecs.jpeg2k_encode(plain(pixels), reversible=True, **options))


def j2k(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    file.write(_jpeg2000(pixels, "j2k"))


def jp2(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    from viewer.images.readers.boxed.jpeg2000 import EXIF_UUID, XMP_UUID

    for kind, contents in _children(_jpeg2000(pixels, "jp2")):
        if kind == b"jp2h" and label.icc:
            parts = dict(_children(contents)) | {b"colr": b"\2\0\0" + label.icc}
            contents = b"".join(box(*part) for part in parts.items())
        if kind == b"jp2h" and label.dpi:
            x, y = (dpi / INCH for dpi in label.dpi)
            power = math.ceil(math.log10(max(x, y) / 0xFFFF))
            density = struct.pack(">4H2b", round(y / 10**power), 1, round(x / 10**power), 1, power, power)
            contents += box(b"res ", box(b"resc", density))
        if kind == b"jp2c" and label.has_tags:
            file.write(box(b"uuid", EXIF_UUID + label.exif_block()))
        if kind == b"jp2c" and label.metadata.xmp:
            file.write(box(b"uuid", XMP_UUID + label.metadata.xmp))
        file.write(box(kind, contents))


def jpeg_xl(pixels: Stored, file: BinaryIO, label: FileLabel) -> None:
    import imagecodecs

    from viewer.images.colour.spaces import SRGB
    from viewer.images.readers.jpegxl.header import ImageHeader
    from viewer.images.readers.jpegxl.reader import THREADS, unbox
    from viewer.images.writers.jpegxl_profile import with_profile

    # Light beyond white is kept linear, which is how readers know it from measurements.
    is_bright = pixels.dtype.kind == "f" and label.says_srgb and not label.icc and (pixels > 1).any()
    if pixels.dtype.kind == "f":
        pixels = pixels.astype(np.float32)
    if is_bright and not label.light:
        colour = pixels[..., :-1] if has_alpha(pixels) else pixels
        colour[...] = srgb_to_linear(colour)
    encoded = imagecodecs.jpegxl_encode(plain(pixels), lossless=True, effort=5, numthreads=THREADS)
    codestream, others = unbox(Reader(io.BytesIO(encoded)))
    tags = label.exif_block()
    added = {b"jxll": others.get(b"jxll"), b"Exif": tags and bytes(4) + tags, b"xml ": label.metadata.xmp}
    file.write(_JPEG_XL_START + b"".join(box(kind, contents) for kind, contents in added.items() if contents))
    if label.icc or label.light not in (None, SRGB):
        codestream = with_profile(codestream, label.profile(pixels) or b"")
    elif not (is_bright or label.light):  # The encoder calls all but 8-bit samples linear.
        codestream = ImageHeader(codestream).as_srgb()
    file.write(box(b"jxlc", codestream))
