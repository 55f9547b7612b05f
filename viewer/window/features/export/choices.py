"""The choices of "Export as", and the recipe that they make of the window's state."""

from dataclasses import replace
from typing import NamedTuple

from viewer.core.framing import Framing, largest_upright, rotated_box
from viewer.core.geometry import Box
from viewer.core.pixels import white_level
from viewer.core.view import View
from viewer.exporting.recipe import Recipe
from viewer.images.writers.formats import WRITERS
from viewer.methods.table import is_model
from viewer.rendering.options import DrawingOptions
from viewer.window.features.export.names import USUAL_PATTERN
from viewer.window.files.exporting import lossless_suffix
from viewer.window.library.crops import KeptCrop
from viewer.window.library.entries import Loaded
from viewer.window.view.enhancing import method_for
from viewer.window.view.state import State

MAIL = 0  # as a zoom: whatever fits MAIL_SIDE
MAIL_SIDE = 1600
LONG_SIDE = -1  # as a zoom: whatever gives the long side that was typed
ZOOMS = {"Own size": 1, "2×": 2, "3×": 3, "4×": 4, "For mail": MAIL}
FORMATS = {"JPEG": ".jpg", "PNG": ".png", "WebP": ".webp", "AVIF": ".avif", "TIFF": ".tif"}
AUTOMATIC = ""  # as a suffix: JPEG, unless the picture has further pages or frames
QUALITIES = {str(quality): quality for quality in (50, 60, 70, 80, 85, 90, 95, 100)}


class Choices(NamedTuple):
    suffix: str
    zoom: int = 1
    whole: bool = False  # True to export the whole picture even if it has a crop.
    every_page: bool = True  # False to export only the page or frame that shows.
    quality: int = 90
    restored: bool | None = None  # None until the user has chosen
    long_side: int = 2048  # pixels
    pattern: str = USUAL_PATTERN  # for the names of a selection's files

    @classmethod
    def first_for(cls, loaded: Loaded, paused: bool) -> "Choices":
        """The format starts as the picture's own, or else as one that loses nothing."""
        picture = loaded.picture
        own = "JPEG" if picture.format in ("MPO", "HEIC") else picture.format
        # A frame that has been paused on is probably the one wanted, as is one view of a stereo pair.
        every_page = not (paused and picture.animated) and own != "JPEG"
        return cls(FORMATS.get(own, lossless_suffix(picture)), every_page=every_page)

    def with_typing_of(self, earlier: "Choices | None") -> "Choices":
        """With the long side and the pattern that were typed for an earlier export."""
        if earlier is None:
            return self
        zoom = LONG_SIDE if earlier.zoom == LONG_SIDE else self.zoom
        return self._replace(
            zoom=zoom, long_side=earlier.long_side or self.long_side, pattern=earlier.pattern
        )

    def resolved_for(self, loaded: Loaded) -> "Choices":
        """With a format in the place of AUTOMATIC."""
        if self.suffix != AUTOMATIC:
            return self
        own = Choices.first_for(loaded, paused=False)
        if loaded.picture.pages > 1 and own.every_page:
            return self._replace(suffix=own.suffix)
        return self._replace(suffix=FORMATS["JPEG"], every_page=False)

    def framing(self, state: State) -> Framing:
        """The part and the size to export. Of the view, only the flip and the rotation count."""
        view = View(max(self.zoom, 1), state.goal.rotate, flip=state.goal.flip)
        framing = Framing(view, crop=None if self.whole else crop_of(state))
        if self.zoom == LONG_SIDE:
            side = max(self.long_side, 1)
            return replace(framing, fit=(side, side))
        too_large = self.zoom == MAIL and max(framing.placed(state.picture)[1]) > MAIL_SIDE
        return replace(framing, fit=(MAIL_SIDE, MAIL_SIDE)) if too_large else framing

    def restores(self, state: State) -> bool:
        """Whether the picture is restored: as the user chose, or else as the window would at that zoom."""
        if self.restored is not None:
            return self.restored
        if state.restore is not None:
            return state.restore > 0
        if is_model(state.method):
            return state.restores_for_models
        enlarges = self.framing(state).placed(state.picture)[0].zoom > 1
        return state.method == "best" and state.best_restores > 0 and enlarges

    def recipe(self, state: State, loaded: Loaded, max_pixels: int) -> Recipe:
        white = white_level(loaded.picture.pixels.dtype)
        low, high = state.display_range
        toned = state.exposure or state.display_range != state.own_range
        drawing = DrawingOptions(
            method_for(state.method, loaded.picture),
            restore=self._strength(state),
            range=(low * white, high * white) if toned else None,
            exposure=state.exposure,
            colormap=state.colormap,
        )
        quality = self.quality if WRITERS[self.suffix].takes_quality else None
        page = None if self.every_page or loaded.picture.pages == 1 else loaded.page
        return Recipe(self.framing(state), drawing, page, quality, max_pixels=max_pixels)

    def _strength(self, state: State) -> float | None:
        """None leaves `best` to restore what it would in the window."""
        if (
            self.restored is None
            and state.method == "best"
            and state.restore is None
            and state.best_restores == 1
        ):
            return None
        return (state.restore or state.best_restores or 1) if self.restores(state) else 0


def with_crop(state: State, kept: KeptCrop | None) -> State:
    """The state as it was when this crop was drawn."""
    return replace(state, goal=kept.orienting(state.goal), crop=kept.box) if kept else state


def crop_of(state: State) -> Box | None:
    """The crop, or for a slanted picture without one its largest upright rectangle. None if that is all."""
    box = state.crop or largest_upright(state.goal, state.picture)
    return None if box == rotated_box(state.goal, state.picture) else box
