"""Where a picture comes from, and the one-line errors of reading it."""

import contextlib
import io
import os
import re
import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike
from viewer.core.stamp import Stamp
from viewer.images.picture import Picture

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Encoded = PathLike | bytes | bytearray | memoryview

# How decoders word it when a file is sound, but beyond them.
_UNSUPPORTED = (
    r"(?i)unsupported(?! marker)|not supported|not (?:yet )?implemented|no decoding plugin"
    r"|unknown PCX|this XPM"
)


@dataclass(frozen=True, eq=False)
class Source:
    """A file, bytes in memory, a member of an archive, or a picture that a program gave us.

    Any thread may hold one. Making one checks nothing: what is wrong with it is said when it is opened.
    """

    data: Path | bytes | Callable[[], bytes] | Picture  # The function unpacks a member of an archive.
    name: str  # what messages call it: "photos/a.jpg", or "book.cbz: 1.jpg"
    name_in_archive: str = ""

    @classmethod
    def of(cls, named: "Named", name: str | None = None) -> "Source":
        """The source for what a person or a program named. A pipe is read now, since decoders must seek."""
        if isinstance(named, Source):
            return named
        if isinstance(named, Picture):
            # The other pages of its file are not ours to read.
            return cls(replace(named, pages=1) if named.pages > 1 else named, name or "picture")
        if isinstance(named, bytes | bytearray | memoryview):
            return cls(bytes(named), name or "standard input")
        if named == "":
            raise UsageError("the file name is empty")
        path = to_path(named)
        if _is_remote_address(named) and not os.path.lexists(path):
            return cls.unreadable(str(named), "only local files can be opened; download it first")
        with contextlib.suppress(OSError, ValueError):
            if path.is_fifo():
                return cls(path.read_bytes(), name or str(path))
        return cls(path, name or str(path))

    @classmethod
    def file(cls, path: Path) -> "Source":
        """The source for a path that is known to be no pipe. Unlike `of`, this does not touch the disk."""
        return cls(path, str(path))

    @classmethod
    def unreadable(cls, name: str, problem: str) -> "Source":
        """A stand-in that keeps a place in a list, and raises `problem` when it is opened."""

        def refuse() -> bytes:
            raise ViewerError(problem)

        return cls(refuse, name)

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path | None:
        """Where it lies, if it is a file by itself."""
        return self.data if isinstance(self.data, Path) else None

    @property
    def short_name(self) -> str:
        """Its name without its folder or archive, for titles and for sorting."""
        return self.name_in_archive or Path(self.path or self.name).name or self.name

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.short_name)[1].lower()

    def stamp(self) -> Stamp | None:
        """The file's present version; None if it has gone, or is not a file by itself."""
        return Stamp.of(self.path) if self.path else None

    def in_memory(self, limit: int) -> "Source":
        """A source that holds the file's bytes, if there are at most `limit`; otherwise this one."""
        stamp = self.stamp()
        if not stamp or stamp.size > limit:
            return self
        with self.named_in_errors(), self.open() as file:
            return Source(file.read(), self.name)

    def open(self) -> BinaryIO:
        """The encoded picture. It may block, and should be called within `named_in_errors`."""
        # Files are never memory-mapped: one that is rewritten while it is read would kill the process.
        if isinstance(self.data, Path):
            _check_regular(self.data)
            return io.BufferedReader(_ReopeningFile(self.data))
        if isinstance(self.data, Picture):
            raise ViewerError("this picture has no file to read")
        return io.BytesIO(self.data if isinstance(self.data, bytes) else self.data())

    @staticmethod
    def release(file: BinaryIO) -> None:
        """Give back the system's handle on a file from `open`. The next read takes a new one."""
        if isinstance(raw := getattr(file, "raw", None), _ReopeningFile):
            raw.release()

    @contextlib.contextmanager
    def named_in_errors(self, kind: str = "") -> Iterator[None]:
        """Convert any error in the block to a ViewerError that names the file. Decoders raise all kinds.

        `kind` is the format's name.
        """
        try:
            with np.errstate(all="ignore"):
                yield
        except ViewerError as error:
            if not str(error).startswith(f"{self.name}: "):
                error.args = (f"{self.name}: {error}",)
            raise
        except MemoryError as error:
            raise ViewerError(f"{self.name}: there is not enough memory to decode it") from error
        except Exception as error:
            if isinstance(error, NotImplementedError | ImportError) or re.search(_UNSUPPORTED, str(error)):
                what = kind or "file"
                raise ViewerError(
                    f"{self.name}: this kind of {what} is not supported: {_line(error)}"
                ) from error
            if isinstance(error, OSError) and error.errno and error.strerror:
                raise ViewerError(f"{self.name}: cannot read: {error.strerror}") from error
            what = f"{kind} file".strip()
            raise ViewerError(f"{self.name}: the {what} is cut off or damaged ({_line(error)})") from error


Named: TypeAlias = Encoded | Picture | Source  # whatever a person or a program may ask us to show


def _is_remote_address(named: PathLike) -> bool:
    return isinstance(named, str) and "://" in named and not named.lower().startswith("file:")


def _check_regular(path: Path) -> None:
    """Refuse anything but a regular file. Opening a pipe or a device could block for ever."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError as error:
        raise ViewerError("no such file") from error
    except ValueError as error:  # The name holds a null character.
        raise ViewerError(f"cannot read: {error}") from error
    if not stat.S_ISREG(mode):
        raise ViewerError(f"it is a {'directory' if stat.S_ISDIR(mode) else 'device'}, not a file")


class _ReopeningFile(io.RawIOBase):
    """A file that keeps its place while no handle is open, and notices if it has changed meanwhile."""

    def __init__(self, path: Path) -> None:
        self._handle: io.FileIO | None = None
        self._path = path.absolute()
        self._position = 0
        self._handle = io.FileIO(self._path)
        self._stamp = Stamp.of_status(os.fstat(self._handle.fileno()))

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._stamp.size}
        position = origins[whence] + offset
        if position < 0:
            raise ValueError("an offset points before its start")
        self._position = position
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._position >= self._stamp.size:
            return 0
        handle = self._handle or self._reopen()
        handle.seek(self._position)
        count = handle.readinto(buffer) or 0
        self._position += count
        return count

    def readall(self) -> bytes:
        handle = self._handle or self._reopen()
        handle.seek(min(self._position, self._stamp.size))
        data = handle.readall()
        self._position += len(data)
        return data

    def _reopen(self) -> io.FileIO:
        self._handle = io.FileIO(self._path)
        if not self._stamp.same_contents(Stamp.of_status(os.fstat(self._handle.fileno()))):
            self.release()
            raise ViewerError("the file has changed since it was opened")
        return self._handle

    def release(self) -> None:
        if self._handle:
            self._handle.close()
            self._handle = None

    def close(self) -> None:
        self.release()
        super().close()


def to_path(text: PathLike) -> Path:
    """The path that `text` names, which may be a file:// address, as file managers pass."""
    if not isinstance(text, str) or not text.lower().startswith("file:/"):
        return Path(text)
    import urllib.parse

    host, path = re.findall(r"(?s)(?://([^/]*))?(.*)", text[len("file:") :])[0]
    path = os.fsdecode(urllib.parse.unquote_to_bytes(os.fsencode(path)))
    if host.lower() not in ("", "localhost"):
        if os.name != "nt":
            raise ViewerError(f"{text}: the file is on another machine")
        return Path(f"//{host}{path}")
    return Path(path[1:] if os.name == "nt" and re.match(r"/[A-Za-z]:", path) else path)


def _line(error: Exception) -> str:
    return " ".join(str(error).split())[:120] or type(error).__name__
