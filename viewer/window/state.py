"""Everything that input can change, as one immutable value."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from viewer.core.geometry import Point
from viewer.core.pixels import Size
from viewer.core.view import Lens, View


class Anchor(NamedTuple):
    """A point of the picture that is held at a point of the window."""

    window: Point
    picture: Point


@dataclass(frozen=True)
class State:
    """Positions and sizes are in the framebuffer's pixels, which on a HiDPI screen are not the window's."""

    size: Size = (1280, 800)
    ui_scale: float = 1
    pointer: Point | None = None
    drag: str = ""  # "pan", "rotate", "tilt" or "divider"

    picture: Size = (1, 1)
    view: View = field(default_factory=View)  # what shows now; it glides to the goal. Neither has a lens.
    goal: View = field(default_factory=View)
    anchor: Anchor | None = None  # held during the glide
    fitted: bool = True  # the goal follows the window's size
    keep_view: bool = False

    lens: Lens = field(default_factory=lambda: Lens(0, 0))
    lens_on: bool = False
    method: str = "ddt"
    method_before: str = "ddt"  # to return to from `refined`
    left_method: str = "bilinear"
    divider: float | None = None  # the split view's, as a share of the width
    wireframe: float = 0  # opacity
    marks: bool = False

    exposure: float = 0
    levels: tuple[float, float] = (0, 1)

    help: bool = False
    inspector: bool = False
    notice: str = ""
    notice_until: float = 0
    time: float = 0  # seconds, on any steady clock


def noting(state: State, notice: str, seconds: float = 1.2) -> State:
    """Show a line for a moment."""
    return replace(state, notice=notice, notice_until=state.time + seconds)
