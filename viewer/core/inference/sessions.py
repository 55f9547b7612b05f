"""Loading onnxruntime, and an ONNX file into it."""

import importlib
import os
import re
import sys
import threading
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from numpy.typing import NDArray

from viewer.core.errors import NoRuntimeError, ViewerError

Inputs: TypeAlias = dict[str, NDArray[Any]]  # by the names that the ONNX file gives them
Outputs: TypeAlias = list[NDArray[Any]]  # in the file's order
Session: TypeAlias = Any  # an onnxruntime.InferenceSession

PROCESSOR = "the processor"  # as a device's name

_LONGEST_CAUSE = 200  # characters
# What onnxruntime puts before the cause of an error: a code, a file's name, and places in its own source.
_PREAMBLE = re.compile(
    r"\[ONNXRuntimeError\] : \d+ : \w+ : |Load model from .* failed:|\S+\.(cc|h):\d+ .* was false\."
)
_ERRORS_ONLY = 3  # one of onnxruntime's levels of logging


class CardError(ViewerError):
    """Why a card does not run a network."""


def is_exiting() -> bool:
    """Whether Python is shutting down. It then ends the cards' processes, which is no fault of theirs."""
    return not threading.main_thread().is_alive()


def runtime() -> ModuleType:
    """onnxruntime, with its telemetry off. Import it only through this. Raises NoRuntimeError without it.

    It is imported on demand, because that takes longer than a first frame takes to draw.
    """
    # Without this it writes a device id and queues an event as it is imported, before any call can stop it.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        module = importlib.import_module("onnxruntime")
    except ImportError as error:
        cause = str(error)
        if sys.platform == "win32" and "DLL load failed" in cause:
            cause = "it needs Microsoft's Visual C++ Redistributable; install the latest one"
        raise NoRuntimeError(f"cannot load onnxruntime, which runs the trained networks: {cause}") from error
    module.disable_telemetry_events()
    return module


def on_calling_thread(path: Path, optimised: bool = True) -> Session:
    """A session that runs on the processor, on whichever thread calls it, and without the GIL."""
    options = runtime().SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = _ERRORS_ONLY
    if not optimised:
        options.graph_optimization_level = runtime().GraphOptimizationLevel.ORT_DISABLE_ALL
    # An x86 processor without VNNI overflows on 8-bit weights beyond ±64. This makes it take a slower, exact
    # route for those layers. It changes nothing on other processors.
    options.add_session_config_entry("session.x64quantprecision", "1")
    return runtime().InferenceSession(path, options, ["CPUExecutionProvider"])


def cause_of(error: Exception) -> str:
    """What an error of onnxruntime's says, as part of one line."""
    return " ".join(_PREAMBLE.sub("", str(error)).split())[:_LONGEST_CAUSE] or type(error).__name__
