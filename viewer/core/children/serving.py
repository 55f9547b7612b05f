"""The child's side of a `ChildExecutor`."""

import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from viewer.core.children.channel import MessageChannel
from viewer.core.errors import ViewerError, ViewerWarning

_PR_SET_PDEATHSIG = 1  # Linux's prctl option that names the signal for when the parent dies


class Answer(NamedTuple):
    result: Any
    error: Exception | None
    warnings: list[str]


class TemporaryFolder(NamedTuple):
    """A message from the child, which asks the parent to remove this folder once the child has ended."""

    path: str


_parent: MessageChannel | None = None
_temporary_folders: list[str] = []


def temporary_folder() -> str:
    """In an executor's child: a new folder, which is removed even if the child is killed."""
    assert _parent
    path = tempfile.mkdtemp(prefix="ddtview-")
    _temporary_folders.append(path)
    _parent.send(TemporaryFolder(path))
    return path


def serve_politely(parent: MessageChannel) -> None:
    if sys.platform != "win32":
        os.nice(5)
    serve(parent)


def serve(parent: MessageChannel) -> None:
    """Answer calls until the parent has gone."""
    global _parent
    _parent = parent
    # Ctrl+C in a terminal reaches both processes, and it is for the parent to decide.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # This ends even a call that never releases the GIL.
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    calls: queue.SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(parent.receive())
        finally:
            _exit()

    threading.Thread(target=listen, daemon=True).start()
    with warnings.catch_warnings(record=True, action="always", category=ViewerWarning) as caught:
        assert caught is not None
        try:
            while True:
                parent.send(_answer(*calls.get(), caught))
        finally:
            _exit()


def _answer(
    function: Callable[..., Any], arguments: tuple[Any, ...], caught: list[warnings.WarningMessage]
) -> Answer:
    result = None
    failure: Exception | None = None
    try:
        result = function(*arguments)
    except ViewerError as error:
        failure = error
    except MemoryError:
        failure = MemoryError()
    except Exception as error:  # The parent may not be able to import its class.
        failure = RuntimeError(str(error) or type(error).__name__)
    given = [caught.pop(0) for _ in range(len(caught))]  # Another thread may be adding to it.
    return Answer(result, failure, [str(each.message) for each in given if each.category is ViewerWarning])


def _exit() -> None:
    for folder in _temporary_folders:
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)
