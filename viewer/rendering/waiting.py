"""What to draw of a pass whose exact pixels would take too long. This is the one place that decides."""

from collections.abc import Callable
from enum import Enum, auto

from viewer.rendering.plan import Pass


class Way(Enum):
    EXACT = auto()  # by the shader, in this frame
    PREFILTERED = auto()  # the same pixels, filtered by rows and columns on the processor
    SLICED = auto()  # the same pixels, by the shader a slice at a time, behind a draft
    DRAFT = auto()


def way_to_draw(
    render_pass: Pass,
    too_slow: bool,
    *,
    preview: bool = False,
    resting: bool = True,
    is_prefiltered: Callable[[], bool] = lambda: False,
) -> Way:
    """Choose how to draw a pass, given whether the device is `too_slow` to filter it within a frame.

    A `preview` is soon replaced, so it is never worth more than a draft. A view that is not `resting` takes
    only what costs nothing more, such as tiles for which `is_prefiltered` already holds.
    """
    if preview:
        return Way.DRAFT
    if not too_slow:
        return Way.EXACT
    if render_pass.upright:
        return Way.PREFILTERED if resting or is_prefiltered() else Way.DRAFT
    if not resting:
        return Way.DRAFT
    return Way.EXACT if render_pass.lens else Way.SLICED
