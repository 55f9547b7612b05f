"""Copying and moving files, never over another."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from viewer.core.attributes import copy_with_tags, is_protected, set_protected, unprotected
from viewer.core.files import flush, temporary_beside
from viewer.core.stamp import Stamp
from viewer.core.termination import unfinished, uninterrupted


def move(source: Path, target: Path) -> None:
    """A file that a camera protected stays so. Raises OSError, and then the file is where it was."""
    protected = is_protected(source)
    try:
        with uninterrupted, claimed(target), unprotected(source):
            os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _move_to_another_disk(source, target)
    _protect_if_possible(target, protected)


def _move_to_another_disk(source: Path, target: Path) -> None:
    before = Stamp.of_status(source.lstat())
    with temporary_beside(target) as draft:
        copy_over(source, draft, follow_symlinks=False)
        with uninterrupted:
            if not before.same_contents(Stamp.of_status(source.lstat())):
                raise OSError(errno.EBUSY, "another program is changing it")
            with claimed(target):
                os.replace(draft, target)
            try:
                with unprotected(source):
                    source.unlink()
            except OSError:
                target.unlink()
                raise


def copy(source: Path, target: Path, follow_symlinks: bool = True) -> None:
    """Copy a file with its dates, permissions and tags, whole or not at all. Raises OSError."""
    protected = is_protected(source)
    with temporary_beside(target) as draft:
        copy_over(source, draft, follow_symlinks)
        with uninterrupted, claimed(target):
            os.replace(draft, target)
    _protect_if_possible(target, protected)


def copy_over(source: Path, draft: Path, follow_symlinks: bool = True) -> None:
    """Replace a temporary file with a copy of `source`, which has the same dates, permissions and tags.

    The copy is never protected, so that it can still be renamed or removed.
    """
    draft.unlink()
    if source.is_symlink() and not follow_symlinks:
        draft.symlink_to(os.readlink(source))
    else:
        # It is private from its first moment, since whoever has once opened a file can go on reading it.
        draft.touch(0o600, exist_ok=False)
        copy_with_tags(source, draft)
        flush(draft)  # The original may be about to go.
    with uninterrupted:
        with contextlib.suppress(OSError):  # Memory cards and shares refuse permissions.
            shutil.copystat(source, draft, follow_symlinks=follow_symlinks)
        set_protected(draft, False)


def _protect_if_possible(path: Path, protected: bool) -> None:
    """Set the protection, ignoring errors: the file has already been copied, so this must not fail."""
    with contextlib.suppress(OSError):
        set_protected(path, protected)


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Hold a free name with an empty file, for the block to replace. A rename alone would overwrite."""
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(unfinished(path, while_empty=True))
        except FileExistsError:
            raise FileExistsError(errno.EEXIST, f"{path} is there already") from None
        yield
