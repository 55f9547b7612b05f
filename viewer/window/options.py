"""How the window was asked to open."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from viewer.core.errors import UsageError
from viewer.core.files import SAMPLE
from viewer.core.pixels import Size, white_level
from viewer.core.view import Lens, View
from viewer.core.workers import Tasks
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.images.source import Named, Source
from viewer.methods.table import check_method
from viewer.rendering.appearance import Colour, parse_colour
from viewer.rendering.options import DrawingOptions
from viewer.rendering.wireframe import Wires
from viewer.sparse.interpolators.table import INTERPOLATORS
from viewer.window.library.document import Document
from viewer.window.library.entries import Entry, Loaded
from viewer.window.library.library import Library
from viewer.window.library.listing import Listing, first_listing
from viewer.window.settings.models import located
from viewer.window.settings.parser import read_settings
from viewer.window.settings.remembered import Remembered
from viewer.window.settings.toml import LARGEST_WINDOW
from viewer.window.settings.values import LayoutName, Settings, SortOrder
from viewer.window.view.state import Fit, State


@dataclass(frozen=True)
class Options:
    listing: Listing
    settings: Settings = field(default_factory=Settings)  # with the flags that overrule them already applied
    drawing: DrawingOptions = field(default_factory=DrawingOptions)
    background: Colour | None = None
    view: View = field(default_factory=View)
    fit: bool = True  # True to fit the picture to the window, whatever zoom `view` has.
    against: Loaded | Path | None = None  # the reference, or a folder that has one for each file
    slideshow: bool = False
    layout_was_given: bool = False  # True if a flag chose the layout, which a bookmark then cannot change.
    sample: bool = False  # True if no file was given, so the sample shows.
    max_pixels: int = MAX_PIXELS
    message: str = ""  # to show until the window is closed
    remembered: Remembered = field(default_factory=Remembered)
    state_folder: Path | None = None  # where features may keep things from one run to the next

    def start(self, tasks: Tasks) -> Document:
        """A Document that has begun to load the first picture."""
        budget, monitor = self.settings.memory_mb * 2**20, self.settings.monitor_profile or b""
        document = Document(Library(self.listing, tasks), tasks, budget, self.max_pixels, monitor)
        document.update(0)
        return document

    def first_state(self) -> State:
        settings, drawing = self.settings, self.drawing
        view = replace(self.view, lens=None)
        return State(
            view=view,
            goal=view,
            fit=Fit.WHOLE if self.fit else Fit.NONE,
            largest_fit=settings.enlarge,
            enlarge=settings.enlarge,
            keep_view=settings.keep_view,
            lens=self.view.lens or Lens(0, 0, settings.lens_radius, settings.lens_power),
            lens_on=self.view.lens is not None,
            method=settings.method,
            left_method=located(drawing.split or State.left_method, settings.models),
            divider=0.5 if drawing.split else None,
            restore=drawing.restore,
            best_restores=settings.restore,
            wireframe=float(drawing.wireframe is not None),
            wires=drawing.wireframe or Wires.PLAIN,
            relief=drawing.relief,
            relief_goal=drawing.relief,
            exposure=drawing.exposure,
            colormap=drawing.colormap,
            background=self.background,
        )


def read_options(
    sources: Sequence[Named],
    settings_file: Path | None = None,
    drawing: DrawingOptions | None = None,
    *,
    size: Size | None = None,
    sort: SortOrder | None = None,
    layout: LayoutName | None = None,
    right_to_left: bool = False,
    recursive: bool = False,
    fullscreen: bool = False,
) -> Options:
    """The options for these sources, or for the sample if there are none. Arguments beat settings."""
    drawing = drawing or DrawingOptions()
    saved = read_settings(settings_file)
    settings = replace(
        saved,
        size=size or saved.size,
        method=saved.method if drawing.method is None else located(drawing.method, saved.models),
        renderer=drawing.renderer or saved.renderer,
        background=drawing.background if isinstance(drawing.background, str) else saved.background,
        sort=sort or saved.sort,
        layout=layout or saved.layout,
        right_to_left=right_to_left or saved.right_to_left,
        recursive=recursive or saved.recursive,
        fullscreen=fullscreen or saved.fullscreen,
    )
    check_method(settings.method, INTERPOLATORS)
    if size and max(size) > LARGEST_WINDOW:
        raise UsageError(f"a window can be at most {LARGEST_WINDOW} pixels a side, not {size[0]}x{size[1]}")
    skipped = (*settings.move_to.values(), *settings.copy_to.values())
    named: Sequence[Named | Entry] = sources or [Entry(Source.file(SAMPLE))]
    listing = first_listing(named, settings.sort, settings.recursive, skipped, settings.pairs)
    first = sources[0] if sources else None
    white = white_level(first.pixels.dtype) if isinstance(first, Picture) else 255
    colour = settings.background if drawing.background is None else drawing.background
    background = None if colour is None else parse_colour(colour, white)
    return Options(
        listing,
        settings,
        drawing,
        background,
        layout_was_given=bool(layout or right_to_left),
        sample=not sources,
    )
