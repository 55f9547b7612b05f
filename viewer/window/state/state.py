"""How the picture is viewed, and which modes are open, as one immutable value."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.view import Lens, View
from viewer.rendering.appearance import Channel
from viewer.rendering.wireframe import Wires
from viewer.window.state.tour import Tour

FADE = 0.3  # seconds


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
    MAP = auto()
    CROP = auto()
    DETAILS = auto()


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
    opening: bool = False  # the chosen picture. The gallery stays until that is there to replace it.
    marked: frozenset[object] = frozenset()  # the entries that actions take, if not just the selected one
    anchor: object = None  # the entry from which Shift marks


class Help(NamedTuple):
    scroll: int = 0  # rows
    whole: bool = False  # It lists every key, and not only the main ones.


class Details(NamedTuple):
    scroll: float = 0  # lines


class Pace(Enum):
    PLAYING = auto()
    STEPPING = auto()  # to one stop, to pause there
    PAUSED = auto()
    YIELDED = auto()  # Paused, and the view is the person's.


class Touring(NamedTuple):
    """The tour that is open, on its way to a stop or at it."""

    stop: int
    seconds: float  # that the move takes
    start: "State | None" = None  # of the move; None for the stop before
    pace: Pace = Pace.PLAYING
    clock: float = 0  # seconds of the move, and then of the hold, that have passed
    ticked: float = math.inf  # the time at which the clock was read; it starts at the first reading


_M = TypeVar("_M")


@dataclass(frozen=True)
class State:
    """The view and the modes. Lengths are in the framebuffer's pixels, not the window's units."""

    size: Size = (1280, 800)
    ui_scale: float = 1
    fullscreen: bool = False
    quitting: bool = False
    time: float = 0  # seconds, on any steady clock

    pointer: Point | None = None
    pointer_moved_at: float = -math.inf
    drag: Drag | None = None

    entry: object = None  # whose picture the view is of; None before the first
    picture: Size = (1, 1)
    view: View = field(default_factory=View)  # what shows now; it glides to the goal. Neither has a lens.
    goal: View = field(default_factory=View)
    anchor: Anchor | None = None  # held during the glide
    fit: Fit = Fit.WHOLE
    largest_fit: float = math.inf  # the zoom at which fitting stops
    enlarge: float = math.inf  # the largest fit of a picture that has just opened
    early_moves: tuple[Callable[["State"], "State"], ...] = ()  # to make when the first picture arrives
    keep_view: bool = False
    rotation_saved: bool = False  # in the file, so the view drops its own when the file has reloaded

    lens: Lens = field(default_factory=lambda: Lens(0, 0))
    lens_on: bool = False
    method: str = "ddt"
    method_before: str = "best"  # to return to from `refined` or `nearest`
    restore: float | None = None  # the strength that was given for every method and zoom
    best_restores: float = 1  # the strength for `best`, otherwise
    changing_until: float = -math.inf  # Until then the picture is playing, or has just been replaced.
    left_method: str = "bilinear"
    divider: float | None = None  # of the split view or the wipe, as a share of the width
    wireframe: float = 0  # opacity
    wires: Wires = Wires.PLAIN
    relief: float = 0  # how many picture pixels white stands above black now; it glides to the goal
    relief_goal: float = 0

    exposure: float = 0
    display_range: tuple[float, float] = (0, 1)
    own_range: tuple[float, float] = (0, 1)  # the picture's own display range
    first_range: tuple[float, float] | None = None  # asked for the first picture, in stored values
    channel: Channel | None = None
    colormap: str | None = None
    comparison: Comparison = Comparison.CURRENT
    gain: float = 4  # of the difference

    modes: tuple[object, ...] = ()  # open over the picture, bottom first; at most one of each class
    tour: Tour = field(default_factory=Tour)
    slideshow: bool = False
    slide_since: float = 0
    thumbnail_side: int = 176  # before scaling for the screen
    thumbnail_aspect: float = 3 / 2  # the width of each one's place, over its height
    last_folder: str = ""  # as it was typed for "move to" or "copy to"
    inspector: bool = False
    caption: str = ""
    notice: str = ""
    notice_until: float = -math.inf
    hint_until: float = -math.inf
    name_until: float = -math.inf

    def mode(self, kind: type[_M]) -> _M | None:
        """The open mode of this class."""
        return next((mode for mode in self.modes if isinstance(mode, kind)), None)

    def required(self, kind: type[_M]) -> _M:
        """The mode of this class, which must be open."""
        mode = self.mode(kind)
        assert mode is not None
        return mode

    @property
    def middle(self) -> Point:
        return self.size[0] / 2, self.size[1] / 2

    @property
    def gallery(self) -> Gallery | None:
        return self.mode(Gallery)

    @property
    def split(self) -> bool:
        """Whether the divider lies between two methods."""
        return self.divider is not None and self.comparison is not Comparison.WIPE


def with_mode(state: State, mode: object) -> State:
    """The state with `mode` in place of the open one of its class, or else on top."""
    modes = {type(each): each for each in (*state.modes, mode)}
    return replace(state, modes=tuple(modes.values()))


def without_mode(kind: type, state: State) -> State:
    return replace(state, modes=tuple(mode for mode in state.modes if not isinstance(mode, kind)), drag=None)


def with_panel(state: State, mode: object) -> State:
    """The state with `mode` open, and the help, which would lie in its way, closed."""
    return with_mode(without_mode(Help, state), mode)


def noting(state: State, notice: str, seconds: float = 1.2) -> State:
    """Show a line for a moment."""
    return replace(state, notice=notice, notice_until=state.time + seconds)


def fading(state: State, until: float) -> float:
    """The opacity of something that shows until that time."""
    return max(0, min(1, (until - state.time) / FADE))


def inside(point: Point, box: Box) -> bool:
    return box.left <= point[0] < box.right and box.top <= point[1] < box.bottom
