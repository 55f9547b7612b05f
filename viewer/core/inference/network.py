"""Our own trained networks, which scripts/train/export.py writes to assets/ as ONNX files."""

import threading
import weakref
from functools import cache, partial
from pathlib import Path

from viewer.core.errors import NoRuntimeError, ViewerError
from viewer.core.files import ASSETS
from viewer.core.inference.choosing import ONE_DEEP_LEVEL, Chooser
from viewer.core.inference.sessions import Inputs, Outputs, Session, on_calling_thread
from viewer.core.workers import CORES

_last_device = ""
_networks: weakref.WeakSet["Network"] = weakref.WeakSet()


class Network:
    """The network in NAME.onnx, on the processor or a card. Any number of threads may run it at once.

    A file NAME-8bit.onnx beside it is the same network with its layers in 8-bit integers, which a processor
    runs sooner. No file is read until it is needed.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._sessions: dict[Path, Session] = {}
        self._loading = threading.Lock()
        eight_bit = path.with_stem(f"{path.stem}-8bit")
        self._quickest = eight_bit if eight_bit.exists() else path
        self._in_floats = partial(self._run_here, path)
        self._quickly = partial(self._run_here, self._quickest)
        # A card may be good enough for 8 bits and not for 16, or beat the floats and not the integers.
        self.ordinary = Chooser(path, self._quickly, side_by_side=CORES, exactly=self._in_floats)
        self.deep = Chooser(path, self._in_floats, side_by_side=CORES, tolerance=ONE_DEEP_LEVEL)
        _networks.add(self)

    def run(self, inputs: Inputs, *, deep: bool = False, repeatable: bool = False) -> Outputs:
        """The network's outputs. Raises NoRuntimeError without onnxruntime, and ViewerError for a bad file.

        Pass `deep` for a picture of more than 8 bits, which needs the layers in floats. A `repeatable` call
        stays on the processor, so that the same inputs always give the same bits.
        """
        global _last_device
        if repeatable:
            return self._in_floats(inputs) if deep else self._quickly(inputs)
        self._session(self.path if deep else self._quickest)  # The chooser must not time the loading.
        chooser = self.deep if deep else self.ordinary
        outputs = chooser.run(inputs)
        _last_device = chooser.device
        return outputs

    def _run_here(self, path: Path, inputs: Inputs) -> Outputs:
        outputs: Outputs = self._session(path).run(None, inputs)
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
    """The device on which one of our networks last ran, to follow the word "on". Empty until one has run."""
    return _last_device


def settle() -> None:
    """Wait until each network that has run has chosen its device. Call this before timing them."""
    for network in list(_networks):
        network.ordinary.settle()
        network.deep.settle()


def _loaded(path: Path) -> Session:
    try:
        return on_calling_thread(path)
    except (NoRuntimeError, MemoryError):
        raise
    except Exception as error:  # onnxruntime's errors have no base class of their own.
        cause = "is damaged" if path.exists() else "is missing"
        raise ViewerError(f"{path}: the network's file {cause}; install ddtview again") from error
