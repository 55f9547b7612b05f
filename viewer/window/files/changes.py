"""Each thing that can be done to a file, with the way to undo it."""

import hashlib
import os
import time
from collections.abc import Callable
from pathlib import Path

from viewer.core import moving
from viewer.core.errors import ViewerError, failing_as
from viewer.core.termination import uninterrupted
from viewer.core.view import View
from viewer.images import load as loader
from viewer.window.files.companions import is_companion
from viewer.window.files.together import Change, Irreversible
from viewer.window.library.pairs import shot_name, unmarked

_LATELY = 60  # seconds since a cut-off file changed, within which its writer may only have paused


def trashed(path: Path) -> Change:
    from viewer.core.trash import trash

    with failing_as(f"{path}: cannot move it to the trash, so it stays"):
        return Change(path, "moved {} to the trash", "restored {}", trash(path), leaves=True)


def path_in(folder: Path, path: Path) -> Path:
    """Where a file goes in `folder`, which lies beside it if relative."""
    return path.parent / folder / path.name


def moved(folder: Path, path: Path) -> Change:
    """Move the file into `folder`. A link still leads where it did."""
    with failing_as(f"{path}: cannot move it to {folder}"):
        target = _place_in(folder, path)
        fresh = time.time() - path.stat().st_mtime < _LATELY and not is_companion(path)
        if fresh and not _same_disk(path, target.parent):
            _check_whole(path)  # A move to another disk is a copy, which a writer's next bytes would miss.
        link = Path(os.readlink(path)) if path.is_symlink() else None
        unchanged = _guard(path, target)
        _move(path, target, link and _link_from(target, path, link))

    def undo() -> None:
        unchanged()
        _move(target, path, link)

    return Change(path, f"moved {{}} to {folder}", "moved {} back", undo, leaves=True)


def copied(folder: Path, path: Path) -> Change:
    with failing_as(f"{path}: cannot copy it to {folder}"):
        target = _place_in(folder, path)
        unchanged = _guard(path, target)
        moving.copy(path, target)

    def undo() -> None:
        unchanged()
        trashed(target)

    return Change(path, f"copied {{}} to {folder}", "moved the copy of {} to the trash", undo)


def renamed_path(picture: Path, name: str, path: Path) -> Path:
    """The new path of `path` when `picture` takes `name`.

    `path` is the picture itself, or a partner or sidecar, which keeps its own suffixes.
    """
    if path.name == picture.name or path.name.startswith(f"{picture.name}."):
        return path.with_name(name + path.name.removeprefix(picture.name))
    ending = unmarked(path.name).removeprefix(shot_name(picture.name))
    return path.with_name(Path(name).stem + ending.replace(f"{picture.suffix}.", f"{Path(name).suffix}."))


def renamed(picture: Path, name: str, path: Path) -> Change:
    target = renamed_path(picture, name, path)
    with failing_as(f"{path}: cannot rename it"):
        unchanged = _guard(path, target)
        _rename(path, target)

    def undo() -> None:
        unchanged()
        _rename(target, path)

    return Change(path, "renamed {}", "undid the renaming of {}", undo)


def rotated(view: View, path: Path) -> Change:
    """Save the view's quarter turns and flips in a JPEG's orientation tag."""
    from viewer.images.rotating.in_place import save_rotation

    _check_whole(path)
    rotate_back = save_rotation(path, view)

    def undo() -> None:
        try:
            rotate_back()
        except ViewerError as error:
            cause = error.__cause__
            raise (cause if isinstance(cause, OSError) else Irreversible(cause or error)) from None

    return Change(path, "saved the rotation of {}", "rotated {} back", undo, rewrites=True)


def _same_disk(path: Path, folder: Path) -> bool:
    return path.lstat().st_dev == folder.stat().st_dev


def _check_whole(path: Path) -> None:
    try:
        loader.load(path)
    except ViewerError as error:
        raise ViewerError(f"{error}; it may still be being written, so it is left alone") from error


def _place_in(folder: Path, path: Path) -> Path:
    (path.parent / folder).mkdir(parents=True, exist_ok=True)
    return path_in(folder, path)


def _guard(path: Path, target: Path) -> Callable[[], None]:
    """A check that raises Irreversible unless `target` holds the bytes that `path` holds now."""

    def digest(file: Path) -> bytes:
        with file.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").digest()

    def check(expected: bytes = digest(path)) -> None:
        if digest(target) != expected:
            raise Irreversible(f"{target} has changed since")

    return check


def _link_from(new: Path, old: Path, link: Path) -> Path:
    """The text with which a link at `new` leads where the one at `old` does."""
    leads_to = (old.parent / link).parent.resolve() / link.name
    return link if link.is_absolute() else Path(os.path.relpath(leads_to, new.parent.resolve()))


def _rename(path: Path, target: Path) -> None:
    # Where case is ignored, a name that differs only in case seems taken, though it is the file's own.
    alike = path.name.casefold() == target.name.casefold() and os.path.lexists(target)
    if alike and (path.name == target.name or target.name not in os.listdir(path.parent)):
        os.rename(path, target)
    else:
        moving.move(path, target)


def _move(path: Path, target: Path, link: Path | None) -> None:
    if link is None:
        moving.move(path, target)
    else:
        with uninterrupted:
            target.symlink_to(link)
            path.unlink()
