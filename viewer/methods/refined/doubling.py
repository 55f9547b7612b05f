"""`refined`: a trained network doubles the grid's luma, colour follows, and DDT meshes the result."""

import numpy as np

from viewer.core.arrays import Floats, Plane, Working
from viewer.core.pixels import has_alpha
from viewer.methods.method import Method, NetworkRefiner, Refiner
from viewer.methods.refined import network
from viewer.methods.refined.colour import MARGIN, follow, inner, luma, over_windows, without_halos
from viewer.methods.refined.network import REACH
from viewer.methods.surfaces.ddt import DDT

BLEED = MARGIN + 1  # Alpha spreads by at most a pixel, whose colour is made from MARGIN more.
CLEAR = 1e-12  # Keeps 0 / 0 at 0 where nothing shows.


def double(pixels: Working) -> Working:
    """(h, w, C) working pixels as (2h, 2w, C). Those within REACH of the border are only repeated."""
    height, width, channels = pixels.shape
    result = pixels.repeat(2, axis=1).repeat(2, axis=0)
    if min(height, width) <= 2 * REACH:
        return result
    planes = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    quarters = (_translucent if has_alpha(pixels) else _opaque)(planes)
    places = inner(result.reshape(height, 2, width, 2, channels).transpose(4, 1, 3, 0, 2), REACH)
    for index in np.ndindex(channels, 2, 2):  # In one assignment numpy would loop over channels innermost.
        places[index] = quarters[index]
    return result


def _detail(plane: Plane) -> Floats:
    """The network's answer, without running it on a flat plane."""
    if plane.min() == plane.max():
        return np.zeros((2, 2, *inner(plane, REACH).shape), np.float32)
    return network.predict(plane)


def _coloured(colours: Floats, detail: Floats) -> Floats:
    return without_halos(follow(colours, detail), colours)


def _opaque(colours: Floats) -> Floats:
    return _coloured(inner(colours, REACH - MARGIN), _detail(luma(colours)))


def _translucent(planes: Floats) -> Floats:
    """Alpha has its own run of the network: a black shape's outline is not in its luma."""
    colours, alpha = planes[:-1], planes[-1]
    if alpha.min() == 1:
        quarters = _opaque(colours)
        return np.concatenate([quarters, np.ones_like(quarters[:1])])
    fine_alpha = inner(alpha, REACH) + _detail(alpha)
    fine_luma = inner(luma(colours), REACH) + _detail(luma(colours))
    straight, solid = _bled(inner(planes, REACH - MARGIN - BLEED))
    # The network is proportional to contrast, so an outline alone leaves no detail here, and no fringe.
    detail = (fine_luma - inner(luma(straight), MARGIN) * fine_alpha) / inner(solid, MARGIN)
    fine_alpha = without_halos(fine_alpha, inner(alpha, REACH - MARGIN)).clip(0, 1)
    return np.concatenate([_coloured(straight, detail) * fine_alpha, fine_alpha[None]])


def _bled(planes: Floats) -> tuple[Floats, Floats]:
    """Straight colours, filled in from nearby as far as a pixel is clearer than they; and their top alpha."""
    side = 2 * BLEED + 1
    solid = over_windows(np.maximum, planes[-1], side) + CLEAR
    sums = over_windows(np.add, planes, side)
    own = inner(planes, BLEED)
    return (own[:-1] + (solid - own[-1]) * sums[:-1] / (sums[-1] + CLEAR)) / solid, solid


REFINER = NetworkRefiner(Refiner(double, REACH, cosited=False).enlarge, REACH, cosited=False)
METHOD = Method(surface=DDT, refiner=REFINER)
