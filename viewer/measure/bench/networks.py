"""How many megapixels of a picture the shipped networks work through in a second."""

import contextlib
import io
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import moderngl
import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes
from viewer.core.errors import NoRuntimeError, ViewerError
from viewer.core.geometry import Box
from viewer.core.workers import CORES
from viewer.images.load import load
from viewer.measure.bench.runners import matches
from viewer.measure.bench.testbed import Testbed
from viewer.methods.refined.doubling import REFINER
from viewer.rendering.gpu.painter import Painter
from viewer.rendering.gpu.refining.refiner import CardRefiner, read_source
from viewer.rendering.scene import Scene

_SIDE = 480  # of the corner of the picture that is timed
_TILE = (240, 240)  # The card refines a tile at a time.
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
    if not testbed.painter.software:
        seconds["refined", "card"] = testbed.on_context(partial(on_card, testbed.painter, corner))
    return [
        {
            "network": network,
            "device": device,
            "picture": f"{width}x{height}",
            "megapixels_a_second": taken and width * height / 1e6 / taken,
        }
        for (network, device), taken in seconds.items()
    ]


def on_card(painter: Painter, pixels: Bytes) -> float | None:
    """The seconds in which the shaders double `pixels`; None if the driver refuses, or gets them wrong."""
    grid = Scene(pixels).refined(REFINER)
    boxes = list(Box(0, 0, *grid.size).pieces(_TILE))
    sources = [read_source(grid, box) for box in boxes]

    def refine(keep: bool = False) -> list[bytes]:
        """Each tile's RGBA bytes if `keep`, and otherwise nothing is read back."""
        textures: list[moderngl.Texture] = []

        def slices() -> Iterator[None]:
            for source in sources:
                textures.extend((yield from refiner.textures(source)))

        try:
            for _ in slices():
                pass
            painter.context.finish()
            return [texture.read() for texture in textures if keep]
        finally:
            for texture in textures:
                texture.release()

    try:
        refiner = CardRefiner(painter.programs, painter.idle)
        first = np.frombuffer(refine(keep=True)[0], np.uint8).reshape(*boxes[0].size[::-1], 4)
    except (moderngl.Error, ViewerError):
        return None
    with contextlib.suppress(NoRuntimeError):
        if not matches(first[..., :3], grid.read(boxes[0])):
            return None
    return _median_seconds(refine)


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
