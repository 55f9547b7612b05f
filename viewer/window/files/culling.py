"""Sorting files out: into the trash, or into another folder."""

import os
from collections.abc import Callable
from pathlib import Path

from viewer.core import moving
from viewer.core.errors import ViewerError
from viewer.core.trash import trash
from viewer.window.files.history import Change


def trashed(path: Path) -> Change:
    try:
        restore = trash(path)
    except OSError as error:
        cause = error.strerror or error
        raise ViewerError(f"{path}: cannot move it to the trash, so it stays: {cause}") from error
    return Change(path, f"moved {path.name} to the trash", f"restored {path.name}", restore)


def moved(path: Path, folder: Path) -> Change:
    target = _sent(path, folder, moving.move, "move")
    done = f"moved {path.name} to {folder}"
    return Change(path, done, f"moved {path.name} back", lambda: moving.move(target, path))


def copied(path: Path, folder: Path) -> Change:
    target = _sent(path, folder, moving.copy, "copy")
    done = f"copied {path.name} to {folder}"
    return Change(path, done, f"moved the copy of {path.name} to the trash", lambda: trash(target))


def _sent(path: Path, folder: Path, send: Callable[[Path, Path], None], verb: str) -> Path:
    """A relative folder lies beside the picture. It is made if need be."""
    target = path.parent / folder / path.name
    try:
        os.makedirs(target.parent, exist_ok=True)
        send(path, target)
    except OSError as error:
        raise ViewerError(f"{path}: cannot {verb} it to {folder}: {error.strerror or error}") from error
    return target
