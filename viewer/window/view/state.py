"""How the picture is viewed and drawn, as one immutable value. What only one feature needs is not here."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from viewer.core.geometry import Bounds, Box, Point
from viewer.core.pixels import Size
from viewer.core.view import Lens, View
from viewer.rendering.appearance import Channel, Colour
from viewer.rendering.wireframe import Wires


class Anchor(NamedTuple):
    """A point of the picture that is held at a point of the window."""

    window: Point
    picture: Point


class Fit(Enum):
    """How the view follows the window's size."""

    NONE = auto()
    WHOLE = auto()
    WIDTH = auto()


@dataclass(frozen=True)
class State:
    """Lengths are in the screen's own pixels."""

    # The window
    size: Size = (1280, 800)
    ui_scale: float = 1  # the screen's pixels to a logical one
    time: float = 0  # seconds, on any steady clock
    pointer: Point | None = None

    # The picture
    entry: object = None  # the entry whose picture shows; None before the first
    picture: Size = (1, 1)
    changing: bool = False  # Its pixels are replaced too quickly for `best` to keep up.
    crop: Box | None = None  # the part that is chosen for export, as core/framing.py defines it

    # Set by a layout of several pictures
    viewport: Box | None = None  # the part of the window that the view is centred and fitted in; None for all
    bounds: Bounds | None = None  # around all the pictures that move with the open one, in its pixels

    # The camera
    view: View = field(default_factory=View)  # what shows now; it glides to the goal. Neither has a lens.
    goal: View = field(default_factory=View)
    anchor: Anchor | None = None  # held during the glide
    fit: Fit = Fit.WHOLE
    largest_fit: float = math.inf  # the zoom at which fitting stops
    enlarge: float = math.inf  # the largest fit of a picture that has just opened
    keep_view: bool = False  # True if the next file opens under the same view.
    lens: Lens = field(default_factory=lambda: Lens(0, 0))
    lens_on: bool = False

    # The surface
    method: str = "ddt"
    left_method: str = "lanczos"
    divider: float | None = None  # of the split view, as a share of the width
    restore: float | None = None  # the strength that was given for every method and zoom
    best_restores: float = 1  # the strength for `best`, if `restore` is None
    restores_for_models: bool = False
    wireframe: float = 0  # opacity
    wires: Wires = Wires.PLAIN
    relief: float = 0  # how many picture pixels white stands above black now; it glides to the goal
    relief_goal: float = 0

    # The colours
    exposure: float = 0
    display_range: tuple[float, float] = (0, 1)
    own_range: tuple[float, float] = (0, 1)  # the picture's own display range
    channel: Channel | None = None
    colormap: str | None = None
    background: Colour | None = None  # None for black, with a checkerboard behind alpha

    @property
    def middle(self) -> Point:
        return self.size[0] / 2, self.size[1] / 2

    @property
    def window(self) -> Box:
        return Box(0, 0, *self.size)

    @property
    def room(self) -> Size:
        """The size that the view is fitted in. An Anchor's point of the window counts from its corner."""
        return self.viewport.size if self.viewport else self.size

    @property
    def content(self) -> Bounds:
        """What is fitted and scrolled: the open picture, with any pages that are joined to it."""
        return self.bounds or Bounds(0, 0, *self.picture)

    def in_room(self, point: Point) -> Point:
        """A point of the window, counted from the corner of the pane that holds it. All panes are alike."""
        return (point[0] % self.room[0], point[1] % self.room[1]) if self.viewport else point

    @property
    def split(self) -> bool:
        return self.divider is not None

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods that show, from the left."""
        return (self.left_method, self.method) if self.split else (self.method,)

    @property
    def zoom_text(self) -> str:
        percent = self.goal.zoom * 100
        return f"{percent:.0f}%" if percent >= 10 else f"{percent:.2g}%"
