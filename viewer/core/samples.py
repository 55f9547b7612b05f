"""Samples in a sensor's own units, which have no white level."""

import numpy as np
from numpy.typing import DTypeLike

from viewer.core.arrays import Floats, Stored


def as_type(values: Floats, dtype: DTypeLike) -> Stored:
    """Floats as `dtype`: rounded if that is an integer type, and held within its range."""
    wanted: np.dtype = np.dtype(dtype)
    if wanted.kind == "f":
        limit = min(np.finfo(wanted).max, np.finfo(values.dtype).max)
        return np.clip(values, -limit, limit).astype(wanted, copy=False)
    low, high = np.iinfo(wanted).min, np.iinfo(wanted).max
    if wanted.itemsize > 2:  # A float may round the largest integer up, out of the range.
        values = values.astype(np.float64)
        high = np.floor(np.nextafter(high + 1.0, 0))
    return np.clip(np.rint(values), low, high).astype(wanted)
