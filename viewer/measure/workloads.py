"""A piece of real work for each of our networks, which `check` compares and `bench` times."""

import io
from collections.abc import Callable
from functools import partial

from PIL import Image

from viewer.core.arrays import Bytes, Stored
from viewer.core.geometry import Box
from viewer.demosaicing.demosaic import demosaic
from viewer.images.load import load
from viewer.measure.quality.demosaicing import mosaic
from viewer.methods.refined.doubling import REFINER
from viewer.rendering.scene import Scene

_JPEG_QUALITY = 75


def workloads(pixels: Bytes) -> dict[str, Callable[[], Stored]]:
    """By a network's name, a function that puts the RGB picture through it anew, and gives the result."""
    jpeg = io.BytesIO()
    Image.fromarray(pixels).save(jpeg, "JPEG", quality=_JPEG_QUALITY)
    return {
        "refined": partial(_refined, pixels),
        "restoring": partial(_restored, jpeg.getvalue()),
        "demosaicing": partial(demosaic, mosaic(pixels)),
    }


def _refined(pixels: Bytes) -> Stored:
    grid = Scene(pixels).refined(REFINER)  # a new one, which has nothing cached
    return grid.read(Box(0, 0, *grid.size))


def _restored(jpeg: bytes) -> Stored:
    picture = load(jpeg)
    assert picture.restorable
    return picture.restorable.whole(picture.pixels, 1)
