"""Our own trained networks, which scripts/train/export.py writes to assets/ as ONNX files."""

import threading
from functools import cache
from pathlib import Path

from viewer.core.errors import NoRuntimeError, ViewerError
from viewer.core.files import ASSETS
from viewer.core.inference.sessions import PROCESSOR, Inputs, Outputs, Session, on_calling_thread


class Network:
    """The network in NAME.onnx. Any number of threads may run it at once.

    A file NAME-8bit.onnx beside it is the same network with its layers in 8-bit integers, which a processor
    runs sooner. No file is read until it is needed.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        eight_bit = path.with_stem(f"{path.stem}-8bit")
        self._quickest = eight_bit if eight_bit.exists() else path
        self._sessions: dict[Path, Session] = {}
        self._loading = threading.Lock()

    def run(self, inputs: Inputs, *, deep: bool = False, repeatable: bool = False) -> Outputs:
        """The network's outputs. Raises NoRuntimeError without onnxruntime, and ViewerError for a bad file.

        Pass `deep` for a picture of more than 8 bits, which needs the layers in floats. A `repeatable` call
        stays on the processor, so that the same inputs always give the same bits.
        """
        outputs: Outputs = self._session(self.path if deep else self._quickest).run(None, inputs)
        return outputs

    def _session(self, path: Path) -> Session:
        with self._loading:
            if path not in self._sessions:
                self._sessions[path] = _loaded(path)
            return self._sessions[path]


@cache
def shipped(name: str) -> Network:
    """The network in assets/NAME.onnx."""
    return Network(ASSETS / f"{name}.onnx")


def last_device() -> str:
    """The name of the device on which one of our networks last ran, to follow the word "on"."""
    return PROCESSOR


def _loaded(path: Path) -> Session:
    try:
        return on_calling_thread(path)
    except (NoRuntimeError, MemoryError):
        raise
    except Exception as error:  # onnxruntime's errors have no base class of their own.
        cause = "is damaged" if path.exists() else "is missing"
        raise ViewerError(f"{path}: the network's file {cause}; install ddtview again") from error
