"""Leaving no unfinished file behind when the process is told to end."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

# Hold this around steps that must not be parted. A signal that comes meanwhile waits for them.
uninterrupted = threading.RLock()

_unfinished: dict[Path, bool] = {}  # for each file, whether to remove it only while it is empty


@contextlib.contextmanager
def unfinished(path: Path, while_empty: bool = False) -> Iterator[None]:
    """Create an empty file that is removed if the block fails, or if a signal ends the process within it.

    With `while_empty`, it stays once something has been put there. Raises FileExistsError if `path` is taken.
    """
    with uninterrupted:
        path.touch(exist_ok=False)
        _unfinished[path] = while_empty
    try:
        yield
    except BaseException:
        _remove(path, while_empty)
        raise
    finally:
        with uninterrupted:
            _unfinished.pop(path, None)


def _remove(path: Path, while_empty: bool) -> None:
    with contextlib.suppress(OSError):
        if not (while_empty and path.lstat().st_size):
            path.unlink()


@contextlib.contextmanager
def tidy_on_signals() -> Iterator[None]:
    """Within the block, SIGTERM and SIGHUP remove the unfinished files before they end the process.

    A thread does it, since Python runs no handler while the main thread waits in a library, as a window does.
    """
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [each for each in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) == signal.SIG_DFL]
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    previous = signal.set_wakeup_fd(writing)
    for number in numbers:
        signal.signal(number, lambda *_: None)
    watcher = threading.Thread(target=_watch, args=(reading, numbers), name="signals", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        signal.set_wakeup_fd(previous)
        os.write(writing, b"\0")  # Closing would not stop the watcher while a fork holds the pipe.
        watcher.join()
        os.close(writing)
        os.close(reading)


def _watch(pipe: int, numbers: list[signal.Signals]) -> None:
    """Read the numbers of signals from `pipe` until a zero comes, or one of `numbers` ends the process."""
    while number := os.read(pipe, 1)[0]:
        if number in numbers:
            import ctypes

            with uninterrupted:
                for path, while_empty in _unfinished.items():
                    _remove(path, while_empty)
                # Restore the signal's default action through C, since Python allows only the main thread to.
                ctypes.CDLL(None).signal(number, None)
                signal.raise_signal(number)
                os._exit(128 + number)  # The first process of a container survives the signal.
