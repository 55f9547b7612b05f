"""How many megapixels of a picture the shipped networks work through in a second."""

import io
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes
from viewer.core.errors import NoRuntimeError
from viewer.core.geometry import Box
from viewer.core.workers import CORES
from viewer.images.load import load
from viewer.measure.bench.testbed import Testbed
from viewer.methods.refined.doubling import REFINER
from viewer.rendering.scene import Scene

_SIDE = 480  # of the corner of the picture that is timed
_TILE = (240, 240)
_ROUNDS = 5
_JPEG_QUALITY = 75


def network_speeds(pixels: Bytes, testbed: Testbed) -> list[dict[str, Any]]:
    """A result for each network and device. Its speed is None where it cannot run, or runs wrongly."""
    corner = np.ascontiguousarray(pixels[:_SIDE, :_SIDE])
    height, width = corner.shape[:2]
    seconds = {
        ("refined", "processor"): _on_every_core(partial(_refined, corner)),
        ("restoring", "processor"): _on_every_core(_restoring(corner)),
    }
    return [
        {
            "network": network,
            "device": device,
            "picture": f"{width}x{height}",
            "megapixels_a_second": taken and width * height / 1e6 / taken,
        }
        for (network, device), taken in seconds.items()
    ]


def _refined(pixels: Bytes) -> None:
    grid = Scene(pixels).refined(REFINER)  # a new one, which has nothing cached
    grid.read(Box(0, 0, *grid.size))


def _restoring(pixels: Bytes) -> Callable[[], object]:
    jpeg = io.BytesIO()
    Image.fromarray(pixels).save(jpeg, "JPEG", quality=_JPEG_QUALITY)
    restorable = load(jpeg.getvalue()).restorable
    assert restorable
    boxes = list(Box(0, 0, pixels.shape[1], pixels.shape[0]).pieces(_TILE))
    return lambda: [restorable.restored(box, 1) for box in boxes]


def _on_every_core(work: Callable[[], object]) -> float | None:
    """The seconds for each call of `work`, while every core makes one. None without onnxruntime."""
    with ThreadPoolExecutor(CORES) as pool:

        def together() -> None:
            for job in [pool.submit(work) for _ in range(CORES)]:
                job.result()

        try:
            together()  # This loads the network.
        except NoRuntimeError:
            return None
        return _median_seconds(together) / CORES


def _median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_ROUNDS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
