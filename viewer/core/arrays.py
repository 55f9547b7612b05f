"""What an array holds. The checker tells these apart by dtype; their shapes are a convention."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# (H, W, C) pixels as a file stores them: uint8, uint16 or float, which only the file decides. C is 1 to 4,
# with straight alpha last when it is 2 or 4.
Stored: TypeAlias = NDArray[Any]
# (H, W, C) pixels as they are interpolated: float32, 1.0 for white, premultiplied by alpha.
Working: TypeAlias = NDArray[np.floating[Any]]
# (H, W) floats: one channel, or one measure for each pixel.
Plane: TypeAlias = NDArray[np.floating[Any]]
# Eight-bit pixels, or packed data.
Bytes: TypeAlias = NDArray[np.uint8]

# One for each cell: which of its two diagonals splits it.
Bits: TypeAlias = NDArray[np.bool_]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.integer[Any]]
# Whole numbers that index nothing, such as counts and coded values.
Integers: TypeAlias = NDArray[np.integer[Any]]

# (..., 2) positions, as x and y.
Points: TypeAlias = NDArray[np.floating[Any]]
Matrix: TypeAlias = NDArray[np.floating[Any]]
# Real numbers of any other kind, such as weights, distances and coordinates along one axis.
Floats: TypeAlias = NDArray[np.floating[Any]]
