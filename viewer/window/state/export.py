"""The choices of "Export as", and what they make of the open picture."""

from dataclasses import replace
from typing import NamedTuple

from viewer.core.framing import Framing, largest_upright, rotated_box
from viewer.core.geometry import Box
from viewer.core.view import View
from viewer.window.state.cropping import Crop
from viewer.window.state.state import State

MAIL = 0  # as a zoom: whatever fits MAIL_SIDE
MAIL_SIDE = 1600
ZOOMS = {"Own size": 1, "2×": 2, "3×": 3, "4×": 4, "For mail": MAIL}
FORMATS = {"JPEG": ".jpg", "PNG": ".png", "WebP": ".webp", "AVIF": ".avif", "TIFF": ".tif"}
QUALITIES = (50, 60, 70, 80, 85, 90, 95, 100)


class Export(NamedTuple):
    entry: object  # whose picture it exports
    suffix: str
    whole: bool = False  # even if there is a crop
    zoom: int = 1
    quality: int = 90
    restored: bool | None = None  # None until the user has chosen
    row: int = 0  # that the arrow keys change


class ExportAll(Export):
    """The same choices, for each picture that is selected in the gallery."""


def crop_of(state: State) -> Box | None:
    """The crop, or for a slanted picture without one its largest upright rectangle. None if that is all."""
    crop = state.mode(Crop)
    box = crop.box if crop else largest_upright(state.goal, state.picture)
    return None if box == rotated_box(state.goal, state.picture) else box


def framing_of(state: State, export: Export) -> Framing:
    """The part and the size to export. Of the view, only the flip and the rotation count."""
    view = View(export.zoom or 1, state.goal.rotate, flip=state.goal.flip)
    framing = Framing(view, crop=None if export.whole else crop_of(state))
    too_large = export.zoom == MAIL and max(framing.placed(state.picture)[1]) > MAIL_SIDE
    return replace(framing, fit=(MAIL_SIDE, MAIL_SIDE)) if too_large else framing


def restore_strength(state: State, export: Export) -> float:
    return (state.restore or state.best_restores or 1) if is_restored(state, export) else 0


def is_restored(state: State, export: Export) -> bool:
    """Whether to restore a JPEG: as the user chose, or else as the window would at that zoom."""
    if export.restored is not None:
        return export.restored
    if state.restore is not None:
        return state.restore > 0
    return state.method == "best" and state.best_restores > 0 and export.zoom > 1
