"""Our own files, and writing any file whole or not at all."""

import contextlib
import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from importlib import resources
from pathlib import Path

from viewer.core.errors import ViewerError

PathLike = str | os.PathLike[str]

ASSETS = Path(str(resources.files("viewer.assets")))
SAMPLE = ASSETS / "sample.png"
ICON = ASSETS / "icon.png"


@contextlib.contextmanager
def written_whole(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds.

    On any failure an existing file stays as it was, and an OSError becomes a ViewerError that names `path`.
    A symbolic link is written through, and an existing file keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ddtview-{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        if target.exists() and not target.is_file():
            raise ViewerError(f"{path}: cannot write: it is a {'directory' if target.is_dir() else 'device'}")
        if target.exists() and not os.access(target, os.W_OK):
            raise ViewerError(f"{path}: cannot write: it is read-only")
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # A full disk may show only now.
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise ViewerError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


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
