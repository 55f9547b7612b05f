"""The system's trash, and a way back out of it, which Send2Trash lacks."""

import contextlib
import ctypes
import errno
import itertools
import os
import re
import subprocess
import sys
import tempfile
import urllib.parse
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from send2trash import send2trash

from viewer.core import moving
from viewer.core.termination import uninterrupted

TRASHED = "moved the file that was there to the trash"
_FIXED_DRIVE = 3
# A program that removes a folder when its standard input ends, which happens when our process does.
_SWEEPER = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


def trash(path: Path) -> Callable[[], None]:
    """Move a file to the trash, and return what brings it back. Both raise OSError."""
    path = path.parent.resolve() / path.name
    if not path.is_file():
        raise OSError(errno.ENOENT, "no such file")
    if sys.platform in ("darwin", "win32"):
        return _trash_keeping_a_spare(path)
    with uninterrupted:  # No other thread may take the same name in the trash meanwhile.
        expected = {_free_record(folder, path.name): base for folder, base in _trashes(path).items()}
        discard(path)
    return partial(_restore, path, [each for each, base in expected.items() if base / _origin(each) == path])


def discard(path: Path) -> None:
    """Move a file to the trash, from which only the system brings it back. Raises OSError."""
    if sys.platform == "win32":
        _trash_keeping_a_spare(path)
        return
    if sys.platform == "darwin":
        send2trash(path)
        return
    from send2trash import plat_other

    # Send2Trash takes an empty XDG_DATA_HOME for the current folder, and would trash into ./Trash.
    plat_other.XDG_DATA_HOME = os.fsencode(_data_home())
    plat_other.HOMETRASH_B = os.fsencode(_data_home() / "Trash")
    with uninterrupted:  # Send2Trash writes its record first, and picks a free name with no lock.
        send2trash(path)


def set_aside(path: Path) -> str:
    """Move a file to the trash, or failing that to a free name beside it. Returns words that say which."""
    with contextlib.suppress(OSError):
        discard(path)
        return TRASHED
    stem = os.fsdecode(os.fsencode(path.stem)[:230])  # A name holds 255 bytes.
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    while True:
        free = path.with_name(f"{stem}-old{next(endings)}{path.suffix}")
        with contextlib.suppress(FileExistsError):
            moving.move(path, free)
            return f"there is no trash here, so the file that was there is now {free.name}"


def _data_home() -> Path:
    """XDG_DATA_HOME, or its default if it is empty or relative, as the XDG specification requires."""
    folder = Path(os.environ.get("XDG_DATA_HOME", "")).expanduser()
    return folder if folder.is_absolute() else Path("~/.local/share").expanduser()


def _trashes(path: Path) -> dict[Path, Path]:
    """The trashes that freedesktop.org allows for a file, each with the folder that its paths start from."""
    data = _data_home()
    volume = next(folder for folder in path.parents if os.path.ismount(folder))
    user = os.getuid()
    return {data / "Trash": data, volume / f".Trash/{user}": volume, volume / f".Trash-{user}": volume}


def _free_record(folder: Path, name: str) -> Path:
    """The record that Send2Trash would write in this trash. Searching for it would read the whole trash."""
    stem, suffix = os.path.splitext(name)
    for number in itertools.count(1):
        record = folder / "info" / f"{name}.trashinfo"
        if not (os.path.exists(record) or os.path.exists(folder / "files" / name)):
            break
        name = f"{stem} {number}{suffix}"
    return record


def _origin(record: Path) -> str:
    with contextlib.suppress(OSError):
        if match := re.search(rb"^Path=(.*)$", record.read_bytes(), re.MULTILINE):
            return os.fsdecode(urllib.parse.unquote_to_bytes(match[1]))
    return ""


def _restore(path: Path, records: list[Path]) -> None:
    for record in records:
        file = record.parent.parent / "files" / record.name.removesuffix(".trashinfo")
        if os.path.lexists(file):
            moving.move(file, path)
            record.unlink(missing_ok=True)
            return
    raise OSError(errno.ENOENT, "it is no longer in the trash")


def _trash_keeping_a_spare(path: Path) -> Callable[[], None]:
    """Trash a file where the system hides its new place. For undo, a link or copy is kept until we exit."""
    recycled = _recycled(path)
    spare = Path(tempfile.mkdtemp(dir=_spares()[0])) / "spare"
    try:
        os.link(path, spare)
    except OSError:
        moving.copy(path, spare)
    send2trash(path)
    # Windows deletes outright, and says nothing, if the bin is switched off or too small for the file.
    if recycled is not None and _recycled(path) == recycled:
        moving.move(spare, path)
        raise OSError(errno.EIO, "the Recycle Bin did not take it")
    return partial(moving.move, spare, path)


def _recycled(path: Path) -> bytes | None:
    """On Windows, the size and count of what the drive's Recycle Bin holds. Raises OSError if it has none."""
    if sys.platform != "win32":
        return None
    summary = (ctypes.c_int64 * 3)(24)  # SHQUERYRBINFO: its own size, then those two
    fixed = ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _FIXED_DRIVE
    if not fixed or ctypes.windll.shell32.SHQueryRecycleBinW(path.anchor, summary):
        raise OSError(errno.ENOTSUP, "this drive has no Recycle Bin")
    return bytes(summary)


@cache
def _spares() -> tuple[str, "subprocess.Popen[bytes]"]:
    """A folder for spare copies, and the process that removes it once we have ended, even by a crash."""
    folder = tempfile.mkdtemp(prefix="ddtview-undo-")
    command = [sys.executable, "-I", "-S", "-c", _SWEEPER, folder]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # In a session of its own, Ctrl+C and a closing terminal do not reach it.
    detached = getattr(subprocess, "DETACHED_PROCESS", 0)
    sweeper = subprocess.Popen(
        command, stdin=subprocess.PIPE, start_new_session=True, creationflags=detached, **quiet
    )
    return folder, sweeper
