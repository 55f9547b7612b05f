"""Having a vector drawing drawn at the size that its output needs, which is quicker and sharper."""

import math
from dataclasses import replace

from viewer.core.framing import Framing
from viewer.images.readers.reader import Reader

_MOST_UNSEEN = 4  # times the output's pixels that may be drawn for a view of only a part


def draw_to_fit(reader: Reader, framing: Framing, max_pixels: int) -> Framing:
    """Set the reader's size, and return the framing that gives the same view of the drawing at that size."""
    if not reader.is_vector or framing.view.lens or any(framing.view.tilt):
        return framing
    usual = reader.header(0).size
    view, size = framing.placed(usual)
    room = min(max(math.prod(usual), _MOST_UNSEEN * math.prod(size)), max_pixels)
    scale = min(view.zoom, math.sqrt(room / math.prod(usual)))
    side = max(round(max(usual) * scale), 1)
    reader.draw_at(side)
    if scale == view.zoom and view.rotate % 90 == 0 and not (framing.size or view.center):
        return Framing(replace(view, zoom=1))  # The output is the drawing, pixel for pixel.
    drawn = reader.header(0).size
    center = view.center and (view.center[0] * drawn[0] / usual[0], view.center[1] * drawn[1] / usual[1])
    return Framing(replace(view, zoom=view.zoom * max(usual) / side, center=center), size)
