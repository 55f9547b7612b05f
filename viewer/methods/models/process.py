"""A model in a process of its own.

There it cannot hold the interpreter's lock, take the window with it when it crashes or runs out of memory,
or delay quitting: the process is simply killed.
"""

import contextlib
import hashlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import weakref
from typing import Any

from viewer.core.arrays import Floats
from viewer.core.errors import ModelError
from viewer.core.workers import checkpoint
from viewer.methods.models.probing import Traits

_KILLED = -9  # the status with which Linux and macOS end a process that takes too much memory
_GLANCE = 0.05  # seconds between looks at whether a waiting job has been cancelled


class ModelProcess:
    """Loads and probes the model, which may take seconds.

    Any failure is a ModelError, which every later call raises too. The process ends then, or with this
    object, or with our own. A `polite` one leaves the processor to other work first.
    """

    def __init__(self, path: str, polite: bool = False) -> None:
        self._path = path
        self._failure = ""
        self._turn = threading.Lock()
        self._asked: bytes | None = None  # the digest of the request whose answer is still to be taken
        self._unclaimed: dict[bytes, Floats] = {}  # the last answer whose job was cancelled
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        flags = ["CREATE_NO_WINDOW", *["BELOW_NORMAL_PRIORITY_CLASS"] * polite]  # Only Windows has them.
        try:
            self._process = subprocess.Popen(
                # -P: a Python file in the current folder must not stand in for a library.
                [sys.executable, "-P", "-m", "viewer.methods.models.host", path, *["polite"] * polite],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
            )
        except OSError as error:
            raise ModelError(path, f"cannot start a process for the model: {error.strerror}") from error
        self._end = weakref.finalize(self, _end, self._process)
        threading.Thread(target=_listen, args=(self._process, self._answers), daemon=True).start()
        self.traits: Traits = self._answer()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def enlarge(self, planes: Floats) -> Floats:
        """(channels, h, w) float32 planes from 0 to 1, as the model enlarges them. Threads take turns.

        A job that is cancelled stops waiting at once. Its answer is kept for the next to ask the same.
        """
        request = pickle.dumps(planes, pickle.HIGHEST_PROTOCOL)
        digest = hashlib.sha256(request).digest()
        while not self._turn.acquire(timeout=_GLANCE):
            checkpoint()
        try:
            if digest in self._unclaimed:
                return self._unclaimed.pop(digest)
            if self._asked and self._asked != digest:
                self._unclaimed = {self._asked: self._answer()}
                self._asked = None
            if not self._asked:
                checkpoint()
                self._asked = digest
                self._send(request)
            enlarged: Floats = self._answer()
            self._asked = None
            return enlarged
        finally:
            self._turn.release()

    def _send(self, request: bytes) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
        except (OSError, ValueError):
            pass  # The process has ended, and the answer will say why.
        except BaseException:
            self._end()  # It would wait for ever for the rest of the request.
            raise

    def _answer(self) -> Any:
        while not self._failure:
            try:
                answer = self._answers.get(timeout=_GLANCE)
            except queue.Empty:
                checkpoint()
                continue
            if not isinstance(answer, str):
                return answer
            self._failure = answer
            self._end()
        raise ModelError(self._path, self._failure)


def _listen(process: "subprocess.Popen[bytes]", answers: "queue.SimpleQueue[Any]") -> None:
    """Pass on the process's answers, and last of all why there are no more."""
    assert process.stdout
    with process.stdout:
        try:
            while True:
                answers.put(pickle.load(process.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            killed = process.wait() == _KILLED
            answers.put(f"the model {'was killed, probably for lack of memory' if killed else 'crashed'}")
        except MemoryError:
            answers.put("the model's result does not fit in memory")


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    with contextlib.suppress(OSError):
        assert process.stdin
        process.stdin.close()
