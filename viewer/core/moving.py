"""Copying and moving files, never over another."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path


def move(source: Path, target: Path) -> None:
    """Raises OSError, and then the file is where it was."""
    try:
        with claimed(target):
            os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        copy(source, target, follow_symlinks=False)
        try:
            source.unlink()
        except OSError:
            target.unlink()
            raise


def copy(source: Path, target: Path, follow_symlinks: bool = True) -> None:
    """With its dates and permissions, whole or not at all. Raises OSError."""
    draft = target.with_name(f".ddtview-{os.urandom(6).hex()}")
    try:
        shutil.copyfile(source, draft, follow_symlinks=follow_symlinks)
        if not draft.is_symlink():
            with draft.open("r+b") as file:
                os.fsync(file.fileno())  # The original may be about to go.
        with contextlib.suppress(OSError):  # Memory cards and shares refuse permissions.
            shutil.copystat(source, draft, follow_symlinks=follow_symlinks)
        with claimed(target):
            os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Hold a free name with an empty file, for the block to replace. A rename alone would overwrite."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise FileExistsError(errno.EEXIST, f"{path} is there already") from None
    try:
        yield
    except BaseException:
        path.unlink(missing_ok=True)
        raise
