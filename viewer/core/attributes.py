"""What a file has besides its contents, which each system keeps in its own way.

That is its owner and permissions, a camera's protection, Finder's tags, and Windows's further streams.
"""

import contextlib
import ctypes
import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from pathlib import Path

# Flags of macOS's copyfile(3).
_COPYFILE_ACL = 1
_COPYFILE_XATTR = 4
_NO_SUCH_FEATURE = (errno.ENOTSUP, errno.EOPNOTSUPP)  # from a file system without extended attributes


def is_protected(path: Path) -> bool:
    """Whether the system refuses to remove the file, as it does once a camera has protected it."""
    if sys.platform == "darwin":
        return bool(os.lstat(path).st_flags & stat.UF_IMMUTABLE)
    if sys.platform == "win32":
        return not os.lstat(path).st_mode & stat.S_IWRITE
    return False  # Linux shows it as read-only, which hinders neither renaming nor removing.


def set_protected(path: Path, protected: bool) -> None:
    if is_protected(path) == protected:
        return
    if sys.platform == "darwin":
        os.chflags(path, os.lstat(path).st_flags ^ stat.UF_IMMUTABLE, follow_symlinks=False)
    elif sys.platform == "win32":
        os.chmod(path, stat.S_IMODE(os.lstat(path).st_mode) ^ stat.S_IWRITE)


@contextlib.contextmanager
def unprotected(path: Path) -> Iterator[None]:
    """Lift the file's protection while a block renames or removes it, and restore it if the block fails."""
    protected = is_protected(path)
    set_protected(path, False)
    try:
        yield
    except BaseException:
        set_protected(path, protected)
        raise


def copy_with_tags(source: Path, draft: Path) -> None:
    """Fill the existing file `draft` with the contents of `source`, and with its tags or further streams.

    On Linux, tags are extended attributes, which `shutil.copystat` brings.
    """
    if sys.platform == "win32":
        try:
            _call_windows("CopyFileW", str(source), str(draft), False)
        finally:
            if draft.exists():
                set_protected(draft, False)  # Windows copies the protection too.
        return
    shutil.copyfile(source, draft)
    if sys.platform == "darwin":
        _copy_on_macos(source, draft, _COPYFILE_XATTR)


def replace_keeping_attributes(draft: Path, target: Path) -> bool:
    """Put `draft` in the place of `target` in one step, with all of the target's attributes.

    False if that would lose something, such as a hard link or another user's ownership. Then `target` is
    as it was.
    """
    status = target.stat()
    if status.st_nlink > 1:
        return False
    if sys.platform == "win32":
        try:
            _call_windows("ReplaceFileW", str(target), str(draft), None, 0, None, None)
        except OSError:
            if target.exists():
                raise
            draft.replace(target)  # Windows's replacement can fail after it has removed the target.
        return True
    try:
        _copy_attributes(target, draft, status)
    except OSError:
        return False
    draft.replace(target)
    return True


def _copy_attributes(source: Path, draft: Path, status: os.stat_result) -> None:
    # A memory card refuses any change of owner or mode, but gives all its files the same.
    own = draft.stat()
    if sys.platform != "win32" and (own.st_uid, own.st_gid) != (status.st_uid, status.st_gid):
        os.chown(draft, status.st_uid, status.st_gid)
    if sys.platform == "darwin":
        _copy_on_macos(source, draft, _COPYFILE_XATTR | _COPYFILE_ACL)
        # Dating a file earlier than its creation moves its creation back, for good.
        os.utime(draft, (own.st_atime, status.st_birthtime))
        os.utime(draft, ns=(own.st_atime_ns, own.st_mtime_ns))
    elif sys.platform == "linux":
        names = _attribute_names(source)
        for name in _attribute_names(draft) - names:
            os.removexattr(draft, name)  # such as the folder's default access list
        for name in names:
            os.setxattr(draft, name, os.getxattr(source, name))
    if draft.stat().st_mode != status.st_mode:
        shutil.copymode(source, draft)


def _attribute_names(path: Path) -> set[str]:
    try:
        return set(os.listxattr(path))
    except OSError as error:
        if error.errno in _NO_SUCH_FEATURE:
            return set()
        raise


def _copy_on_macos(source: Path, draft: Path, flags: int) -> None:
    library = ctypes.CDLL(None, use_errno=True)
    with source.open("rb") as old, draft.open("r+b") as new:
        failed = library.fcopyfile(old.fileno(), new.fileno(), None, flags) < 0
    if failed and (number := ctypes.get_errno()) not in _NO_SUCH_FEATURE:
        raise OSError(number, os.strerror(number))


def _call_windows(function: str, *arguments: object) -> None:
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        if not getattr(kernel, function)(*arguments):
            raise ctypes.WinError(ctypes.get_last_error())
