"""Telling whether a file has changed."""

import os
import stat
from typing import NamedTuple, Self


class Stamp(NamedTuple):
    """One version of one file. Two stamps differ if the file was written, renamed or replaced in between."""

    inode: int
    size: int
    modified: int  # when its contents were last written, in nanoseconds
    changed: int  # when anything about it last changed, such as its name or permissions

    @classmethod
    def of(cls, path: str | os.PathLike[str]) -> Self | None:
        """The file's stamp now; None unless `path` leads to a regular file."""
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            return None
        return cls.of_status(status) if stat.S_ISREG(status.st_mode) else None

    @classmethod
    def of_status(cls, status: os.stat_result) -> Self:
        return cls(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    def same_contents(self, other: "Stamp | None") -> bool:
        """Whether the size and the date agree. Unlike `==`, this holds across a rename or a `chmod`.

        The inode is left out because FAT has none: the system makes one up, and a rename can change it.
        """
        return other is not None and (self.size, self.modified) == (other.size, other.modified)
