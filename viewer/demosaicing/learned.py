"""The default way to demosaic: an edge-directed estimate, corrected by a small network.

Both are in assets/demosaic.onnx, which scripts/train/demosaic_graph.py describes.
"""

import numpy as np

from viewer.core.arrays import Floats, Plane
from viewer.core.inference.network import shipped


def learned(mosaic: Plane) -> Floats:
    """The (3, H, W) colours of an RGGB tile. Those within 16 pixels of its border mean nothing."""
    inputs = {"mosaic": np.ascontiguousarray(mosaic[None, None])}
    colours: Floats = shipped("demosaic").run(inputs)[0][0]
    return colours
