"""Restoring any box of a stored JPEG. The result does not depend on how the picture is cut into boxes."""

import numpy as np

from viewer.core.arrays import Bytes, Indices
from viewer.core.geometry import Box
from viewer.core.quantisation import BLOCK, Quantisation
from viewer.methods.restoring import network
from viewer.methods.restoring.network import REACH


def restored(samples: Bytes, tables: Quantisation, box: Box, strength: float) -> Bytes:
    """A new array of a box of (H, W, 1 or 3) decoded samples, less `strength` of their estimated error."""
    across, down = tables.subsampling
    if across < down:  # A turned 4:2:2, which the network learnt only the usual way round.
        turned = Box(box.top, box.left, box.bottom, box.right)
        return restored(samples.swapaxes(0, 1), tables.transposed(), turned, strength).swapaxes(0, 1)

    blocks = Box(*(BLOCK * side for side in Box.around([(x / BLOCK, y / BLOCK) for x, y in box.corners])))
    left, top, right, bottom = blocks.grown(REACH)
    rows, columns = _continued(top, bottom, samples.shape[0]), _continued(left, right, samples.shape[1])
    colours = samples[rows[:, None], columns].transpose(2, 0, 1).astype(np.float32, order="C")
    errors = network.shipped().errors(colours, tables, (left, top)).transpose(1, 2, 0)[box.within(blocks)]
    decoded = samples[box.top : box.bottom, box.left : box.right]
    pixels: Bytes = np.rint(decoded + strength * errors).clip(0, 255).astype(np.uint8)
    return pixels


def _continued(start: int, stop: int, length: int) -> Indices:
    """Indices along one axis. The last block is filled as encoders fill it, and whole blocks then mirror."""
    whole = -(-length // BLOCK) * BLOCK
    index = np.arange(start, stop) % (2 * whole)
    return np.minimum(np.minimum(index, 2 * whole - 1 - index), length - 1)
