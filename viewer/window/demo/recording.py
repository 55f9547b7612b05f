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
from viewer.images.writers.recording import check_recording, write_recording
from viewer.rendering.appearance import Colour
from viewer.rendering.gaps import Gaps, count_gaps
from viewer.rendering.gpu.shapes import Ring, Shape
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.browsing import entries
from viewer.window.browsing.entries import Entry, Loaded
from viewer.window.browsing.sources import FileSource
from viewer.window.demo.detail import Detail
from viewer.window.demo.staging import Staging, seeks_detail
from viewer.window.drawing.composer import Composer
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays import fonts, labels, style
from viewer.window.drawing.overlays.legend import legend
from viewer.window.state.state import State
from viewer.window.state.tour import Moment, Tour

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
    frames = _frames(tour, picture, moments, State(size, ui_scale=max(0.8, size[1] / 600)), background)
    with tqdm(frames, total=count, unit="frame", disable=None) as counted:
        write_recording(iter(counted), path, size, fps, count)


def _frames(
    tour: Tour, picture: Entry, moments: list[Moment], blank: State, background: Colour | None
) -> Iterator[Bytes]:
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
            shapes = _shapes(state, loaded, gaps)
            if fonts.lacking:
                fonts.search()
                shapes = _shapes(state, loaded, gaps)
            pixels = composer.pixels(Frame.of(state, loaded, background), shapes)
            yield from (pixels for _ in repeats)
        pipeline.forget(loaded.scene)


def _load(tour: Tour, usual: Entry, stop: int) -> Loaded:
    picture = tour.stops[stop].picture
    entry = Entry(FileSource(picture)) if picture else usual
    try:
        loaded = entries.load(entry, MAX_PIXELS, partial=False)
    except ViewerError as error:
        raise ViewerError(f"stop {stop + 1}: {error}" if picture else str(error)) from error
    for message in loaded.picture.warnings:
        warnings.warn(message, ViewerWarning, stacklevel=1)
    return loaded


def _shapes(state: State, loaded: Loaded, gaps: Gaps) -> list[Shape]:
    shapes: list[Shape] = [Ring(state.lens, state.ui_scale)] if state.lens_on else []
    shapes += labels.divider(state)
    if state.colormap:
        shapes += legend(state, loaded.picture, gaps)
    if state.caption:
        shapes += labels.caption(state.caption, state, style.LARGE_LETTERS, wrap=True)
    return shapes
