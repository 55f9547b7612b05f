"""What a source's XMP sidecars say. Ratings, and all that is said of a raw file, are kept there."""

import contextlib
import dataclasses
import functools
import os
from pathlib import Path
from xml.etree.ElementTree import Element

from viewer.images.metadata import xmp
from viewer.images.metadata.record import Metadata
from viewer.images.ratings.sidecars import Sidecars
from viewer.images.readers.identify import RAW_SUFFIXES

_LARGEST = 1 << 26  # bytes


def with_sidecars(metadata: Metadata, picture: Path | None) -> Metadata:
    """The file's metadata, overruled by its sidecars', the newest last. An unreadable one says nothing."""
    said: dict[str, Element] = {}
    for sidecar in _sidecars_of(picture) if picture else ():
        with contextlib.suppress(OSError, ValueError):
            if sidecar.is_file() and sidecar.stat().st_size <= _LARGEST:
                said |= xmp.properties(xmp.parse(sidecar.read_bytes()))
    return (
        dataclasses.replace(metadata, xmp=xmp.packet_of(metadata.properties() | said)) if said else metadata
    )


def _sidecars_of(picture: Path) -> list[Path]:
    if not _existing(picture, [".xmp", f"{picture.suffix}.xmp"]):
        return []  # That is the usual case, and it needs no listing of the folder.
    try:
        sidecars = _in_folder(picture.parent.absolute(), picture.parent.stat().st_mtime_ns)
        # The JPEG of a RAW+JPEG pair shares the raw file's sidecar.
        raws = [] if picture.suffix.lower() in RAW_SUFFIXES else _existing(picture, sorted(RAW_SUFFIXES))
        return sorted(sidecars.of([picture, *raws[:1]]), key=os.path.getmtime)
    except OSError:
        return []


def _existing(picture: Path, endings: list[str]) -> list[Path]:
    """The files that have the picture's stem and one of these endings, whose last part may be in capitals."""
    names = (picture.stem + ending for ending in endings)
    spellings = (spelling for name in names for spelling in (name, _with_capital_suffix(name)))
    return [picture.parent / name for name in spellings if os.path.exists(picture.parent / name)]


def _with_capital_suffix(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem + suffix.upper()


@functools.lru_cache(4)
def _in_folder(folder: Path, modified: int) -> Sidecars:
    """A cached finder for this version of the folder, so that a batch does not list it for every file."""
    return Sidecars()
