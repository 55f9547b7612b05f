"""Reading a rating from a picture or its sidecars, and writing one. A picture's own bytes never change."""

import contextlib
import errno
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from viewer.core import moving
from viewer.core.errors import ViewerError, failing_as
from viewer.core.files import flush, temporary_beside
from viewer.core.rewriting import rewrite
from viewer.core.stamp import Stamp
from viewer.images.load import read_metadata
from viewer.images.metadata import exif, xmp
from viewer.images.metadata.record import Metadata
from viewer.images.ratings.patching import patched
from viewer.images.ratings.rating import Properties, Rating, changes_for, rating_in
from viewer.images.ratings.sidecars import Shot, Sidecars
from viewer.images.readers.identify import RAW_SUFFIXES
from viewer.images.readers.reader import Reader

_RAW_HEAD = 1 << 18  # bytes at the start of a raw file that are searched for its XMP
_LARGEST_SIDECAR = 1 << 26  # bytes
_NEW_SIDECAR = f"""<?xml version="1.0" encoding="UTF-8"?>
<x:xmpmeta xmlns:x="{xmp.NAMESPACES["x"]}">
 <rdf:RDF xmlns:rdf="{xmp.NAMESPACES["rdf"]}">
  <rdf:Description rdf:about=""/>
 </rdf:RDF>
</x:xmpmeta>
""".encode()


class Edit(NamedTuple):
    """A change to one sidecar. None stands for a file that does not exist."""

    path: Path
    before: bytes | None
    after: bytes | None


def read_rating(shot: Shot, sidecars: Sidecars) -> Rating:
    """The rating in the newest sidecar that has one, or else in the pictures. A bad file is unrated."""
    paths = sidecars.of(shot)
    if len(paths) > 1:
        paths.sort(key=lambda path: stamp.modified if (stamp := Stamp.of(path)) else 0, reverse=True)
    for path in paths:
        with contextlib.suppress(OSError, ValueError):
            if rating := rating_in(_properties(_contents(path))):
                return rating
    for picture in shot:
        with contextlib.suppress(OSError, ValueError):
            if (rating := _embedded(picture)) and rating != Rating():
                return rating
    return Rating()


def write_rating(shot: Shot, rating: Rating, sidecars: Sidecars) -> list[Edit]:
    """Put the rating into each of the shot's sidecars, or into a new one, and return what `undo` needs.

    Raises ViewerError, and then every file is as it was.
    """
    edits = []
    existing = sidecars.of(shot)
    for path in existing or [sidecars.new_for(shot)]:
        with failing_as(f"{path}: left alone, since it cannot be read"):
            before = _contents(path) if existing else None
            start = before if before and before.strip() else _NEW_SIDECAR
            after = patched(start, changes_for(rating, _properties(start)))
        if after != before:
            edits.append(Edit(path, before, after))
    _apply(edits, "cannot save the rating")
    if not existing:
        sidecars.add(edits[0].path)
    return edits


def undo(edits: list[Edit]) -> None:
    """Give the sidecars their old bytes again. Raises ViewerError if one has been changed since."""
    _apply([Edit(path, after, before) for path, before, after in edits], "cannot undo the rating")


def _apply(edits: list[Edit], failure: str) -> None:
    """Make all the edits, or none."""
    for done, edit in enumerate(edits):
        try:
            with failing_as(f"{edit.path}: {failure}"):
                _change(*edit)
        except ViewerError:
            for path, before, after in edits[:done]:
                with contextlib.suppress(OSError):
                    _change(path, after, before)
            raise


def _change(path: Path, old: bytes | None, new: bytes | None) -> None:
    """Replace the contents `old` by `new`, in one step. Raises OSError if the file holds anything else."""
    path = Path(os.path.realpath(path))
    status = None if old is None else path.stat()
    if status and path.read_bytes() != old:
        raise OSError(errno.EBUSY, "another program has changed it")
    if status and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    if new is None:
        path.unlink()
        return
    with temporary_beside(path) as draft:
        draft.write_bytes(new)
        flush(draft)
        if status:
            rewrite(draft, path, status, keep_date=False)
        else:
            moving.move(draft, path)


def _contents(sidecar: Path) -> bytes:
    stamp = Stamp.of(sidecar)
    if not stamp or stamp.size > _LARGEST_SIDECAR:
        raise ValueError(f"it is over {_LARGEST_SIDECAR >> 20} MB" if stamp else "it is not a file")
    return sidecar.read_bytes()


def _properties(packet: bytes) -> Properties:
    return _texts(xmp.properties(xmp.parse(packet)))


def _texts(properties: Mapping[str, Element]) -> Properties:
    return {name: next(iter(xmp.texts(element)), "") for name, element in properties.items()}


def _embedded(picture: Path) -> Rating | None:
    metadata = _raw_metadata(picture) if picture.suffix.lower() in RAW_SUFFIXES else read_metadata(picture)
    return rating_in(_texts(metadata.properties()))


def _raw_metadata(picture: Path) -> Metadata:
    """The tags and the XMP of a raw file, without LibRaw, which would read all of it."""
    with picture.open("rb") as file:
        reader = Reader(file)
        metadata = Metadata.of(exif.read(reader.bytes_at))
        if metadata.xmp:
            return metadata
        # A CR3 or a RAF is no TIFF, but has its XMP near its start.
        packet = re.search(rb"(?s)<x:xmpmeta.*?(</x:xmpmeta>|\Z)", reader.bytes_at(0, _RAW_HEAD))
        return Metadata(metadata.exif, packet[0] if packet else b"")
