"""The networks in a model file. Only weights are loaded: no code in the file runs, and nothing is fetched."""

import pickle
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError, import_extra
from viewer.core.inference import runtime

# Best first. Of those left out, Azure's calls a server, and TensorRT compiles for minutes at each new size.
PROVIDERS = ("CUDA", "MIGraphX", "ROCM", "Dml", "CoreML", "OpenVINO", "CPU")
CHANNELS = (3, 1, 4)  # RGB, luma and RGBA, in the order that they are tried

_ELEMENT_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16, "tensor(double)": np.float64}


class Network(NamedTuple):
    run: Callable[[Floats], Any]  # takes (1, channels, h, w) float32; an upscaler returns the same layout
    channels: int
    fixed: tuple[int | None, int | None]  # the only width, and height, that it takes
    device: str


def networks_in(path: str) -> Iterator[Callable[[], list[Network]]]:
    """For each device, best first, a function that loads the file onto it and gives the ways to call it.

    Both raise ViewerError with a cause that does not name the file.
    """
    if path.lower().endswith(".onnx"):
        available = runtime().get_available_providers()
        devices = [name for name in PROVIDERS if f"{name}ExecutionProvider" in available]
        return (partial(_onnx, path, device) for device in devices)
    purpose = "a PyTorch model"
    import_extra("spandrel", "models", purpose)
    torch = import_extra("torch", "models", purpose)
    usable = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available(), "cpu": True}
    return (partial(_spandrel, path, device) for device in usable if usable[device])


def _onnx(path: str, device: str) -> list[Network]:
    providers = list(dict.fromkeys([f"{device}ExecutionProvider", "CPUExecutionProvider"]))
    options = runtime().SessionOptions()
    options.enable_mem_pattern = device != "Dml"  # DirectML does not support it.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave idle cores to drawing.
    try:
        session = runtime().InferenceSession(path, options, providers)
    except Exception as error:
        if type(error).__name__ == "InvalidProtobuf":
            raise ViewerError("not a model: it is not ONNX, or is damaged") from error
        raise

    if len(inputs := session.get_inputs()) != 1:
        raise ViewerError(f"not an upscaler: it takes {len(inputs)} inputs, not one picture")
    name, element = inputs[0].name, inputs[0].type
    shape = [side if isinstance(side, int) and side > 0 else None for side in inputs[0].shape or [None] * 4]
    if element not in _ELEMENT_TYPES or len(shape) != 4:
        raise ViewerError(f"not an upscaler: it takes a {element} of shape {inputs[0].shape}, not a picture")
    channels_last = shape[1] not in CHANNELS and shape[3] in CHANNELS
    channels, height, width = (shape[3], *shape[1:3]) if channels_last else shape[1:]
    if channels not in (*CHANNELS, None):
        raise ViewerError(f"not an upscaler of pictures: it takes {channels} channels, not 1, 3 or 4")

    def run(batch: Floats) -> Any:
        batch = np.moveaxis(batch, 1, 3) if channels_last else batch
        result = session.run(None, {name: np.ascontiguousarray(batch, _ELEMENT_TYPES[element])})[0]
        return np.moveaxis(result, 3, 1) if channels_last and np.ndim(result) == 4 else result

    return [Network(run, count, (width, height), device) for count in ([channels] if channels else CHANNELS)]


def _spandrel(path: str, device: str) -> list[Network]:
    import spandrel
    import torch

    try:
        model = spandrel.ModelLoader().load_from_state_dict(spandrel.canonicalize_state_dict(_weights(path)))
    except spandrel.UnsupportedModelError as error:
        raise ViewerError("not an upscaler that spandrel knows") from error
    if not isinstance(model, spandrel.ImageModelDescriptor) or model.purpose not in ("SR", "Restoration"):
        raise ViewerError(f"not an upscaler: it is {model.architecture.name}, for {model.purpose}")
    model.to(device).eval()

    def run(batch: Floats) -> Any:
        with torch.inference_mode():
            return model(torch.tensor(batch, device=device)).cpu().numpy()

    return [Network(run, model.input_channels, (None, None), device)]


def _weights(path: str) -> dict[str, Any]:
    """The file's tensors by name. spandrel's own loader hands a .pt file to TorchScript, which runs it."""
    import safetensors.torch
    import torch

    try:
        if path.lower().endswith(".safetensors"):
            weights = safetensors.torch.load_file(path)
        else:
            weights = torch.load(path, map_location="cpu", weights_only=True)
    except (
        pickle.UnpicklingError,
        RuntimeError,
        EOFError,
        LookupError,
        safetensors.SafetensorError,
    ) as error:
        if "TorchScript" in str(error) or "GLOBAL" in str(error):
            raise ViewerError("it holds code as well as weights, and only weights are loaded") from error
        raise ViewerError("not a model: it holds no weights, or is damaged") from error
    if not isinstance(weights, dict):
        raise ViewerError("not a model: it holds no named weights")
    return weights
