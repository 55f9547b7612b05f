"""Thumbnails kept on disk, within a budget."""

import contextlib
import hashlib
import os
import threading
from collections.abc import Callable, Iterable
from pathlib import Path

from PIL import Image
from platformdirs import user_cache_path

from viewer.core.stamp import Stamp

# A thumbnail's name is two digests with this between them: of its file's path, and of what it shows.
_JOINT = "-"


def forget(files: Iterable[Path]) -> None:
    """Remove every thumbnail of these files, and all in the older naming, whose files cannot be told."""
    gone = set(map(_digest_of_path, files))
    with contextlib.suppress(OSError), os.scandir(_folder()) as entries:
        for entry in entries:
            owner, joint, _ = entry.name.partition(_JOINT)
            if owner in gone or not joint:
                with contextlib.suppress(OSError):
                    os.unlink(entry)


class ThumbnailCache:
    """A cache that threads and other windows share. If the disk fails it, thumbnails are made again."""

    def __init__(self, budget: float, monitor: bytes = b"") -> None:
        """`monitor` is the profile whose colours the thumbnails are in."""
        self._monitor = hashlib.sha256(monitor).digest()
        self._folder = _folder()
        self._budget = budget
        self._used: float | None = None  # bytes, once counted
        self._lock = threading.Lock()

    def get(self, file: Path, side: int, make: Callable[[], Image.Image]) -> Image.Image:
        entry = self._entry(file, side)
        if entry:
            with contextlib.suppress(OSError, SyntaxError, ValueError), entry.open("rb") as stored:
                image = Image.open(stored, formats=("JPEG", "PNG"))
                image.load()
                os.utime(entry)  # Those that have gone unused the longest are dropped first.
                return image
        made = make()
        if entry:
            with contextlib.suppress(OSError):
                self._store(entry, made)
                if not file.exists():  # It was trashed while this was being made.
                    entry.unlink()
        return made

    def _entry(self, file: Path, side: int) -> Path | None:
        """The path of a file's thumbnail at this size, which changes whenever the file does."""
        stamp = Stamp.of(file)
        if stamp is None or not self._budget:
            return None
        # The inode is left out, since on FAT it changes while the file does not.
        shows = _digest(self._monitor + ascii((stamp._replace(inode=0), side)).encode())
        return self._folder / f"{_digest_of_path(file)}{_JOINT}{shows}"

    def _store(self, entry: Path, image: Image.Image) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)  # Thumbnails are as private as the pictures.
        draft = entry.with_suffix(f".{os.urandom(4).hex()}")
        if image.has_transparency_data:
            image.save(draft, "PNG", compress_level=1)
        else:
            image.save(draft, "JPEG", quality=92, subsampling=0)
        size = draft.stat().st_size
        draft.replace(entry)
        with self._lock:
            if self._used is None or self._used + size > self._budget:
                self._used = self._trim()
            else:
                self._used += size

    def _trim(self) -> float:
        """If over budget, drop the least recently used until a fifth is free. Returns the bytes left."""
        entries = []
        for entry in os.scandir(self._folder):
            with contextlib.suppress(OSError):
                entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.path))
        used = sum(size for _, size, _ in entries)
        for _, size, path in sorted(entries) if used > self._budget else ():
            if used <= 0.8 * self._budget:
                break
            with contextlib.suppress(OSError):
                os.unlink(path)
            used -= size
        return used


def _folder() -> Path:
    return user_cache_path("ddtview", appauthor=False) / "thumbnails"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def _digest_of_path(file: Path) -> str:
    return _digest(os.fsencode(os.path.abspath(file)))
