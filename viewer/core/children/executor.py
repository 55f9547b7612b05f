"""Calling functions in a child process, which can be killed."""

import contextlib
import os
import queue
import shutil
import subprocess
import threading
import time
import warnings
import weakref
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple, TypeVar

from viewer.core.children import serving
from viewer.core.children.channel import MessageChannel
from viewer.core.children.serving import Answer, TemporaryFolder
from viewer.core.children.starting import start
from viewer.core.errors import ViewerError, ViewerWarning
from viewer.core.workers import checkpoint

_T = TypeVar("_T")

_KILLED = -9  # the status with which Linux and macOS end a process that takes too much memory
_GLANCE = 0.05  # seconds between looks at whether a waiting job has been cancelled


class ChildError(ViewerError):
    """A child has ended. The message is the end of a sentence about it, such as "crashed"."""


class _Call(NamedTuple):
    future: Future[Answer]
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float | None


class ChildExecutor:
    """Calls module-level functions in one child, in order. Any thread may use it.

    The child starts in the background, keeps its modules' state between calls, and prints nothing. It ends
    with `end`, with this object, or with our process. A `polite` one leaves the processor to others first.
    """

    def __init__(self, polite: bool = False) -> None:
        self._dispatcher = _Dispatcher(polite)
        self._finalizer = weakref.finalize(self, self._dispatcher.end, "was ended")

    @property
    def alive(self) -> bool:
        return self._dispatcher.alive

    def call(self, function: Callable[..., _T], *arguments: Any, seconds: float | None = None) -> _T:
        """The result of `function(*arguments)`. See `submit` and `result`."""
        future = self.submit(function, *arguments, seconds=seconds)
        try:
            result: _T = self.result(future)
            return result
        finally:
            future.cancel()  # A cancelled job's call need not begin.

    def submit(
        self, function: Callable[..., Any], *arguments: Any, seconds: float | None = None
    ) -> Future[Answer]:
        """Queue a call. If it is still running `seconds` after it began, `result` kills the child."""
        future: Future[Answer] = Future()
        self._dispatcher.put(_Call(future, function, arguments, seconds))
        return future

    def result(self, future: Future[Answer]) -> Any:
        """Wait for a call. A job that is cancelled stops waiting at once.

        A ViewerError, MemoryError or ViewerWarning in the child is raised or given again here, and any other
        error becomes a RuntimeError. If the child has ended, this and every later call raise ChildError.
        """
        while not wait([future], _GLANCE).done:
            self._dispatcher.end_if_overdue()
            checkpoint()
        answer: Answer = future.result()
        for message in answer.warnings:
            warnings.warn(message, ViewerWarning, stacklevel=1)
        if answer.error:
            raise answer.error
        return answer.result

    def end(self) -> None:
        """Kill the child, even in the middle of a call."""
        self._finalizer()


class _Dispatcher:
    """The thread that talks to an executor's child. It holds no reference to the executor, which can so be
    collected. It also starts the child, since Linux tells a child when the thread that started it dies.
    """

    def __init__(self, polite: bool) -> None:
        self._owner = os.getpid()
        self._calls: queue.SimpleQueue[_Call | None] = queue.SimpleQueue()
        self._lock = threading.RLock()  # Garbage collection may call `end` on a thread that holds it.
        self._process: subprocess.Popen[bytes] | None = None
        self._ending = ""  # why the child has ended; empty while it runs
        self._deadline: float | None = None  # of the call that is running
        self._folders: list[str] = []
        threading.Thread(target=self._run, args=[polite], name="ddtview-child", daemon=True).start()

    @property
    def alive(self) -> bool:
        if self._ending or os.getpid() != self._owner:
            return False
        return self._process is None or self._process.poll() is None

    def put(self, call: _Call) -> None:
        if os.getpid() != self._owner:
            call.future.set_exception(ChildError("belongs to the process that this one was forked from"))
            return
        with self._lock:
            if self._ending:
                call.future.set_exception(ChildError(self._ending))
            else:
                self._calls.put(call)

    def end_if_overdue(self) -> None:
        deadline = self._deadline
        if deadline is not None and time.monotonic() > deadline:
            self.end("took too long")

    def end(self, why: str) -> None:
        if os.getpid() != self._owner:
            return
        with self._lock:
            self._ending = self._ending or why
            self._calls.put(None)
        if self._process:
            self._process.kill()
            # A process that is stuck in a driver may not die for a long time.
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
        with self._lock:  # On Windows, two threads that remove one folder get in each other's way.
            for folder in self._folders:
                shutil.rmtree(folder, ignore_errors=True)

    def _run(self, polite: bool) -> None:
        flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # Only Windows has these flags.
        if polite:
            flags |= getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
        main = f"{serving.__name__}:{'serve_politely' if polite else 'serve'}"
        channel = None
        try:
            with self._lock:
                channel, self._process = start(
                    main, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, creationflags=flags
                )
        except OSError as error:
            self.end(f"could not be started: {error.strerror}")
        while call := self._calls.get():
            if call.future.set_running_or_notify_cancel():
                self._perform(call, channel)
            del call  # An idle thread must not keep the last picture alive.
        self.end("was ended")
        if channel:
            channel.close()

    def _perform(self, call: _Call, channel: MessageChannel | None) -> None:
        if channel and self._process and not self._ending:
            try:
                self._deadline = None if call.seconds is None else time.monotonic() + call.seconds
                channel.send((call.function, call.arguments))
                while isinstance(message := channel.receive(), TemporaryFolder):
                    self._folders.append(message.path)
                self._deadline = None
                call.future.set_result(message)
                return
            except EOFError:
                killed = self._process.wait() == _KILLED
                self.end("was killed, probably for lack of memory" if killed else "crashed")
            except MemoryError:
                self.end("gave a result that does not fit in memory")
            except Exception as error:
                self.end(f"could not be reached: {error}")
        call.future.set_exception(ChildError(self._ending))
