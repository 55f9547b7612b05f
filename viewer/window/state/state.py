"""Everything that input can change, as one immutable value."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.view import Lens, View
from viewer.rendering.appearance import Channel


class Anchor(NamedTuple):
    """A point of the picture that is held at a point of the window."""

    window: Point
    picture: Point


class Fit(Enum):
    """How the view follows the window's size."""

    NONE = auto()
    WHOLE = auto()
    WIDTH = auto()


class Drag(Enum):
    PAN = auto()
    ROTATE = auto()
    TILT = auto()
    DIVIDER = auto()
    GALLERY = auto()
    SCROLLBAR = auto()


class Comparison(Enum):
    """What shows while a reference is marked."""

    CURRENT = auto()
    REFERENCE = auto()
    WIPE = auto()
    DIFFERENCE = auto()


class Menu(NamedTuple):
    """The open menu, with the highlighted row of it and of that row's submenu."""

    at: Point
    row: int | None = None
    expanded: bool = False
    subrow: int | None = None


class Gallery(NamedTuple):
    """The open gallery. Its scroll is in rows, and glides to the goal."""

    files: int
    selected: int
    scroll: float = 0
    goal: float = 0


@dataclass(frozen=True)
class State:
    """Positions and sizes are in the framebuffer's pixels, which on a HiDPI screen are not the window's."""

    size: Size = (1280, 800)
    ui_scale: float = 1
    fullscreen: bool = False
    quitting: bool = False
    time: float = 0  # seconds, on any steady clock

    pointer: Point | None = None
    pointer_moved_at: float = -math.inf
    drag: Drag | None = None

    picture: Size = (1, 1)
    view: View = field(default_factory=View)  # what shows now; it glides to the goal. Neither has a lens.
    goal: View = field(default_factory=View)
    anchor: Anchor | None = None  # held during the glide
    fit: Fit = Fit.WHOLE
    largest_fit: float = math.inf  # the zoom at which fitting stops
    keep_view: bool = False

    lens: Lens = field(default_factory=lambda: Lens(0, 0))
    lens_on: bool = False
    method: str = "ddt"
    method_before: str = "ddt"  # to return to from `refined`
    left_method: str = "bilinear"
    divider: float | None = None  # of the split view or the wipe, as a share of the width
    wireframe: float = 0  # opacity
    marks: bool = False

    exposure: float = 0
    display_range: tuple[float, float] = (0, 1)
    channel: Channel | None = None
    comparison: Comparison = Comparison.CURRENT
    gain: float = 4  # of the difference

    gallery: Gallery | None = None
    thumbnail_side: int = 176  # before scaling for the screen
    help: bool = False
    help_scroll: int = 0  # rows
    menu: Menu | None = None
    inspector: bool = False
    notice: str = ""
    notice_until: float = -math.inf
    hint_until: float = -math.inf
    name_until: float = -math.inf

    @property
    def split(self) -> bool:
        """Whether the divider lies between two methods."""
        return self.divider is not None and self.comparison is not Comparison.WIPE


def noting(state: State, notice: str, seconds: float = 1.2) -> State:
    """Show a line for a moment."""
    return replace(state, notice=notice, notice_until=state.time + seconds)


def inside(point: Point, box: Box) -> bool:
    return box.left <= point[0] < box.right and box.top <= point[1] < box.bottom
