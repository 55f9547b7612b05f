"""The view as a file, and the picture for the clipboard. These functions are slow, and run on workers."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.arrays import Bytes, Stored
from viewer.core.view import View
from viewer.images.metadata.resizing import for_view
from viewer.images.orientation import rotated_and_flipped
from viewer.images.picture import shown_bytes
from viewer.images.recolour import in_profile
from viewer.images.save import OutputPage, save_pages
from viewer.images.writers.labels import FileLabel
from viewer.rendering.appearance import CLEAR
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window import annotations
from viewer.window.files.new_files import name_for, write_new
from viewer.window.library.entries import Loaded
from viewer.window.settings.values import Settings
from viewer.window.ui.canvas import Canvas
from viewer.window.view.composer import Composer
from viewer.window.view.layout import Layout
from viewer.window.view.state import State


def save_view(state: State, loaded: Loaded, layout: Layout, settings: Settings, max_pixels: int) -> Path:
    loaded = loaded.whole(max_pixels)
    pixels = view_pixels(state, loaded, layout, settings.renderer)
    metadata = for_view(loaded.picture.metadata.for_copy(), state.view, loaded.size, state.size)
    # False colour is sRGB.
    page = OutputPage(pixels, FileLabel(metadata, b"" if state.colormap else loaded.picture.icc))
    wanted = name_for(
        loaded.entry, settings.save_folder, "view", ".tif" if pixels.dtype.kind == "f" else ".png"
    )
    return write_new(wanted, partial(save_pages, [page]))


def view_pixels(state: State, loaded: Loaded, layout: Layout, renderer: str) -> Stored:
    """The view at the picture's depth and in its profile, with its alpha and any divider."""
    own = loaded.picture.icc
    loaded, layout = loaded.shown_in(own), layout.with_each(lambda other: other.shown_in(own))
    frame = layout.frame(state, loaded)
    if frame.gain is None:
        frame = replace(
            frame, appearance=replace(frame.appearance, background=state.background or CLEAR, checker=0)
        )
    channels = 4 if frame.gain is None and any(pane.scene.has_alpha for pane in frame.panes) else 3
    canvas = Canvas(state.size, state.ui_scale)
    if divider := layout.divider(state, loaded):
        annotations.divider(canvas, divider)
    pipeline = offscreen_pipeline()
    try:
        return Composer(pipeline, renderer).pixels(frame, canvas.shapes, channels, loaded.scene.stored.dtype)
    finally:
        pipeline.on_context(partial(pipeline.painter.uploads.cache.discard, lambda _: True))


def whole_picture(loaded: Loaded, view: View, max_pixels: int) -> Bytes:
    """The picture in sRGB bytes, as a clipboard takes it, under the view's quarter turns and flips."""
    return rotated_and_flipped(shown_bytes(in_profile(loaded.whole(max_pixels).picture, b"")), view)
