"""How a network's result is drawn near its own size: by Lanczos's kernel, stretched where it shrinks.

Flat triangles would blur away much of what the network has gained, since each output pixel falls between
only a few vertices.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from viewer.core.arrays import Floats
from viewer.mesh.filters import Filter
from viewer.methods.surface import Surface
from viewer.methods.surfaces import lanczos, stretched


def _kernel(distance: Floats) -> Floats:
    return np.where(np.abs(distance) < 3, np.sinc(distance) * np.sinc(distance / 3), 0)


# A doubled grid holds little that could alias, so the kernel can be a little narrower than the footprint.
_FILTER = Filter(_kernel, lobes=3, in_light=False, tightness=0.8)
_REACH = 5  # enough for a footprint of 2, at zoom 1, where the picture's own grid has taken over

# For the doubled grid.
SHARP = Surface("sharp", partial(stretched.sample, _FILTER, _REACH / _FILTER.lobes), _REACH, filter=_FILTER)
# For the picture's own grid, around zoom 1. The kernel is never stretched there, so a quicker shader serves.
SHARP_UNSTRETCHED = replace(lanczos.METHOD.surface, filter=_FILTER)
