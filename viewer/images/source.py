"""Where a file's bytes come from, and the one-line errors of reading them."""

import contextlib
import io
import os
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Encoded = PathLike | bytes | bytearray | memoryview

# How decoders word it when a file is sound, but beyond them.
_UNSUPPORTED = (
    r"(?i)unsupported(?! marker)|not supported|not (?:yet )?implemented|no decoding plugin"
    r"|unknown PCX|this XPM"
)


@dataclass(frozen=True)
class Source:
    """A file on disk or in memory, and what to call it in messages."""

    data: Path | bytes
    name: str

    @classmethod
    def of(cls, source: "Encoded | Source", name: str | None = None) -> "Source":
        """Refuses what cannot be a picture file. A pipe is read to its end, as decoders need to seek."""
        if isinstance(source, Source):
            return source
        if isinstance(source, bytes | bytearray | memoryview):
            return cls(bytes(source), name or "standard input")
        if source == "":
            raise UsageError("the file name is empty")
        path = to_path(source)
        name = name or str(path)
        try:
            mode = path.stat().st_mode
            if stat.S_ISFIFO(mode):
                return cls(path.read_bytes(), name)
        except FileNotFoundError as error:
            if isinstance(source, str) and "://" in source and not source.lower().startswith("file:"):
                raise ViewerError(f"{source}: only local files can be opened; download it first") from error
            raise ViewerError(f"{name}: no such file") from error
        except (OSError, ValueError) as error:
            raise ViewerError(f"{name}: cannot read: {getattr(error, 'strerror', error)}") from error
        if not stat.S_ISREG(mode):
            raise ViewerError(
                f"{name}: it is a {'directory' if stat.S_ISDIR(mode) else 'device'}, not a file"
            )
        return cls(path, name)

    @property
    def suffix(self) -> str:
        return Path(self.name if isinstance(self.data, bytes) else self.data).suffix.lower()

    def in_memory(self, limit: int) -> "Source":
        """The file's bytes, if there are at most `limit`."""
        with self.named_in_errors():
            if isinstance(self.data, Path) and self.data.stat().st_size <= limit:
                return Source(self.data.read_bytes(), self.name)
        return self

    def open(self) -> BinaryIO:
        # Files are never memory-mapped: one that is rewritten while it is read would kill the process.
        if isinstance(self.data, bytes):
            return io.BytesIO(self.data)
        return io.BufferedReader(_ReopeningFile(self.data))

    @staticmethod
    def release(file: BinaryIO) -> None:
        """Give back the system's handle on a file from `open`. The next read takes a new one."""
        if isinstance(raw := getattr(file, "raw", None), _ReopeningFile):
            raw.release()

    @contextlib.contextmanager
    def named_in_errors(self, kind: str = "") -> Iterator[None]:
        """Turn whatever a decoder raises, and bad files make them raise anything, into one named line.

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


class _ReopeningFile(io.RawIOBase):
    """A file that keeps its place while no handle is open, and notices if it has changed meanwhile."""

    def __init__(self, path: Path) -> None:
        self._handle: io.FileIO | None = None
        self._path = path.absolute()
        self._position = 0
        self._handle = io.FileIO(self._path)
        self._status = os.fstat(self._handle.fileno())

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._status.st_size)[whence]
        if position < 0:
            raise ValueError("an offset points before its start")
        self._position = position
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._position >= self._status.st_size:
            return 0
        handle = self._handle or self._reopen()
        handle.seek(self._position)
        count = handle.readinto(buffer) or 0
        self._position += count
        return count

    def readall(self) -> bytes:
        handle = self._handle or self._reopen()
        handle.seek(min(self._position, self._status.st_size))
        data = handle.readall()
        self._position += len(data)
        return data

    def _reopen(self) -> io.FileIO:
        self._handle = io.FileIO(self._path)
        status = os.fstat(self._handle.fileno())
        if (status.st_size, status.st_mtime_ns) != (self._status.st_size, self._status.st_mtime_ns):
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
