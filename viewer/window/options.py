"""How the window was asked to open."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from viewer.core.errors import UsageError, check_choice
from viewer.core.files import SAMPLE
from viewer.core.pixels import Size, white_level
from viewer.core.renderer import RENDERERS
from viewer.core.view import Lens, View
from viewer.core.workers import Tasks
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.methods.table import check_method
from viewer.rendering.appearance import Colour, ColourLike, parse_colour
from viewer.rendering.wireframe import Wires
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.browsing.document import Document
from viewer.window.browsing.entries import Entry, Loaded
from viewer.window.browsing.library import Library
from viewer.window.browsing.listing import Listing, first_listing
from viewer.window.browsing.sources import FileSource, Named
from viewer.window.settings.models import located
from viewer.window.settings.parser import read_settings
from viewer.window.settings.remembered import Remembered
from viewer.window.settings.values import LARGEST_WINDOW, Order, Settings
from viewer.window.state.state import Comparison, Fit, State, Touring
from viewer.window.state.tour import Tour


@dataclass(frozen=True)
class Options:
    listing: Listing
    settings: Settings = field(default_factory=Settings)
    view: View = field(default_factory=View)
    fit: bool = True  # whatever the view's zoom
    background: Colour | None = None
    restore: float | None = None  # for every method and zoom
    exposure: float = 0
    range: tuple[float, float] | None = None  # in stored values
    split: str | None = None  # the method on the left
    wireframe: Wires | None = None
    relief: float = 0
    colormap: str | None = None
    against: Loaded | None = None  # the reference
    pairs: Path | None = None  # a folder that has a reference for each file
    slideshow: bool = False
    tour: Tour = field(default_factory=Tour)  # It plays at once, if it has stops.
    sample: bool = False  # Nothing was named.
    max_pixels: int = MAX_PIXELS
    message: str = ""  # to show until the window is closed
    remembered: Remembered = Remembered()  # noqa: RUF009

    def start(self, tasks: Tasks) -> Document:
        """A Document that has begun to load the first picture."""
        monitor = self.settings.monitor_profile or b""
        document = Document(
            Library(self.listing, tasks), tasks, self.settings.memory_mb * 2**20, self.max_pixels, monitor
        )
        document.reference = self.against and self.against.shown_in(monitor)
        document.update(0)
        return document

    def first_state(self) -> State:
        settings = self.settings
        view = replace(self.view, lens=None)
        return State(
            fullscreen=bool(settings.fullscreen or self.remembered.fullscreen),
            inspector=self.remembered.inspector,
            view=view,
            goal=view,
            fit=Fit.WHOLE if self.fit else Fit.NONE,
            largest_fit=settings.enlarge,
            enlarge=settings.enlarge,
            keep_view=settings.keep_view or self.pairs is not None,
            lens=self.view.lens or Lens(0, 0, settings.lens_radius, settings.lens_power),
            lens_on=self.view.lens is not None,
            method=settings.method,
            restore=self.restore,
            best_restores=settings.restore,
            left_method=located(self.split or "bilinear", settings.models),
            divider=0.5 if self.split or self.against else None,
            wireframe=float(self.wireframe is not None),
            wires=self.wireframe or Wires.PLAIN,
            relief=self.relief,
            relief_goal=self.relief,
            colormap=self.colormap,
            tour=self.tour,
            modes=(Touring(0, seconds=0),) if self.tour.stops else (),
            exposure=self.exposure,
            first_range=self.range,
            comparison=Comparison.WIPE if self.against else Comparison.CURRENT,
            slideshow=self.slideshow,
            notice=self.message,
            notice_until=math.inf if self.message else -math.inf,
        )


def read_options(
    sources: Sequence[Named],
    settings_file: Path | None = None,
    *,
    size: Size | None = None,
    method: str | None = None,
    renderer: str | None = None,
    background: ColourLike | None = None,
    sort: Order | None = None,
    recursive: bool = False,
    fullscreen: bool = False,
) -> Options:
    """The options for these sources, or for the sample if there are none. Arguments beat settings."""
    saved = read_settings(settings_file, _action_names)
    settings = replace(
        saved,
        size=size or saved.size,
        method=saved.method if method is None else located(method, saved.models),
        renderer=saved.renderer if renderer is None else renderer,
        background=background if isinstance(background, str) else saved.background,
        sort=sort or saved.sort,
        recursive=recursive or saved.recursive,
        fullscreen=fullscreen or saved.fullscreen,
    )
    check_method(settings.method, INTERPOLATORS)
    check_choice("renderer", settings.renderer, RENDERERS)
    if size and max(size) > LARGEST_WINDOW:
        raise UsageError(f"a window can be at most {LARGEST_WINDOW} pixels a side, not {size[0]}x{size[1]}")

    skipped = (*settings.move_to.values(), *settings.copy_to.values())
    listing = first_listing(
        sources or [Entry(FileSource(SAMPLE))], settings.sort, settings.recursive, skipped, settings.pairs
    )
    first = sources[0] if sources else None
    white = white_level(first.pixels.dtype) if isinstance(first, Picture) else 255
    colour = settings.background if background is None else background
    return Options(
        listing,
        settings,
        background=None if colour is None else parse_colour(colour, white),
        sample=not sources,
    )


def _action_names() -> Collection[str]:
    from viewer.window.actions.table import ACTIONS  # It brings in most of the window, which can wait.

    return ACTIONS
