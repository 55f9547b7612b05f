"""Rotating a file by moving its samples. The result is read back, and refused if anything is missing."""

import io
from typing import Any

import numpy as np

from viewer.core.errors import ViewerError
from viewer.core.view import View
from viewer.images.colour.models import Model
from viewer.images.image_file import ImageFile
from viewer.images.metadata.record import Metadata
from viewer.images.orientation import orientation_after, rotated_and_flipped, upright
from viewer.images.readers.reader import Decoded, Reader
from viewer.images.source import Source
from viewer.images.writers.formats import WRITERS, Depth, Holds, Writer
from viewer.images.writers.labels import FileLabel, Page

_VALUES = "its exact values"
# The suffix of the writer for each format that a reader names.
_SUFFIXES = {
    "TIFF": ".tif", "WebP": ".webp", "JPEG XL": ".jxl", "JPEG 2000": ".jp2", "BMP": ".bmp", "TGA": ".tga",
    "QOI": ".qoi", "ICO": ".ico", "PCX": ".pcx", "SGI": ".sgi", "DDS": ".dds",
}  # fmt: skip
_BY_START = {
    b"\xff\x4f": ".j2k", b"P1": ".pbm", b"P4": ".pbm", b"P2": ".pnm", b"P3": ".pnm", b"P5": ".pnm",
    b"P6": ".pnm", b"P7": ".pam", b"Pf": ".pfm", b"PF": ".pfm",
}  # fmt: skip


class LossError(ViewerError):
    """Rotating the file would lose something. The message only names it: "its palette"."""


def with_samples_rotated(file: ImageFile, view: View) -> bytes:
    """The file with every page rotated. Raises LossError, or another ViewerError if it is damaged."""
    reader = file.reader
    if reader.pages > 1 and reader.format not in ("TIFF", "OpenEXR"):
        raise LossError(f"all but one of its {reader.pages} pages")
    with file.source.named_in_errors(reader.format):
        data, loss = _encoded(file, view)
    if not loss:
        try:
            with ImageFile(Source(data, file.source.name), file.max_pixels) as result:
                losses = (_loss(file, result, page, view) for page in range(reader.pages))
                loss = next(filter(None, losses), "")
        except ViewerError:
            loss = _VALUES
    if loss:
        raise LossError(loss)
    return data


def _encoded(file: ImageFile, view: View) -> tuple[bytes, str]:
    """The rotated file, or else what it could not hold."""
    reader: Any = file.reader
    first = file.decode(0)
    if reader.format == "PNG":
        from viewer.images.rotating import png

        return (b"", first.left_out) if first.left_out else (png.rotated_file(reader, view), "")
    if reader.format == "OpenEXR":
        return _openexr(reader, view)
    if reader.format == "GIF":
        return _gif(reader, view), first.left_out

    suffix = _BY_START.get(reader.bytes_at(0, 2)) or _SUFFIXES.get(reader.format)
    if not suffix:
        return b"", first.left_out or f"its format, {reader.format}"
    writer = WRITERS[suffix]
    encoded = io.BytesIO()
    try:
        writer.write((_rotated_page(file, page, view, writer) for page in range(reader.pages)), encoded)
    except LossError as error:
        return b"", str(error)
    return encoded.getvalue(), ""


def _rotated_page(file: ImageFile, page: int, view: View, writer: Writer) -> Page:
    """The page's own samples, rotated. Raises LossError if the writer cannot take them as they are."""
    reader: Any = file.reader
    decoded = file.decode(page)
    metadata = reader.metadata(page)
    orientation = orientation_after(decoded.orientation or metadata.orientation, view)
    icc = decoded.icc if Holds.PROFILE in writer.holds else None
    said = metadata.for_replacement().zoomed(1, orientation > 4)
    label = FileLabel(said, icc, says_srgb=False, pages=reader.pages)
    if loss := decoded.left_out or reader.coding(page):
        raise LossError(loss)
    if reader.format == "TIFF":
        stored, layout = reader.stored(page)
        return upright(stored, orientation), label._replace(layout=layout)
    pixels = upright(np.atleast_3d(decoded.samples), orientation)
    if pixels.shape[2] not in writer.channels or pixels.dtype.kind == "i":
        raise LossError("its transparency" if pixels.shape[2] in (2, 4) else _VALUES)
    if Depth.of(pixels) not in writer.depths:
        raise LossError("its depth")
    return pixels.astype(pixels.dtype.newbyteorder("="), copy=False), label


def _gif(reader: Reader, view: View) -> bytes:
    """A still GIF, with its own indices and palette."""
    from PIL import Image

    from viewer.images.readers.pillow import open_image

    image = open_image(io.BytesIO(reader.bytes_at(0)))
    result = Image.fromarray(np.ascontiguousarray(rotated_and_flipped(np.asarray(image), view)))
    if palette := image.getpalette():
        result.putpalette(palette)
    kept = {name: image.info[name] for name in ("transparency", "background") if name in image.info}
    result.save(encoded := io.BytesIO(), "GIF", optimize=False, **kept)
    return encoded.getvalue()


def _openexr(reader: Reader, view: View) -> tuple[bytes, str]:
    """Every channel of every part, in its own type, under its own header."""
    import OpenEXR

    exact = ("NO", "RLE", "ZIPS", "ZIP", "PIZ")
    parts = []
    for part in OpenEXR.File(io.BytesIO(reader.bytes_at(0)), separate_channels=True).parts:
        header = dict(part.header)
        corner, _ = window = header.pop("dataWindow")
        if not np.array_equal(window, header.pop("displayWindow")) or corner.any():
            return b"", "its data window"
        if header["compression"].name.removesuffix("_COMPRESSION") not in exact:
            return b"", _VALUES
        if "tiles" in header and header["tiles"].mode != OpenEXR.ONE_LEVEL:
            return b"", "its mipmaps"
        if any(max(each.xSampling, each.ySampling) > 1 for each in part.channels.values()):
            return b"", "its subsampled channels"
        if others := header.keys() & {"preview", "envmap", "worldToCamera", "worldToNDC"}:
            return b"", f"the meaning of its attribute {min(others)!r}"
        if view.rotate % 180:
            if "xDensity" in header:
                header["xDensity"] *= header["pixelAspectRatio"]
            header["pixelAspectRatio"] = 1 / header["pixelAspectRatio"]
        del header["channels"]
        header.pop("chunkCount", None)
        planes = {name: rotated_and_flipped(each.pixels, view).copy() for name, each in part.channels.items()}
        parts.append(OpenEXR.Part(header, planes, part.name()))
    OpenEXR.File(parts).write(encoded := io.BytesIO())
    return encoded.getvalue(), ""


def _loss(old: ImageFile, new: ImageFile, page: int, view: View) -> str:
    """What a page of `old` holds that the same page of `new`, which is rotated, does not; or ""."""
    before, after = old.decode(page), new.decode(page)
    said, says = old.reader.metadata(page), new.reader.metadata(page)
    wanted = rotated_and_flipped(_upright(before, said), view)
    got = _upright(after, says)
    if before.depth and before.depth != after.depth:
        return "its palette" if "palette" in before.depth else "its depth"
    if _precision(before) != _precision(after):
        return "its depth"
    if before.premultiplied != after.premultiplied or not np.array_equal(wanted, got, equal_nan=True):
        return _VALUES
    if _colours(before) != _colours(after):
        return "its colour space"
    if sorted(old.size(page)) != sorted(new.size(page)):
        return "the shape of its pixels"
    if not _says_all(says.for_replacement(), said.for_replacement()):
        return "its metadata"
    return next(iter(sorted(old.reader.blocks() - new.reader.blocks())), "")


def _upright(decoded: Decoded, metadata: Metadata) -> np.ndarray:
    return upright(np.atleast_3d(decoded.samples), decoded.orientation or metadata.orientation)


def _colours(decoded: Decoded) -> tuple[object, ...]:
    """What the samples stand for, in a form that can be compared. A curve is told by its name."""
    model = decoded.model or Model.of(np.atleast_3d(decoded.samples).shape[2])
    return model, decoded.icc, decoded.space and (decoded.space.primaries, decoded.space.curve.name)


def _precision(decoded: Decoded) -> tuple[str, int]:
    """The kind of the samples, and the value of white."""
    dtype = decoded.samples.dtype
    return dtype.kind, decoded.maximum or (1 << (decoded.bits or 8 * dtype.itemsize)) - 1


def _says_all(new: Metadata, old: Metadata) -> bool:
    """Whether `new` has every tag and note of `old`."""
    directories = zip(old.exif[:4], new.exif[:4], strict=True)
    return (
        all(
            field.values in ((), b"") or tag in kept
            for tags, kept in directories
            for tag, field in tags.items()
        )
        and (new.xmp, new.iptc, new.notes) == (old.xmp, old.iptc, old.notes)
        and bool(new.resolution) >= bool(old.resolution)
    )
