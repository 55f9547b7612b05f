"""Where a file's bytes come from, and the one-line errors of reading them."""

import contextlib
import io
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from viewer.core.errors import UsageError, ViewerError
from viewer.core.files import PathLike
from viewer.images.folders import to_path

Encoded = PathLike | bytes | bytearray | memoryview


@dataclass(frozen=True)
class Source:
    """A file on disk or in memory, and what to call it in messages."""

    data: Path | bytes
    name: str

    @classmethod
    def of(cls, source: Encoded, name: str | None = None) -> "Source":
        """Refuses what cannot be a picture file. A pipe is read to its end, as decoders need to seek."""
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

    def open(self) -> BinaryIO:
        # Files are never memory-mapped: one that is rewritten while it is read would kill the process.
        return io.BytesIO(self.data) if isinstance(self.data, bytes) else self.data.open("rb")

    @contextlib.contextmanager
    def blamed(self, kind: str = "") -> Iterator[None]:
        """Turn whatever a decoder raises, and bad files make them raise anything, into a ViewerError."""
        try:
            with np.errstate(all="ignore"):
                yield
        except ViewerError:
            raise
        except MemoryError as error:
            raise ViewerError(f"{self.name}: there is not enough memory to decode it") from error
        except NotImplementedError as error:
            raise ViewerError(f"{self.name}: this kind of {kind} is not supported: {_line(error)}") from error
        except Exception as error:
            if isinstance(error, OSError) and error.errno and error.strerror:
                raise ViewerError(f"{self.name}: cannot read: {error.strerror}") from error
            what = f"{kind} file".strip()
            raise ViewerError(f"{self.name}: the {what} is cut off or damaged ({_line(error)})") from error


def _line(error: Exception) -> str:
    return " ".join(str(error).split())[:120] or type(error).__name__
