"""Comic books and other archives, as read-only folders of pictures. Nothing is unpacked to disk."""

import functools
import os
from dataclasses import replace
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.stamp import Stamp
from viewer.images.archives.archive import Archive, parts_of, reading_order
from viewer.images.archives.streamed import StreamedArchive, streamed_format
from viewer.images.archives.zipped import ZipArchive
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.images.source import Source

ARCHIVE_SUFFIXES = frozenset((".cbz", ".zip", ".cbr", ".rar", ".cb7", ".7z"))

_DEEPEST = 2  # archives within archives; one can be made to contain itself
_KEPT_OPEN = 4  # archives whose lists of files stay in memory


def is_archive(path: Path) -> bool:
    return path.suffix.lower() in ARCHIVE_SUFFIXES and os.path.isfile(path)


def pictures_in(archive: Path) -> list[Source]:
    """Its pictures in natural order, without hidden ones. Raises ViewerError if it has none.

    An archive inside it counts as a folder. A member's name is text for people: never use it as a path.
    """
    found = _list(Source.file(archive), depth=1)
    if not found:
        raise ViewerError(f"{archive}: no pictures in this archive")
    return sorted(found, key=lambda member: reading_order(member.name_in_archive))


def read_file(archive: Path, name: str) -> bytes | None:
    """The archive's file of that name, in any case, that lies nearest its top; None if it has none."""
    source = Source.file(archive)
    with source.named_in_errors("archive"):
        files = _opened(source, source.stamp()).files
    found = [
        (len(parts_of(file.name)), place)
        for place, file in enumerate(files)
        if parts_of(file.name)[-1].casefold() == name.casefold() and not _is_hidden(file.name)
    ]
    if not found:
        return None
    _, place = min(found)
    return _unpack(source, place, files[place].name)


def _list(archive: Source, depth: int) -> list[Source]:
    with archive.named_in_errors("archive"):
        if depth > _DEEPEST:
            raise ViewerError("it lies inside too many other archives; unpack the outer one first")
        files = _opened(archive, archive.stamp()).files
    folder = f"{archive.name_in_archive}/" if archive.name_in_archive else ""
    found = []
    for place, (name, _) in enumerate(files):
        if _is_hidden(name):
            continue
        unpack = functools.partial(_unpack, archive, place, name)
        member = Source(unpack, f"{archive}: {name}", folder + name)
        if member.suffix in PICTURE_SUFFIXES:
            found.append(member)
        elif member.suffix in ARCHIVE_SUFFIXES:
            found += _list_inner(member, depth + 1)
    return found


def _list_inner(archive: Source, depth: int) -> list[Source]:
    """List an archive within an archive. If that fails, give one entry that reports why when opened."""
    try:
        return _list(archive, depth)
    except ViewerError as error:
        return [replace(Source.unreadable(archive.name, str(error)), name_in_archive=archive.name_in_archive)]


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in parts_of(name))


def _unpack(archive: Source, place: int, name: str) -> bytes:
    """The file at `place` among the archive's own. Its name would not do, since two may have one name."""
    with Source(b"", f"{archive}: {name}").named_in_errors("archive"):
        opened = _opened(archive, archive.stamp())
        if place >= len(opened.files) or opened.files[place].name != name:
            raise ViewerError("the archive has changed since it was opened")
        return opened.read(place)


@functools.lru_cache(_KEPT_OPEN)
def _opened(archive: Source, stamp: Stamp | None) -> Archive:
    """The open archive. `stamp` is part of the cache's key, so that one that has changed is listed anew."""
    file = archive.open()
    try:
        # The suffix is not to be trusted: many a CBR is a ZIP.
        kind = streamed_format(file)
        return StreamedArchive(file, kind) if kind else ZipArchive(file)
    finally:
        Source.release(file)
