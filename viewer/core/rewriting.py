"""Giving a user's file new contents while it keeps its hard links, owner and attributes."""

import errno
import os
import shutil
import sys
from pathlib import Path
from typing import BinaryIO

from viewer.core.files import temporary_beside
from viewer.core.termination import uninterrupted


def rewrite(draft: Path, target: Path, read_as: os.stat_result, keep_date: bool) -> None:
    """Put the contents of `draft`, which is used up, into `target`. Raises OSError, and then it is as it was.

    `read_as` is the target's status from before it was read. A file that has changed since is refused.
    """
    with uninterrupted:
        check_unchanged(target, read_as)
        if _take_identity(draft, target, read_as):
            draft.replace(target)
        else:
            _copy_into(draft, target)
        if keep_date:
            restore_date(target, read_as)


def check_unchanged(path: Path, read_as: os.stat_result) -> None:
    """Raise OSError if another program has written to `path`, or replaced it, since it had that status."""
    now = path.stat()
    if (now.st_ino, now.st_size, now.st_mtime_ns) != (read_as.st_ino, read_as.st_size, read_as.st_mtime_ns):
        raise OSError(errno.EBUSY, "another program is changing it")


def restore_date(path: Path, status: os.stat_result) -> None:
    try:
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    except PermissionError:
        return  # Only its owner may date a file that others may write.


def _take_identity(draft: Path, target: Path, status: os.stat_result) -> bool:
    """Give `draft` the target's owner, mode and attributes. False if renaming it would still lose something.

    Python can read extended attributes only on Linux.
    """
    if sys.platform != "linux" or status.st_nlink > 1:
        return False
    try:
        os.chown(draft, status.st_uid, status.st_gid)
        for name in set(os.listxattr(draft)) - set(os.listxattr(target)):
            os.removexattr(draft, name)  # such as the folder's default access list
        for name in os.listxattr(target):
            os.setxattr(draft, name, os.getxattr(target, name))
        shutil.copymode(target, draft)
    except OSError:
        return False
    return True


def _copy_into(draft: Path, target: Path) -> None:
    """Overwrite `target` where it lies. Until that is done, whole copies of old and new lie beside it."""
    with temporary_beside(target) as spare:
        with target.open("rb") as old, spare.open("r+b") as file:
            _fill(file, old)
        try:
            with draft.open("rb") as new, target.open("r+b") as file:
                _fill(file, new)
        except BaseException:
            try:
                with spare.open("rb") as old, target.open("r+b") as file:
                    _fill(file, old)
            except OSError:
                spare.replace(target)  # This parts it from its links, but needs no room on the disk.
            raise


def _fill(file: BinaryIO, contents: BinaryIO) -> None:
    shutil.copyfileobj(contents, file)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())
