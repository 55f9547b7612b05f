"""Moving from one view to another at an even apparent speed.

The path is that of van Wijk and Nuij, "Smooth and efficient zooming and panning" (2003): a long pan pulls
back and comes in again, so that the picture never rushes past.
"""

import math
from dataclasses import replace

from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, SMALLEST_ZOOM, View, center_of
from viewer.window.view import motion

_RHO_SQUARED = 2  # The larger it is, the further a move pulls back.
_RAMP = 0.25  # the share of a move's time for gaining speed, and again for losing it


def eased(time: float) -> float:
    """The share of the way that is covered in a share of the time: speeding up, steady, then slowing down."""
    if time > 0.5:
        return 1 - eased(1 - time)
    return (time * time / (2 * _RAMP) if time < _RAMP else time - _RAMP / 2) / (1 - _RAMP)


def flown(start: View, end: View, way: float, picture: Size, window: Size) -> View:
    """The view at that share of the way. Equal steps of `way` look equally long."""
    view = replace(motion.between(start, end, way, picture), flip=end.flip)
    distance = math.dist(center_of(start, picture), center_of(end, picture))
    # How much of the picture the window spans, at each end.
    first, last = (max(window) / each.zoom for each in (start, end))
    if distance < 1e-6 * min(first, last):
        return view
    # The paper's equation 9. Its r runs evenly from r0 to r1.
    reach = _RHO_SQUARED * distance
    r0 = -math.asinh((last**2 - first**2 + reach**2) / (2 * first * reach))
    r1 = -math.asinh((last**2 - first**2 - reach**2) / (2 * last * reach))
    r = r0 + way * (r1 - r0)
    panned = first / reach * math.sinh(r - r0) / math.cosh(r)
    zoom = start.zoom * math.cosh(r) / math.cosh(r0)
    center = motion.between(start, end, panned, picture).center
    return replace(view, zoom=max(SMALLEST_ZOOM, min(LARGEST_ZOOM, zoom)), center=center)
