"""TIFF, with any number of pages."""

import io
import itertools
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import tifffile

from viewer.core.arrays import Stored
from viewer.core.pixels import has_alpha
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Exif, Field, FieldType, Tag
from viewer.images.writers.labels import FileLabel, Page
from viewer.images.writers.pillow import plain

_BIG_TIFF = (1 << 32) - (1 << 26)  # bytes of pixels that may no longer fit 32-bit offsets
_SOFTWARE = 305
_NO_DATA = 42113  # GDAL's
_OWN_ARGUMENTS = (Tag.DESCRIPTION, Tag.X_RESOLUTION, Tag.Y_RESOLUTION, Tag.RESOLUTION_UNIT, _SOFTWARE)


def tiff(pages: Iterator[Page], file: BinaryIO) -> None:
    first = pixels, label = next(pages)
    with tifffile.TiffWriter(file, bigtiff=pixels.nbytes * label.pages > _BIG_TIFF, byteorder="<") as writer:
        tags = [_add_page(writer, *page) for page in itertools.chain([first], pages)]
    if any(each.photo or each.gps for each in tags):
        _link_directories(file, tags)


def _add_page(writer: tifffile.TiffWriter, pixels: Stored, label: FileLabel) -> Exif:
    """Write a page, and return its tags, whose further directories are still to be written."""
    tags = label.tags()._replace(order="<")
    if label.no_data is not None:
        tags = tags._replace(main=tags.main | {_NO_DATA: Field.of_text(f"{label.no_data:.17g}")})
    main: list[Any] = [
        (tag, field.kind, field.count_of_values, field.values)
        for tag, field in tags.main.items()
        if tag not in _OWN_ARGUMENTS and field.values
    ]
    if label.metadata.xmp:
        main.append((Tag.XMP, FieldType.BYTE, len(label.metadata.xmp), label.metadata.xmp))
    # tifffile refuses tags that point to other directories. So their neighbours stand in, and are replaced.
    links = [
        tag for tag, linked in ((Tag.PHOTO_DIRECTORY, tags.photo), (Tag.GPS_DIRECTORY, tags.gps)) if linked
    ]
    main = [row for row in main if row[0] + 1 not in links] + [
        (tag - 1, FieldType.LONG, 1, 0) for tag in links
    ]
    usual: dict[str, Any] = {
        "photometric": "rgb" if pixels.shape[2] >= 3 else "minisblack",
        "planarconfig": "contig" if pixels.shape[2] > 1 else None,
        "extrasamples": ["unassalpha"] if has_alpha(pixels) else None,
    }
    writer.write(
        plain(pixels),
        compression="adobe_deflate",
        predictor=pixels.dtype.kind in "ui",
        metadata=None,
        description=tags.data(Tag.DESCRIPTION).rstrip(b"\0") or None,
        software=tags.data(_SOFTWARE).rstrip(b"\0") or ("ddtview" if label.says_srgb else False),
        resolution=label.dpi,
        iccprofile=label.profile(pixels),
        extratags=main,
        **{**usual, **label.layout},
    )
    return tags


def _link_directories(file: BinaryIO, pages: list[Exif]) -> None:
    file.seek(0)
    written = tifffile.TiffFile(file, name="picture", is_lsm=False, is_scanimage=False)
    entry = struct.Struct("<HHQQ" if written.is_bigtiff else "<HHII")
    for page, tags in zip(written.pages, pages, strict=True):
        places = {tag.code + 1: tag.offset for tag in page.aspage().tags}
        block = bytearray()
        links = exif.append_directories(block, tags, file.seek(0, io.SEEK_END), written.is_bigtiff)
        file.write(block)
        for tag, link in links.items():
            file.seek(places[tag])
            file.write(entry.pack(tag, link.kind, 1, *link.values))
