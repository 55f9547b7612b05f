"""How long `best` takes to finish a screen of a JPEG, which is the wait that its users feel."""

import io
import statistics
import time
from typing import Any

import numpy as np
from PIL import Image

from viewer.core.arrays import Bytes
from viewer.core.errors import NoRuntimeError
from viewer.core.inference import network
from viewer.core.inference.sessions import PROCESSOR
from viewer.core.view import View
from viewer.images.load import load
from viewer.images.picture import Picture
from viewer.measure.bench.run import at_size
from viewer.measure.bench.testbed import Testbed
from viewer.rendering.pipeline import DrawRequest, Pipeline
from viewer.rendering.scene import Scene

ZOOM = 2
_JPEG_QUALITY = 75
_ROUNDS = 3


def best_screen(pixels: Bytes, testbed: Testbed) -> dict[str, Any]:
    """A `results.BestScreen` as it is stored. This frees the testbed's framebuffers, so it must come last."""
    jpeg = io.BytesIO()
    Image.fromarray(at_size(pixels, testbed.size)).save(jpeg, "JPEG", quality=_JPEG_QUALITY)
    picture = load(jpeg.getvalue())
    size = "{}x{}".format(*testbed.size)
    try:
        _seconds_to_draw(picture, testbed)  # This loads the networks, and begins their trial on the card.
        network.settle()
        seconds = statistics.median(_seconds_to_draw(picture, testbed) for _ in range(_ROUNDS))
    except NoRuntimeError:
        return {"size": size, "seconds": None, "device_name": ""}
    return {"size": size, "seconds": seconds, "device_name": network.last_device() or PROCESSOR}


def _seconds_to_draw(picture: Picture, testbed: Testbed) -> float:
    scene = Scene.of(picture)  # a new one, which has nothing cached
    pipeline = Pipeline(testbed.painter, testbed.on_context)
    screen = np.empty((*testbed.size[::-1], 3), np.uint8)
    try:
        start = time.perf_counter()
        pipeline.pixels([DrawRequest(scene, View(zoom=ZOOM), testbed.size, scene.method("best"))], screen)
        return time.perf_counter() - start
    finally:
        pipeline.forget(scene)
