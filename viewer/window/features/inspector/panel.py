"""The inspector's panel: a histogram, facts about the file, and the pixel under the pointer."""

import math
import weakref
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from viewer.core.pixels import Size, white_level
from viewer.core.workers import Tasks
from viewer.rendering.gpu.shapes import Bitmap
from viewer.rendering.scene import Scene
from viewer.window.annotations import GapCounter, range_text
from viewer.window.background import Latest
from viewer.window.features.inspector.pointing import point_under_pointer
from viewer.window.library.entries import Loaded
from viewer.window.library.facts import facts
from viewer.window.library.statistics import Histogram, histogram
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Widget
from viewer.window.ui.lists import List, table
from viewer.window.ui.rect import BOTTOM_LEFT, Extent, Rect
from viewer.window.ui.widgets import Column, Graphic, Panel
from viewer.window.view.fitting import over_picture
from viewer.window.view.state import State

_WIDTH = 310
_LEAST_WIDTH = 200  # beside the legend of false colour
_ROOM_FOR_LEGEND = 170  # the width of a usual legend, with the margins of both panels
_NAMES = 76
_PLOT = 64
_AXIS = 20
_CLIPPED: style.Rgba = (255, 116, 108, 255)
_WORTH_A_WARNING = 0.001  # the share of clipped pixels from which a warning shows


class _Measures(NamedTuple):
    histogram: Histogram
    white: float  # the stored value of white


class Readout:
    def __init__(self, tasks: Tasks) -> None:
        self._measures: Latest[_Measures] = Latest(tasks)
        self._gaps = GapCounter(tasks)

    def paint(self, canvas: Canvas, state: State, loaded: Loaded, others: Mapping[str, Loaded]) -> None:
        key = (weakref.ref(loaded), state.display_range, state.exposure)
        measures = self._measures.get(key, partial(_measure, loaded, state))
        rows = {"file": loaded.entry.name} | facts(loaded)
        if any(gaps := self._gaps.of(loaded)):
            rows["not finite"] = f"{gaps.nan:,} NaN, {gaps.infinite:,} infinite"
        rows |= reading(state, loaded)
        rows |= {
            name: reading(over_picture(state, other.size), other)["value"] for name, other in others.items()
        }
        width: float = _WIDTH
        if state.colormap:
            width = max(_LEAST_WIDTH, min(_WIDTH, canvas.window.width - _ROOM_FOR_LEGEND))
        canvas.dock(Panel(_Figures(rows, measures, width), solid=False), BOTTOM_LEFT, optional=True)


class _Figures(Struct):
    """The histogram and the facts. Where room is short, it drops the histogram and then middle rows."""

    rows: dict[str, str]
    measures: _Measures | None
    width: float

    def extent(self, canvas: Canvas, room: Extent) -> Extent:
        return self._fitted(canvas, room).extent(canvas, room)

    def paint(self, canvas: Canvas, rect: Rect) -> None:
        self._fitted(canvas, rect.extent).paint(canvas, rect)

    def _fitted(self, canvas: Canvas, room: Extent) -> Widget:
        width, height = min(self.width, room[0]), room[1] + 0.01
        lines = table(canvas, self.rows.items(), width, _NAMES, 4)
        while len(lines) > 3 and len(lines) * style.LINE > height:
            del lines[-3]
        if len(lines) * style.LINE + _PLOT + _AXIS > height:
            return List(lines, width)
        plot = Graphic(width, _PLOT + _AXIS, self.measures and partial(_paint_histogram, self.measures))
        return Column([plot, List(lines, width)], gap=0)


def reading(state: State, loaded: Loaded) -> dict[str, str]:
    rows = {}
    if state.display_range != (0, 1) or state.exposure:
        rows["shown"] = f"{range_text(state.display_range, loaded.picture)}, {state.exposure:+.2f} stops"
    rows |= {"position": "–", "value": "–"}
    if not loaded.is_preview and (pixel := pixel_under_pointer(state, loaded.scene)):
        values = [f"{value:.6g}" for value in loaded.picture.file_values(*pixel).tolist()]
        rows["position"] = "{}, {}".format(*pixel)
        rows["value"] = "  ".join([*values, "linear"] if loaded.picture.is_linear else values)
    return rows


def pixel_under_pointer(state: State, scene: Scene) -> tuple[int, int] | None:
    point = point_under_pointer(state, scene)
    if point is None:
        return None
    column, row = (math.floor(along + 1 / 2048) for along in point)  # the same nudge as `nearest`
    return (column, row) if 0 <= column < state.picture[0] and 0 <= row < state.picture[1] else None


def _measure(loaded: Loaded, state: State) -> _Measures:
    found = histogram(loaded.scene.stored, loaded.picture.display_range, state.display_range, state.exposure)
    return _Measures(found, white_level(loaded.picture.pixels.dtype))


def _paint_histogram(measures: _Measures, canvas: Canvas, rect: Rect) -> None:
    """Paint the histogram, dimmed outside the display range. An end's marker is red if pixels clip there."""
    found, plot = measures.histogram, rect._replace(height=_PLOT)
    canvas.fill(plot, (0, 0, 0, 110))
    canvas.image(_bars(found.heights, canvas.box(plot).size), plot)
    for end, (value, clipped) in enumerate(zip(found.shown, found.clipped, strict=True)):
        share = (value - found.axis[0]) / (found.axis[1] - found.axis[0])
        beyond = plot.part((plot.width * (1 - share if end else share), _PLOT), (end, 0))
        words, colour = f"{value * measures.white:.5g}", style.DIM
        if clipped >= _WORTH_A_WARNING:
            words, colour = f"{words}, {clipped:.1%} clipped", _CLIPPED
        canvas.fill(beyond, (24, 26, 32, 170))
        canvas.fill(plot.part((1, _PLOT), (share, 0)), colour)
        canvas.text(words, plot.point((end, 1)), (end, 0), colour, style.SMALL_LETTERS, plot.width / 2)


@lru_cache(maxsize=1)
def _bars(heights: tuple[tuple[float, ...], ...], size: Size) -> Bitmap:
    """The histogram's bars. The channels add as light does, so where all three lie the plot is grey."""
    rows = np.arange(size[1])[::-1, None]
    columns = (np.arange(size[0]) + 0.5) / size[0] * len(heights[0]) - 0.5
    covered = [
        np.clip(np.interp(columns, range(len(channel)), channel) * (size[1] - 2) - rows, 0, 1)
        for channel in heights
    ]
    lights = [(170, 170, 176)] if len(heights) == 1 else [(170, 26, 22), (14, 134, 26), (8, 32, 150)]
    colour = np.dstack(covered) @ np.array(lights)
    return Bitmap(np.dstack([colour, 230 * np.max(covered, axis=0)]).round().astype(np.uint8))
