"""Our own trained networks, which scripts/train/export.py writes to assets/ as ONNX files."""

import contextlib
import threading
import weakref
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache, partial
from pathlib import Path

from viewer.core.errors import NoRuntimeError, ViewerError
from viewer.core.files import ASSETS
from viewer.core.inference.choosing import HALF_A_LEVEL, ONE_DEEP_LEVEL, DeviceChooser
from viewer.core.inference.sessions import Inputs, Outputs, Session, on_calling_thread
from viewer.core.workers import CORES


class _Way(Enum):
    CHOSEN = auto()
    PROCESSOR = auto()
    PLAINLY = auto()


_last_chooser: DeviceChooser | None = None
_way = _Way.CHOSEN
_networks: weakref.WeakSet["Network"] = weakref.WeakSet()


class Network:
    """The network in NAME.onnx, on the processor or a card. Any number of threads may run it at once.

    A file NAME-8bit.onnx beside it is the same network with its layers in 8-bit integers, which a processor
    runs sooner. A network without one serves pictures of any depth, so a card must match it far more closely.
    No file is read until it is needed.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._sessions: dict[Path, Session] = {}
        self._loading = threading.Lock()
        eight_bit = path.with_stem(f"{path.stem}-8bit")
        self._quickest = eight_bit if eight_bit.exists() else path
        self._on_processor = partial(self._run_here, self._quickest)
        in_floats = partial(self._run_here, path) if eight_bit.exists() else None
        tolerance = HALF_A_LEVEL if in_floats else ONE_DEEP_LEVEL
        self.chooser = DeviceChooser(
            path, self._on_processor, side_by_side=CORES, exactly=in_floats, tolerance=tolerance
        )
        _networks.add(self)

    def run(self, inputs: Inputs, *, repeatable: bool = False) -> Outputs:
        """The network's outputs. Raises NoRuntimeError without onnxruntime, and ViewerError for a bad file.

        A `repeatable` call stays on the processor, so that the same inputs always give the same bits.
        """
        global _last_chooser
        if _way is _Way.PLAINLY:
            plain: Outputs = on_calling_thread(self.path, optimised=False).run(None, inputs)
            return plain
        if repeatable or _way is _Way.PROCESSOR:
            return self._on_processor(inputs)
        self._session(self._quickest)  # The chooser must not time the loading.
        outputs = self.chooser.run(inputs)
        _last_chooser = self.chooser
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
    return _last_chooser.device if _last_chooser else ""


def why_no_card() -> str:
    """Why the network that last ran has no card. Empty if it has one, or if none has been tried."""
    return _last_chooser.why_not if _last_chooser else ""


@contextlib.contextmanager
def on_processor(plainly: bool = False) -> Iterator[None]:
    """For measuring: within the block, every thread's networks run on the processor.

    With `plainly` they run in floats, each operator as it is written, which gives a result to check against.
    """
    global _way
    _way = _Way.PLAINLY if plainly else _Way.PROCESSOR
    try:
        yield
    finally:
        _way = _Way.CHOSEN


def settle() -> None:
    """Wait until each network that has run has chosen its device. Call this before timing them."""
    for network in list(_networks):
        network.chooser.settle()


def _loaded(path: Path) -> Session:
    try:
        return on_calling_thread(path)
    except (NoRuntimeError, MemoryError):
        raise
    except Exception as error:  # onnxruntime's errors have no base class of their own.
        cause = "is damaged" if path.exists() else "is missing"
        raise ViewerError(f"{path}: the network's file {cause}; install ddtview again") from error
