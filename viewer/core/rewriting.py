"""Giving a user's file new contents while it keeps its hard links, owner and attributes."""

import contextlib
import errno
import os
import shutil
from pathlib import Path
from typing import BinaryIO

from viewer.core import moving
from viewer.core.attributes import replace_keeping_attributes
from viewer.core.stamp import Stamp
from viewer.core.termination import uninterrupted


def rewrite(draft: Path, target: Path, read_as: os.stat_result, keep_date: bool) -> None:
    """Put the contents of `draft`, which is used up, into `target`. Raises OSError, and then it is as it was.

    `read_as` is the target's status from before it was read. A file that has changed since is refused.
    """
    with uninterrupted:
        check_unchanged(target, read_as)
        if not replace_keeping_attributes(draft, target):
            _copy_into(draft, target)
        if keep_date:
            restore_date(target, read_as)


def check_unchanged(path: Path, read_as: os.stat_result) -> None:
    """Raise OSError if another program has written to `path`, or replaced it, since it had that status."""
    before, now = Stamp.of_status(read_as), Stamp.of_status(path.stat())
    # A new inode alone proves nothing, since FAT's are made up, and change while the file does not.
    replaced = now.inode != before.inode and now.changed != before.changed
    if replaced or not now.same_contents(before):
        raise OSError(errno.EBUSY, "another program is changing it")


def restore_date(path: Path, status: os.stat_result) -> None:
    try:
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    except PermissionError:
        return  # Others may be allowed to write a file, but only its owner may set its date.


def _copy_into(draft: Path, target: Path) -> None:
    """Overwrite `target` where it lies, which a power cut could leave half done.

    So a whole copy of the old file is on the disk first, beside it, with a name that says what it is.
    """
    backup = target.with_name(f"{target.name[:50]}.before-ddtview-{os.urandom(3).hex()}")
    moving.copy(target, backup)
    try:
        _flush_folder(target.parent)
        with draft.open("rb") as new, target.open("r+b") as file:
            _fill(file, new)
    except BaseException:
        try:
            with backup.open("rb") as old, target.open("r+b") as file:
                _fill(file, old)
        except OSError:
            backup.replace(target)  # This breaks the target's hard links, but needs no room on the disk.
        backup.unlink(missing_ok=True)
        raise
    backup.unlink()


def _flush_folder(folder: Path) -> None:
    """Wait until the folder's names are on the disk, where the system lets us ask for that."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _fill(file: BinaryIO, contents: BinaryIO) -> None:
    shutil.copyfileobj(contents, file)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())
