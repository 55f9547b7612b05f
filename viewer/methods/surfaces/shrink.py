"""The filter that every method shares where the view shrinks the picture.

It is Keys's kernel in linear light, stretched over the output pixel's footprint on a level of the pyramid.
Its draft is one bilinear tap, also in linear light, of a level that is already as small as the output.
"""

from viewer.core.arrays import Floats, Working
from viewer.mesh.light import light_to_working
from viewer.mesh.pyramid import SHRINKING
from viewer.methods.surface import Patch, ShrinkingSurface
from viewer.methods.surfaces import bilinear, stretched

WIDEST = 4  # texels that a footprint may span; the next level takes over before that


def sample(patch: Patch, x: Floats, y: Floats) -> Working:
    colour: Working = light_to_working(stretched.sample(SHRINKING, WIDEST, patch, x, y)[None])[0]
    return colour


def sample_draft(patch: Patch, x: Floats, y: Floats) -> Working:
    colour: Working = light_to_working(bilinear.sample(patch, x, y)[None])[0]
    return colour


SHRINK = ShrinkingSurface("shrink", sample, reach=SHRINKING.lobes * WIDEST, filter=SHRINKING)
DRAFT = ShrinkingSurface("draft", sample_draft)
