"""TIFF, a page at a time."""

import io
import struct
from typing import Any, BinaryIO

from viewer.core.arrays import Stored
from viewer.core.pixels import has_alpha
from viewer.images.metadata import exif
from viewer.images.metadata.exif import Kind, Tag
from viewer.images.writers.labels import Label
from viewer.images.writers.pillow import plain

_BIG_TIFF = (1 << 32) - (1 << 26)  # bytes of pixels that may no longer fit 32-bit offsets
_SOFTWARE = 305
_OWN_ARGUMENTS = (Tag.DESCRIPTION, Tag.X_RESOLUTION, Tag.Y_RESOLUTION, Tag.RESOLUTION_UNIT, _SOFTWARE)


def tiff(pixels: Stored, file: BinaryIO, label: Label, **layout: Any) -> None:
    """Add a page to `file`, which is empty or has the pages before.

    `layout` holds tifffile's arguments for samples that are not plain grey or RGB with straight alpha.
    """
    import tifffile

    tags = label.tags()._replace(order="<")
    main: list[Any] = [
        (tag, field.kind, field.count_of_values, field.values)
        for tag, field in tags.main.items()
        if tag not in _OWN_ARGUMENTS and field.values
    ]
    if label.metadata.xmp:
        main.append((Tag.XMP, Kind.BYTE, len(label.metadata.xmp), label.metadata.xmp))
    # tifffile refuses tags that point to other directories. So their neighbours stand in, and are replaced.
    links = [
        tag for tag, linked in ((Tag.PHOTO_DIRECTORY, tags.photo), (Tag.GPS_DIRECTORY, tags.gps)) if linked
    ]
    main = [row for row in main if row[0] + 1 not in links] + [(tag - 1, Kind.LONG, 1, 0) for tag in links]
    usual: dict[str, Any] = {
        "photometric": "rgb" if pixels.shape[2] >= 3 else "minisblack",
        "planarconfig": "contig" if pixels.shape[2] > 1 else None,
        "extrasamples": ["unassalpha"] if has_alpha(pixels) else None,
    }
    is_first = file.seek(0, io.SEEK_END) == 0
    file.seek(0)
    tifffile.imwrite(
        file,
        plain(pixels),
        append=not is_first,
        byteorder="<",
        compression="adobe_deflate",
        predictor=pixels.dtype.kind in "ui",
        bigtiff=pixels.nbytes > _BIG_TIFF,
        metadata=None,
        description=tags.data(Tag.DESCRIPTION).rstrip(b"\0") or None,
        software=tags.data(_SOFTWARE).rstrip(b"\0") or ("ddtview" if label.says_srgb else False),
        resolution=label.dpi,
        iccprofile=label.profile(pixels),
        extratags=main,
        **usual | layout,
    )
    if links:
        _link_directories(file, tags)


def _link_directories(file: BinaryIO, tags: exif.Exif) -> None:
    import tifffile

    file.seek(0)
    written = tifffile.TiffFile(file, name="picture")
    page: Any = written.pages[-1]
    places = {tag.code + 1: tag.offset for tag in page.tags}
    block = bytearray()
    links = exif.append_directories(block, tags, file.seek(0, io.SEEK_END), written.is_bigtiff)
    file.write(block)
    for tag, link in links.items():
        file.seek(places[tag])
        file.write(struct.pack("<HHQQ" if written.is_bigtiff else "<HHII", tag, link.kind, 1, *link.values))
