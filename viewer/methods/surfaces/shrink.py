"""The filter that every method shares where the view shrinks the picture.

It is Keys's kernel in linear light, stretched over the output pixel's footprint on a level of the pyramid.
Its draft is one bilinear tap, also in linear light, of a level that is already as small as the output.
"""

import numpy as np

from viewer.core.arrays import Floats, Indices, Working
from viewer.mesh.light import light_to_working
from viewer.mesh.pyramid import cubic
from viewer.methods.surface import Patch, ShrinkingSurface
from viewer.methods.surfaces import bilinear

WIDEST = 4  # texels that a footprint may span; the next level takes over before that


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    width = np.clip(patch.footprints(), 1, WIDEST)
    columns = _taps(x, width[:, 0])
    rows = _taps(y, width[:, 1])
    light = np.zeros((len(x), patch.texels.shape[2]), np.float32)
    for row, down in rows:
        light += down * sum(across * patch.at(column, row) for column, across in columns)
    colour: Working = light_to_working(light[None])[0]
    return colour


def _taps(position: Floats, width: Floats) -> list[tuple[Indices, Floats]]:
    """The texels under the kernel along one axis, each with its share of the weight."""
    first = np.ceil(position - 2 * width)
    last = np.floor(position + 2 * width)
    texels = first + np.arange((last - first).max() + 1, dtype=np.float32)[:, None]
    weights = cubic((texels - position) / width)
    weights /= weights.sum(axis=0)
    return list(zip(np.minimum(texels, last).astype(np.intp), weights[..., None], strict=True))


def sample_draft(patch: Patch, x: Floats, y: Floats) -> Working:
    colour: Working = light_to_working(bilinear.sample(patch, x, y)[None])[0]
    return colour


SHRINK = ShrinkingSurface("shrink", sample, reach=2 * WIDEST)
DRAFT = ShrinkingSurface("draft", sample_draft)
