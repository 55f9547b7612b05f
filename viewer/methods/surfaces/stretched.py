"""A filter's kernel, stretched over each sample's footprint. Twin of shaders/stretched.glsl."""

import numpy as np

from viewer.core.arrays import Floats, Indices, Working
from viewer.mesh.filters import Filter
from viewer.methods.surface import Patch


def sample(filter: Filter, widest: float, patch: Patch, x: Floats, y: Floats) -> Working:
    """The weighted mean of the texels around each sample. The kernel's width stops at `widest` texels."""
    width = np.clip(patch.footprints() * np.float32(filter.tightness), 1, widest)
    columns = _taps(filter, x, width[:, 0])
    rows = _taps(filter, y, width[:, 1])
    mean = np.zeros((len(x), patch.texels.shape[2]), np.float32)
    for row, down in rows:
        mean += down * sum(across * patch.at(column, row) for column, across in columns)
    return mean


def _taps(filter: Filter, position: Floats, width: Floats) -> list[tuple[Indices, Floats]]:
    """The texels under the kernel along one axis, each with its share of the weight."""
    first = np.ceil(position - filter.lobes * width)
    last = np.floor(position + filter.lobes * width)
    texels = first + np.arange((last - first).max() + 1, dtype=np.float32)[:, None]
    weights = filter.kernel((texels - position) / width)
    weights /= weights.sum(axis=0)
    return list(zip(np.minimum(texels, last).astype(np.intp), weights[..., None], strict=True))
