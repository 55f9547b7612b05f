"""A model in a process of its own.

There it cannot hold the interpreter's lock, take the window with it when it crashes or runs out of memory,
or delay quitting: the process is simply killed.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import weakref
from typing import Any

from viewer.core.arrays import Floats
from viewer.core.errors import ModelError
from viewer.methods.models.probing import Traits

_KILLED = -9  # the status with which Linux and macOS end a process that takes too much memory


class ModelProcess:
    """Loads and probes the model, which may take seconds. Every failure is a ModelError that names the file.

    Any thread may call `enlarge`; calls take turns. The process ends with this object, or with ours.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        self._turn = threading.Lock()
        try:
            self._process = subprocess.Popen(
                # -P: a Python file in the current folder must not stand in for a library.
                [sys.executable, "-P", "-m", "viewer.methods.models.host", path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise ModelError(f"{path}: cannot start a process for the model: {error.strerror}") from error
        self.close = weakref.finalize(self, _end, self._process)
        try:
            self.traits: Traits = self._exchange(None)
        except ModelError:
            self.close()
            raise

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def enlarge(self, planes: Floats) -> Floats:
        """(channels, h, w) float32 planes from 0 to 1, as the model enlarges them."""
        with self._turn:
            enlarged: Floats = self._exchange(planes)
        return enlarged

    def _exchange(self, request: Floats | None) -> Any:
        process = self._process
        assert process.stdin and process.stdout
        try:
            if request is not None:
                pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
                process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)  # Its pipes close just before its status is known.
            cause = "was killed, probably for lack of memory" if process.returncode == _KILLED else "crashed"
            self.close()
            raise ModelError(f"{self._path}: the model {cause}") from error
        except BaseException:
            self.close()  # Otherwise the next request would get this one's answer.
            raise
        if isinstance(answer, str):
            raise ModelError(f"{self._path}: {answer}")
        return answer


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
