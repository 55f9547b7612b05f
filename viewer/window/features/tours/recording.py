"""A tour as a video. Frame n is the tour at n / fps, however long it takes to draw."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from tqdm import tqdm

from viewer.core.arrays import Bytes
from viewer.core.errors import ViewerError, ViewerWarning
from viewer.core.pixels import Size
from viewer.images.load import MAX_PIXELS
from viewer.images.source import Source
from viewer.images.writers.recording import check_recording, write_recording
from viewer.rendering.appearance import Colour
from viewer.rendering.gaps import Gaps, count_gaps
from viewer.rendering.gpu.shapes import Shape
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window import annotations
from viewer.window.features.tours.detail import Detail
from viewer.window.features.tours.staging import Staging, paint_caption, seeks_detail
from viewer.window.features.tours.tour import Moment, Tour
from viewer.window.library import entries
from viewer.window.library.entries import Entry, Loaded
from viewer.window.ui import fonts
from viewer.window.ui.canvas import Canvas
from viewer.window.view.composer import Composer
from viewer.window.view.layout import SINGLE, Divider
from viewer.window.view.state import State

_SIZE = (640, 400)


def record(
    tour: Tour, picture: Entry, path: Path, size: Size | None, fps: int, background: Colour | None
) -> None:
    """Write the tour, whole or not at all. `picture` is for the stops that name none."""
    size = size or tour.size or _SIZE
    count = max(1, round(fps * tour.seconds))
    check_recording(path, size, fps)
    moments = [tour.at(number / fps) for number in range(count)]
    if not tour.loop:
        moments[-1] = tour.at(tour.seconds)  # A film ends on the last stop, not a frame short of it.
    blank = State(size, ui_scale=max(0.8, size[1] / 600), background=background)
    frames = _frames(tour, picture, moments, blank)
    with tqdm(frames, total=count, unit="frame", disable=None) as counted:
        write_recording(iter(counted), path, size, fps, count)


def _frames(tour: Tour, picture: Entry, moments: list[Moment], blank: State) -> Iterator[Bytes]:
    """The video's frames. Only one picture and one frame are held at a time."""
    pipeline = offscreen_pipeline()
    composer = Composer(pipeline, "auto")
    for _, group in groupby(moments, lambda moment: tour.stops[moment.stop].picture):
        on_picture = list(group)
        loaded = _load(tour, picture, on_picture[0].stop)
        staging = Staging(tour, Detail(loaded.scene) if seeks_detail(tour) else None)
        gaps = count_gaps(loaded.scene.stored)
        base = replace(blank, picture=loaded.size, display_range=loaded.picture.display_range)
        for moment, repeats in groupby(on_picture):  # A hold is drawn once.
            state = staging.on_the_way(base, *moment)
            shapes = _shapes(state, loaded, gaps, tour.stops[moment.stop].caption)
            if fonts.lacking:
                fonts.search()
                shapes = _shapes(state, loaded, gaps, tour.stops[moment.stop].caption)
            pixels = composer.pixels(SINGLE.frame(state, loaded), shapes)
            yield from (pixels for _ in repeats)
        pipeline.forget(loaded.scene)


def _load(tour: Tour, usual: Entry, stop: int) -> Loaded:
    picture = tour.stops[stop].picture
    entry = Entry(Source.file(picture)) if picture else usual
    try:
        loaded = entries.load(entry, MAX_PIXELS, partial=False)
    except ViewerError as error:
        raise ViewerError(f"stop {stop + 1}: {error}" if picture else str(error)) from error
    for message in loaded.picture.warnings:
        warnings.warn(message, ViewerWarning, stacklevel=1)
    return loaded


def _shapes(state: State, loaded: Loaded, gaps: Gaps, caption: str) -> list[Shape]:
    canvas = Canvas(state.size, state.ui_scale)
    annotations.lens_ring(canvas, state)
    if divider := Divider.between_methods(state):
        annotations.divider(canvas, divider)
    if state.colormap:
        annotations.legend(canvas, state, loaded.picture, gaps)
    paint_caption(canvas, caption)
    return canvas.shapes
