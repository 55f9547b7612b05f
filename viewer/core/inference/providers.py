"""onnxruntime's providers, each of which is one way to reach a card. `load` and `run` run in a child."""

import importlib
import importlib.util
import os
import sys
import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from viewer.core.children.serving import temporary_folder
from viewer.core.errors import ViewerError
from viewer.core.inference.sessions import Inputs, Outputs, Session, runtime

WEBGPU = "WebGpu"
# onnxruntime's name for each provider, and its maker's. The best come first. Of those left out, Azure's calls
# a server, and TensorRT compiles for minutes at each new size.
NAMES = {
    "CUDA": "CUDA",
    "MIGraphX": "MIGraphX",
    "ROCM": "ROCm",
    "Dml": "DirectML",
    "CoreML": "Core ML",
    "OpenVINO": "OpenVINO",
    WEBGPU: "WebGPU",
}

_PLUG_IN = "onnxruntime_ep_webgpu"
_LINUX_CARDS = ("/dev/dri", "/dev/nvidiactl", "/dev/dxg")  # Mesa's drivers, NVIDIA's, and Windows's under WSL
_VENDORS = {0x10DE: "NVIDIA", 0x1002: "AMD", 0x8086: "Intel", 0x106B: "Apple"}  # by their PCI numbers

_sessions: dict[int, Session] = {}


def installed(software: bool) -> list[str]:
    """The providers worth trying here, best first. `software` accepts a driver that has no card."""
    built_in = runtime().get_available_providers()
    providers = [name for name in NAMES if name != WEBGPU and f"{name}ExecutionProvider" in built_in]
    # Without this test, a machine with no card would start a process only to learn that.
    may_have_card = sys.platform != "linux" or any(map(os.path.exists, _LINUX_CARDS))
    if (software or may_have_card) and importlib.util.find_spec(_PLUG_IN):
        providers.append(WEBGPU)
    return providers


def load(key: int, path: Path, provider: str, software: bool) -> str:
    """Load an ONNX file onto the provider's card, for `run` to find by `key`. Returns the device's name."""
    full_name = f"{provider}ExecutionProvider"
    options = runtime().SessionOptions()
    options.intra_op_num_threads = 1  # for any step that the provider leaves to the processor
    options.enable_mem_pattern = False  # DirectML does not support it.
    options.add_session_config_entry("session.record_ep_graph_assignment_info", "1")
    if provider == WEBGPU:
        devices = _webgpu_devices(software)
        options.enable_mem_reuse = False  # With it, the plug-in fails in some models' DepthToSpace.
        options.add_provider_for_devices(devices[:1], {"powerPreference": "high-performance"})
        # The plug-in lacks the operator that this fusion makes, which would then run on the processor.
        session = runtime().InferenceSession(
            path, options, disabled_optimizers=["SliceConcatToSpaceToDepthFusion"]
        )
        device = f"{_name_of([each.device for each in devices])}, through WebGPU"
    else:
        session = runtime().InferenceSession(path, options, [(full_name, _settings(provider))])
        device = NAMES[provider]

    # When a provider fails, onnxruntime only prints a warning and lets the processor take over.
    session.disable_fallback()
    if full_name not in session.get_providers():
        raise ViewerError("it did not start")
    assignments = getattr(session, "get_provider_graph_assignment_info", None)  # new in onnxruntime 1.24
    if assignments and not any(part.ep_name == full_name for part in assignments()):
        raise ViewerError("it can run no part of the network")
    _sessions[key] = session
    return device


def run(key: int, inputs: Inputs) -> tuple[Outputs, float]:
    """A loaded network's outputs, and the seconds that they took."""
    start = time.perf_counter()
    outputs = _sessions[key].run(None, inputs)
    if not all(np.isfinite(output).all() for output in outputs if output.dtype.kind == "f"):
        raise ViewerError("it gives NaN or infinite values")
    return outputs, time.perf_counter() - start


def unload(key: int) -> None:
    _sessions.pop(key, None)


def _settings(provider: str) -> dict[str, str]:
    """A provider's options, which keep it to 32-bit floats or stop it from tuning for each size of input."""
    if provider == "CUDA":
        return {"use_tf32": "0", "cudnn_conv_algo_search": "HEURISTIC"}
    if provider == "CoreML":
        # By default CoreML compiles into the system's temporary folder, and tidies up only if not killed.
        return {"ModelFormat": "MLProgram", "ModelCacheDirectory": temporary_folder()}
    return {}


@cache
def _register_plug_in(software: bool) -> None:
    if software:
        os.environ["ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER"] = "1"
    if not hasattr(runtime(), "register_execution_provider_library"):
        raise ViewerError(f"onnxruntime {runtime().__version__} is too old for it")
    library = importlib.import_module(_PLUG_IN).get_library_path()
    runtime().register_execution_provider_library("webgpu", library)


def _webgpu_devices(software: bool) -> list[Any]:
    _register_plug_in(software)
    devices = [each for each in runtime().get_ep_devices() if each.ep_name == f"{WEBGPU}ExecutionProvider"]
    if not devices:
        raise ViewerError("it finds no card")
    return devices


def _name_of(hardware: list[Any]) -> str:
    """What to call the device that WebGPU runs on. It does not tell which of several it chose."""
    if len(hardware) > 1:
        return f"one of {len(hardware)} cards"
    (only,) = hardware
    if only.type.name != "GPU":
        return "a software driver"
    if description := only.metadata.get("Description"):
        return str(description)
    vendor = _VENDORS.get(only.vendor_id)
    return f"the {vendor} card" if vendor else "the card"
