"""The networks in a model file. Only weights are loaded: no code in the file runs, and nothing is fetched."""

import math
import pickle
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from viewer.core.arrays import Floats
from viewer.core.errors import ViewerError, import_extra
from viewer.core.inference.choosing import DeviceChooser
from viewer.core.inference.sessions import PROCESSOR, runtime

CHANNELS = (3, 1, 4)  # RGB, luma and RGBA, in the order that they are tried
MOST_PIXELS = 36_000_000  # that a model may give in one run: 432 MB of RGB floats

_TORCH_DEVICES = {"cuda": "CUDA", "mps": "Metal", "cpu": PROCESSOR}
_ELEMENT_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16, "tensor(double)": np.float64}


class ModelNetwork(NamedTuple):
    run: Callable[[Floats], Any]  # takes (1, channels, h, w) float32; an upscaler returns the same layout
    channels: int
    fixed: tuple[int | None, int | None]  # the only width, and height, that it takes
    device: Callable[[], str]  # names the device on which it last ran


def networks_in(path: str) -> Iterator[Callable[[], list[ModelNetwork]]]:
    """For each device, best first, a function that loads the file onto it and gives the ways to call it.

    This and the functions raise ViewerError with a cause that does not name the file.
    """
    if path.lower().endswith(".onnx"):
        return iter([partial(_onnx, path)])  # An ONNX model chooses its own device as it runs.
    purpose = "a PyTorch model"
    import_extra("spandrel", "models", purpose)
    torch = import_extra("torch", "models", purpose)
    usable = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available(), "cpu": True}
    return (partial(_spandrel, path, device) for device in usable if usable[device])


def check_size(pixels: int, verb: str) -> None:
    if pixels > MOST_PIXELS:
        limit = MOST_PIXELS // 1_000_000
        raise ViewerError(f"the model {verb} {pixels / 1e6:.0f} megapixels at once; the limit is {limit}")


def _onnx(path: str) -> list[ModelNetwork]:
    options = runtime().SessionOptions()
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave idle cores to drawing.
    try:
        session = runtime().InferenceSession(path, options, ["CPUExecutionProvider"])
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
    # onnxruntime works out the result's shape where the input's is fixed.
    values = math.prod(side for side in session.get_outputs()[0].shape if isinstance(side, int))
    check_size((width or 1) * (height or 1), "takes")
    check_size(values // (channels or 1), "gives")
    chooser = DeviceChooser(Path(path), partial(session.run, None))

    def run(batch: Floats) -> Any:
        batch = np.moveaxis(batch, 1, 3) if channels_last else batch
        result = chooser.run({name: np.ascontiguousarray(batch, _ELEMENT_TYPES[element])})[0]
        return np.moveaxis(result, 3, 1) if channels_last and np.ndim(result) == 4 else result

    counts = [channels] if channels else CHANNELS
    return [ModelNetwork(run, count, (width, height), lambda: chooser.device) for count in counts]


def _spandrel(path: str, device: str) -> list[ModelNetwork]:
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

    return [ModelNetwork(run, model.input_channels, (None, None), lambda: _TORCH_DEVICES[device])]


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
