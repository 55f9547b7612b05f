"""Drawing without a window: one lasting thread for each card, which owns that card's context.

A context is never handed between threads. On Windows it dies with the thread that made it, glcontext cannot
let go of a new one except on EGL, and a caller may have a context of its own current.
"""

import contextlib
import queue
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

import moderngl

from viewer.core.errors import DRIVER_ADVICE, NoOpenGLError
from viewer.rendering.gpu.context import check_not_inherited, offscreen_context

Result = TypeVar("Result")

_MOST_CARDS = 16
_INTERRUPT_CHECK = 0.1  # seconds; on Windows, Ctrl+C does not end a wait


def run(work: Callable[[moderngl.Context], Result], card: int | None = None) -> Result:
    """Call `work(context)` on the context's thread, and return its result or raise its error.

    Any thread may call this, and so may `work`. Calls run one at a time, and always get the same context
    for the same card. An interrupt ends the wait but not the work, so keep each piece of work short.
    Raises NoOpenGLError if there is no context to be had.
    """
    check_not_inherited()
    if sys.is_finalizing():  # The thread can no longer run, so the wait would never end.
        raise NoOpenGLError("OpenGL is gone, since Python is exiting")
    owner = _owners.get(card) or _start(card)
    return owner.call(partial(work, owner.context))


def card_names() -> dict[int, str]:
    """The cards that can draw off screen, by the numbers that pick them."""
    names = {}
    for card in range(_MOST_CARDS):
        with contextlib.suppress(NoOpenGLError):
            names[card] = run(lambda context: context.info["GL_RENDERER"], card)
    if not names:
        raise NoOpenGLError(f"no card gives an OpenGL 3.3 context; {DRIVER_ADVICE}")
    return names


def cards_in_use() -> list[int | None]:
    """The cards for which `run` has made a context."""
    return list(_owners)


class _Owner(threading.Thread):
    """The thread that owns a context. It is a daemon, so that it still serves `atexit` and late threads."""

    def __init__(self, card: int | None) -> None:
        super().__init__(target=self._serve, name="ddtview-opengl", daemon=True)
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        try:
            self.start()
        except RuntimeError as error:  # Python is exiting, or has no threads left.
            raise NoOpenGLError(f"no thread for OpenGL ({error})") from error
        try:
            self.context = self.call(partial(_new_context, card))
        except BaseException:
            self._jobs.put(None)
            raise

    def call(self, job: Callable[[], Result]) -> Result:
        if threading.current_thread() is self:
            return job()
        outcome: Future[Result] = Future()
        self._jobs.put((job, outcome))
        try:
            while not outcome.done():
                with contextlib.suppress(TimeoutError):
                    outcome.exception(_INTERRUPT_CHECK)
            return outcome.result()
        finally:
            outcome.cancel()  # After an interrupt, work that has not begun is dropped.

    def _serve(self) -> None:
        while entry := self._jobs.get():
            _settle(*entry)
            del entry  # An idle thread must not keep the last picture alive.


def _settle(job: Callable[[], Result], outcome: Future[Result]) -> None:
    if outcome.set_running_or_notify_cancel():
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)


def _new_context(card: int | None) -> moderngl.Context:
    context = offscreen_context(card)
    context.simple_framebuffer((1, 1)).use()  # in place of a window's
    return context


_owners: dict[int | None, _Owner] = {}
_starting = threading.Lock()


def _start(card: int | None) -> _Owner:
    with _starting:
        if card not in _owners:
            _owners[card] = _Owner(card)
        return _owners[card]
