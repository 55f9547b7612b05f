"""Where a picture comes from: a file, an archive, bytes in memory, or pixels that a program gave us.

A new kind subclasses Source and defines `open`.
"""

import contextlib
import os
import stat
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from viewer.core.arrays import Bytes
from viewer.core.errors import ViewerError
from viewer.core.files import PathLike
from viewer.core.pixels import Size
from viewer.images import load as loader
from viewer.images.animation import Animation
from viewer.images.archives import Member, members
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.images.source import to_path


class Stamp(NamedTuple):
    """One version of one file. It changes when the file is written, renamed or replaced."""

    inode: int
    size: int
    modified: int  # nanoseconds
    changed: int

    @classmethod
    def of(cls, path: Path) -> "Stamp | None":
        """The file's stamp; None unless `path` leads to a regular file."""
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        stamp = cls(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
        return stamp if stat.S_ISREG(status.st_mode) else None


class Source(ABC):
    """One encoded picture. Any thread may hold it. Its methods may block, and raise ViewerError."""

    name: str
    path: Path | None = None  # if it is a file by itself

    def __str__(self) -> str:
        """What messages call it."""
        return str(self.path or self.name)

    @abstractmethod
    def open(self) -> Path | bytes:
        """The encoded picture, as the decoders take it."""

    def stamp(self) -> Stamp | None:
        """The source's present version; None if it cannot change, or has gone."""
        return None

    def load(self, page: int, max_pixels: int, partial: bool) -> Picture:
        """The page in its own gamut, as `pages` and `preview` give theirs."""
        return loader.load(
            self.open(), page=page, max_pixels=max_pixels, partial=partial, name=str(self), keep_gamut=True
        )

    def pages(self, max_pixels: int) -> Animation:
        return Animation(self.open(), max_pixels, str(self), keep_gamut=True)

    def preview(self, max_pixels: int, side: int | None) -> tuple[Picture, Size] | None:
        """A coarse picture and the whole one's size, if the format gives them cheaply."""
        return loader.preview(self.path, side, max_pixels=max_pixels, keep_gamut=True) if self.path else None

    def thumbnail(self, side: int, max_pixels: int, monitor: bytes) -> Bytes:
        """The first page as it is shown on a monitor of this profile. It may be larger than `side`."""
        if self.path:
            return loader.thumbnail(self.path, side, max_pixels=max_pixels, icc=monitor)
        return loader.shown_bytes(in_profile(self.load(0, max_pixels, partial=True), monitor))

    def decoded_bytes(self) -> int:
        """About how much memory `load` would take; 0 if that is not known."""
        return loader.measure(self.path) if self.path else 0


class FileSource(Source):
    path: Path

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name or str(path)

    def open(self) -> Path:
        return self.path

    def stamp(self) -> Stamp | None:
        return Stamp.of(self.path)


class BytesSource(Source):
    def __init__(self, data: bytes, name: str = "standard input") -> None:
        self._data = data
        self.name = name

    def open(self) -> bytes:
        return self._data


class MemberSource(Source):
    """A picture in an archive. It has no path, so nothing can change it."""

    def __init__(self, member: Member) -> None:
        self._member = member
        self.name = member.name

    def open(self) -> Path | bytes:
        return self._member.read().data

    def __str__(self) -> str:
        return str(self._member)

    def thumbnail(self, side: int, max_pixels: int, monitor: bytes) -> Bytes:
        return loader.thumbnail(self._member.read(), side, max_pixels=max_pixels, icc=monitor)


class BadSource(Source):
    """Stands in the list for an archive that cannot be listed, and says why when it is reached."""

    def __init__(self, name: str, problem: str) -> None:
        self.name = name
        self._problem = problem

    def open(self) -> bytes:
        raise ViewerError(self._problem)


class PictureSource(Source):
    def __init__(self, picture: Picture, name: str = "picture") -> None:
        self._picture = replace(picture, pages=1) if picture.pages > 1 else picture
        self.name = name

    def open(self) -> bytes:
        raise ViewerError("this picture has no file to read")

    def load(self, page: int, max_pixels: int, partial: bool) -> Picture:
        return self._picture


Named = PathLike | bytes | Picture | Source  # what a person or a program may ask the window to show


def source_of(named: Named) -> Source:
    """The Source for what was named. A pipe is read whole now, since it cannot be read twice."""
    if isinstance(named, Source):
        return named
    if isinstance(named, bytes | Picture):
        return BytesSource(named) if isinstance(named, bytes) else PictureSource(named)
    path = to_path(named)
    with contextlib.suppress(OSError, ValueError):  # Loading will say what is wrong.
        if path.is_fifo():
            return BytesSource(path.read_bytes())
    return FileSource(path)


def sources_in(archive: Path) -> list[Source]:
    try:
        return [MemberSource(member) for member in members(archive)]
    except ViewerError as error:
        return [BadSource(archive.name, str(error))]
