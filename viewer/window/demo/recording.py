"""One loop of the tour as a video. Frame n is the tour at n / fps, however long it takes to draw."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from viewer.core.arrays import Bytes
from viewer.core.errors import ViewerWarning
from viewer.images.writers.recording import check_recording, write_recording
from viewer.rendering.gpu.shapes import Ring, Shape
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.window.browsing import entries
from viewer.window.demo import tour
from viewer.window.drawing.composer import Composer
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays import labels, style
from viewer.window.options import Options
from viewer.window.state.state import State

_SIZE = (640, 400)


def record(options: Options, path: Path, fps: int, seconds: float) -> None:
    size = options.settings.size or _SIZE
    count = max(1, round(fps * seconds))
    check_recording(path, size, fps)
    loaded = entries.load(options.listing.entries[0], options.max_pixels, partial=False)
    for message in loaded.picture.warnings:
        warnings.warn(message, ViewerWarning, stacklevel=1)
    focus = tour.find_focus(loaded)
    start = State(size, ui_scale=max(0.8, size[1] / 600), picture=loaded.size, method=options.settings.method)
    start = replace(start, display_range=loaded.picture.display_range)

    def frames(composer: Composer) -> Iterator[Bytes]:
        for number in tqdm(range(count), unit="frame", disable=None):
            state, caption = tour.at(start, focus, tour.SECONDS * number / count)
            shapes: list[Shape] = [Ring(state.lens, state.ui_scale)] if state.lens_on else []
            shapes += labels.divider(state) + labels.caption(caption, state, style.LARGE_LETTERS)
            yield composer.pixels(Frame.of(state, loaded, options.background), shapes)

    write_recording(frames(Composer(offscreen_pipeline(), "auto")), path, size, fps, count)
