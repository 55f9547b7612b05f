"""The caller's side of a window that does not block."""

import atexit
import contextlib
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any

from viewer.core.children.starting import start
from viewer.core.errors import NoOpenGLError, ViewerError, ViewerWarning
from viewer.window.remote.protocol import Reply

_PATIENCE = 10  # seconds for the window to finish with its files and close, before it is killed
_INTERRUPT_CHECK = 0.1  # seconds; on Windows, Ctrl+C does not end a wait


class Window:
    """An open window, as `viewer.show(block=False)` returns it. It closes when Python exits.

    Any thread may call its methods.
    """

    def __init__(self, request: object, snapshot: Callable[[Any], object]) -> None:
        """`snapshot` checks a source, and gives a copy that no later change of the caller's can reach."""
        if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
            raise NoOpenGLError("no display; run it on a desktop, or use viewer.render, which needs none")
        self._snapshot = snapshot
        self._changed = threading.Condition()
        self._newest: object | None = None  # the newest picture that has not been sent
        self._taken = False  # whether the window is ready for another
        self._closing = False
        self._failure: str | None = None
        self._ended = threading.Event()
        self._owner = os.getpid()
        try:
            self._channel, self._process = start(
                f"{__package__}.child:main",
                stdout=subprocess.DEVNULL,
                # Ctrl+C in a REPL, or a notebook's interrupt, is meant for the caller alone.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise ViewerError(f"cannot start the window's process: {error.strerror}") from error
        self._sender = threading.Thread(target=self._send, args=[request], name="ddtview-sender", daemon=True)
        self._sender.start()
        threading.Thread(target=self._listen, name="ddtview-listener", daemon=True).start()
        atexit.register(self.close)

    @property
    def closed(self) -> bool:
        """Whether the window has gone, by `close`, by its user's hand, or by failing."""
        return self._ended.is_set()

    def update(self, source: Any) -> None:
        """Show another picture in the open one's place, and keep the view.

        It copies the source and returns. Of pictures that come faster than the screen, only the newest shows.
        It does nothing once the window is closed, and raises ViewerError if the window has failed.
        """
        self._raise_any_failure()
        if self._closing:
            return
        picture = self._snapshot(source)
        with self._changed:
            self._newest = picture
            self._changed.notify()

    def wait(self) -> None:
        """Return when the window has been closed. Raises ViewerError if it has failed."""
        while not self._ended.wait(_INTERRUPT_CHECK):
            pass
        self._raise_any_failure()

    def close(self) -> None:
        """Close the window, and return when it has gone. Closing twice is harmless."""
        if os.getpid() != self._owner:  # A forked worker is exiting.
            return
        self._stop_sending()
        if not self._ended.wait(_PATIENCE):
            self._process.kill()
            self._ended.wait()

    def __enter__(self) -> "Window":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ddtview window, {'closed' if self.closed else 'open'}>"

    def _raise_any_failure(self) -> None:
        if self._failure:
            raise ViewerError(self._failure)

    def _stop_sending(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()

    def _send(self, request: object) -> None:
        """On a thread: send the request, and then the newest picture whenever the window is ready for one."""
        message = request
        with contextlib.suppress(EOFError):  # The window may go at any moment.
            while not self._closing:
                self._channel.send(message)
                with self._changed:
                    self._changed.wait_for(
                        lambda: self._closing or (self._taken and self._newest is not None)
                    )
                    message, self._newest, self._taken = self._newest, None, False
        self._channel.stop_sending()

    def _listen(self) -> None:
        """On a thread: take the window's replies until its process ends, and then tidy up."""
        try:
            with contextlib.suppress(EOFError):
                while True:
                    self._obey(*self._channel.receive())
            if self._process.wait() and not (self._closing or self._failure):
                self._fail(f"the window's process ended with status {self._process.returncode}")
        finally:
            self._stop_sending()
            self._sender.join()
            self._channel.close()
            atexit.unregister(self.close)
            self._ended.set()

    def _obey(self, reply: Reply, text: str) -> None:
        if reply is Reply.TAKEN:
            with self._changed:
                self._taken = True
                self._changed.notify()
        elif reply is Reply.WARNING:
            _warn(text)
        else:
            self._fail(text)

    def _fail(self, message: str) -> None:
        self._failure = message
        _warn(message)  # Warn now, since the caller may never call another method.


def _warn(message: str) -> None:
    with contextlib.suppress(ViewerWarning):  # Where warnings are errors, this thread has no one to raise to.
        warnings.warn(message, ViewerWarning, stacklevel=1)
