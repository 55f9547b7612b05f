"""Where the files that ddtview ships lie, and how any file is written whole or not at all."""

import contextlib
import glob
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from importlib import resources
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.termination import unfinished

PathLike = str | os.PathLike[str]

ASSETS = Path(str(resources.files("viewer.assets")))
SAMPLE = ASSETS / "sample.png"
ICON = ASSETS / "icon.png"


# The last step of writing. It is given the finished draft, the real path, and the path as the user gave it.
Placer = Callable[[Path, Path, PathLike], None]


def _rename(draft: Path, target: Path, _: PathLike) -> None:
    draft.replace(target)


_placers: list[Placer] = [_rename]


@contextlib.contextmanager
def placing_by(place: Placer) -> Iterator[None]:
    """Within the block, on every thread, `written_whole` ends with `place` rather than a plain rename."""
    _placers.append(place)
    try:
        yield
    finally:
        _placers.pop()


@contextlib.contextmanager
def written_whole(path: PathLike, place: Placer | None = None) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds.

    On any failure an existing file stays as it was, and an OSError becomes a ViewerError that names `path`.
    A symbolic link is written through, and an existing file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise ViewerError(f"{path}: cannot write: it is a {'directory' if target.is_dir() else 'device'}")
        if target.exists() and not os.access(target, os.W_OK):
            raise ViewerError(f"{path}: cannot write: it is read-only")
        with temporary_beside(target, Path(path).suffix) as draft:
            if target.exists():  # Nobody may read the new contents who could not read the old.
                with contextlib.suppress(OSError):  # Memory cards and shares refuse permissions.
                    shutil.copymode(target, draft)
            yield draft
            flush(draft)
            (place or _placers[-1])(draft, target, path)
    except OSError as error:
        raise ViewerError(f"{path}: cannot write: {error.strerror or error}") from error


@contextlib.contextmanager
def temporary_beside(path: Path, suffix: str = "") -> Iterator[Path]:
    """Yield a new, empty, hidden file in the folder of `path`. It is gone afterwards, even after SIGTERM."""
    temporary = path.with_name(f".ddtview-{os.urandom(6).hex()}{suffix}")
    with unfinished(temporary):
        yield temporary
        temporary.unlink(missing_ok=True)


def is_same_file(first: PathLike | int, second: PathLike) -> bool:
    """Whether two names, under any spelling or link, are of one file. `first` may be a file descriptor."""
    try:
        return os.path.samestat(os.stat(first), os.stat(second))
    except (OSError, ValueError):
        return not isinstance(first, int) and os.path.abspath(first) == os.path.abspath(second)


def flush(path: Path) -> None:
    """Wait until the file is on the disk. A full disk may show only now, as an OSError."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def expand_wildcards(words: Iterable[str], windows: bool = os.name == "nt") -> list[str]:
    """The names that `*` and `?` stand for, on Windows, whose shells leave that to the program.

    No name there can hold either, but one may hold brackets. A word that matches nothing stays as it is.
    """
    names = []
    for word in words:
        is_pattern = windows and {"*", "?"} & set(word.removeprefix("\\\\?\\"))
        matches = glob.glob(word.replace("[", "[[]")) if is_pattern else []
        names += sorted(matches, key=str.casefold) or [word]
    return names
