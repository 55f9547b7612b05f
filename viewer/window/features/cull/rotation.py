"""Saving a rotated copy of a picture that has no orientation tag to change."""

from pathlib import Path

from viewer.core.framing import Framing
from viewer.core.view import View
from viewer.exporting.recipe import Recipe
from viewer.rendering.options import DrawingOptions
from viewer.window.files.exporting import export_new, lossless_suffix
from viewer.window.files.new_files import name_for
from viewer.window.library.entries import Loaded


def save_rotated(loaded: Loaded, view: View, folder: Path, max_pixels: int) -> Path:
    """Save every page or frame under the view's quarter turns and flips, with nothing lost to compression."""
    framing = Framing(View(rotate=view.rotate, flip=view.flip))
    recipe = Recipe(framing, DrawingOptions("nearest", "cpu"), max_pixels=max_pixels)
    path, _ = export_new(
        loaded, name_for(loaded.entry, folder, "turned", lossless_suffix(loaded.picture)), recipe
    )
    return path
