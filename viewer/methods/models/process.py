"""A model in a process of its own.

There it cannot hold the interpreter's lock, take the window with it when it crashes or runs out of memory,
or delay quitting: the process is simply killed.
"""

import hashlib
import threading
from concurrent.futures import Future
from typing import Any

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.children.executor import ChildError, ChildExecutor
from viewer.core.children.serving import Answer
from viewer.core.errors import ModelError, ViewerError
from viewer.methods.models import host
from viewer.methods.models.probing import Traits

_ABANDONED_KEPT = 2  # answers of cancelled jobs that are kept, in case they are asked for again


class ModelProcess:
    """Loads and probes the model, which may take seconds.

    Any failure is a ModelError, which every later call raises too. The process ends then, or with this
    object, or with our own. A `polite` one is for a window: it leaves the processor to other work first.
    """

    def __init__(self, path: str, polite: bool = False) -> None:
        self._path = path
        self._failure = ""
        self._lock = threading.Lock()
        # Calls that had begun when their job was cancelled.
        self._abandoned: dict[object, Future[Answer]] = {}
        self._child = ChildExecutor(polite)
        self.device = ""  # the name of the device on which it last ran
        self.traits: Traits = self._result(self._child.submit(host.load, path, polite))

    @property
    def alive(self) -> bool:
        return self._child.alive

    def enlarge(self, planes: Floats) -> Floats:
        """(channels, h, w) float32 planes from 0 to 1, as the model enlarges them. Calls are queued.

        A job that is cancelled stops waiting at once. Its answer is kept for the next call with these planes.
        """
        planes = np.ascontiguousarray(planes)
        key = planes.shape, hashlib.sha256(planes.data).digest()
        with self._lock:
            call = self._abandoned.pop(key, None) or self._child.submit(host.enlarge, planes)
        try:
            enlarged: Floats = self._result(call)
        except BaseException:
            if not call.cancel():
                with self._lock:
                    self._abandoned = dict([*self._abandoned.items(), (key, call)][-_ABANDONED_KEPT:])
            raise
        return enlarged

    def _result(self, call: Future[Answer]) -> Any:
        try:
            result, self.device = self._child.result(call)
        except ViewerError as error:
            cause = f"the model {error}" if isinstance(error, ChildError) else str(error)
            self._failure = self._failure or cause
            self._child.end()
            raise ModelError(self._path, self._failure) from error
        return result
