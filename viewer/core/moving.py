"""Copying and moving files, never over another."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from viewer.core.files import flush, temporary_beside
from viewer.core.termination import unfinished, uninterrupted


def move(source: Path, target: Path) -> None:
    """Raises OSError, and then the file is where it was."""
    try:
        with uninterrupted, claimed(target):
            os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _move_to_another_disk(source, target)


def _move_to_another_disk(source: Path, target: Path) -> None:
    before = source.lstat()
    with temporary_beside(target) as draft:
        copy_over(source, draft, follow_symlinks=False)
        with uninterrupted:
            after = source.lstat()
            if (after.st_size, after.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
                raise OSError(errno.EBUSY, "another program is changing it")
            with claimed(target):
                os.replace(draft, target)
            try:
                source.unlink()
            except OSError:
                target.unlink()
                raise


def copy(source: Path, target: Path, follow_symlinks: bool = True) -> None:
    """With its dates and permissions, whole or not at all. Raises OSError."""
    with temporary_beside(target) as draft:
        copy_over(source, draft, follow_symlinks)
        with uninterrupted, claimed(target):
            os.replace(draft, target)


def copy_over(source: Path, draft: Path, follow_symlinks: bool = True) -> None:
    """Fill a temporary file with a copy of `source`, and give it the same dates and permissions."""
    if source.is_symlink() and not follow_symlinks:
        draft.unlink()
        draft.symlink_to(os.readlink(source))
    else:
        shutil.copyfile(source, draft)
        flush(draft)  # The original may be about to go.
    with contextlib.suppress(OSError):  # Memory cards and shares refuse permissions.
        shutil.copystat(source, draft, follow_symlinks=follow_symlinks)


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Hold a free name with an empty file, for the block to replace. A rename alone would overwrite."""
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(unfinished(path, while_empty=True))
        except FileExistsError:
            raise FileExistsError(errno.EEXIST, f"{path} is there already") from None
        yield
