"""The inspector: the pixel under the pointer, facts about the file, and a histogram."""

import math
import weakref
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from viewer.core.geometry import Box
from viewer.core.pixels import Size, white_level
from viewer.core.workers import Tasks
from viewer.rendering.gaps import Gaps
from viewer.rendering.gpu.shapes import Bitmap, Sprite
from viewer.rendering.scene import Scene
from viewer.window.browsing.entries import Loaded
from viewer.window.drawing.overlays import style, text
from viewer.window.drawing.overlays.pointing import point_under_pointer
from viewer.window.measuring.latest import Latest
from viewer.window.measuring.statistics import Histogram, histogram
from viewer.window.state.comparing import over_picture
from viewer.window.state.display import range_text
from viewer.window.state.state import State

WIDTH = 330  # These sizes are before scaling for the screen.
_NAMES = 76
_ROW = 19
_PLOT = 64
_AXIS = 20
_CLIPPED: style.Rgba = (255, 116, 108, 255)


class Measures(NamedTuple):
    """The inspector's figures that are worked out in the background."""

    histogram: Histogram
    white: float  # the stored value of white


class Inspector:
    def __init__(self, tasks: Tasks) -> None:
        self._measures: Latest[Measures] = Latest(tasks)

    def panel(
        self, state: State, loaded: Loaded, reference: Loaded | None, floor: int, gaps: Gaps
    ) -> list[Sprite]:
        """The panel, above the row `floor`. A low window loses the histogram, and then the middle facts."""
        key = (weakref.ref(loaded), state.display_range, state.exposure)
        measures = self._measures.get(key, partial(_measure, loaded, state))
        scale = state.ui_scale
        gap, height, names = (round(each * scale) for each in (style.GAP, _ROW, _NAMES))
        room = floor - 4 * gap
        found = facts(loaded)
        if any(gaps):
            found["not finite"] = f"{gaps.nan:,} NaN, {gaps.infinite:,} infinite"
        found |= reading(state, loaded)
        if reference:
            found["reference"] = reading(over_picture(state, reference.size), reference)["value"]
        size = round(style.LETTERS * scale)
        width = min(round(WIDTH * scale), state.size[0] - 2 * gap)
        rows = [
            ("" if number else name, line)
            for name, value in found.items()
            for number, line in enumerate(text.wrapped(value, size, width - 2 * gap - names, 4))
        ]
        while len(rows) > 3 and len(rows) * height > room:
            del rows[-3]
        plot = round((_PLOT + _AXIS) * scale)
        plot = plot if len(rows) * height + plot <= room else 0

        box = style.box_at((width, len(rows) * height + plot + 2 * gap), (gap, floor - gap), (0, 1))
        inner = box.grown(-gap)
        sprites = style.panel(box, scale)
        if plot and measures and not inner.empty:
            sprites += _histogram(measures, inner._replace(bottom=inner.top + round(_PLOT * scale)), scale)
        for place, (name, value) in enumerate(rows):
            y = inner.top + plot + place * height
            sprites.append(style.placed(text.line(name, size, style.DIM), (inner.left, y)))
            sprites.append(
                style.placed(text.line(value, size, room=inner.size[0] - names), (inner.left + names, y))
            )
        return sprites


def facts(loaded: Loaded) -> dict[str, str]:
    picture = loaded.picture
    metadata = loaded.picture.metadata
    rows = {
        "file": loaded.entry.name,
        "layer": picture.layer,
        "on disk": ", ".join(filter(None, (_bytes_text(loaded.stamp and loaded.stamp.size), picture.format))),
        "picture": ", ".join(filter(None, ("{}×{}".format(*loaded.size), picture.depth))),
        "profile": picture.profile or "none; taken as sRGB",
        "taken": f"{metadata.taken:%Y-%m-%d %H:%M:%S}" if metadata.taken else "",
        "camera": metadata.camera,
        "lens": metadata.lens,
        "exposure": metadata.exposure,
    }
    return {name: value for name, value in rows.items() if value}


def reading(state: State, loaded: Loaded) -> dict[str, str]:
    rows = {}
    if state.display_range != (0, 1) or state.exposure:
        rows["shown"] = f"{range_text(state.display_range, loaded.picture)}, {state.exposure:+.2f} stops"
    rows |= {"position": "–", "value": "–"}
    if not loaded.is_preview and (pixel := pixel_under_pointer(state, loaded.scene)):
        rows["position"] = "{}, {}".format(*pixel)
        values = loaded.picture.file_values(*pixel)
        rows["value"] = "  ".join(f"{value:.6g}" for value in values.tolist())
        rows["value"] += "  linear" * loaded.picture.is_linear
    return rows


def pixel_under_pointer(state: State, scene: Scene) -> tuple[int, int] | None:
    point = point_under_pointer(state, scene)
    if point is None:
        return None
    column, row = (math.floor(along + 1 / 2048) for along in point)  # the same nudge as `nearest`
    return (column, row) if 0 <= column < state.picture[0] and 0 <= row < state.picture[1] else None


def _measure(loaded: Loaded, state: State) -> Measures:
    found = histogram(loaded.scene.stored, loaded.picture.display_range, state.display_range, state.exposure)
    return Measures(found, white_level(loaded.picture.pixels.dtype))


def _bytes_text(count: int | None) -> str:
    if not count:
        return ""
    power = min(3, int(math.log10(count * 1.0005)) // 3)  # 999,600 rounds to 1 MB, not 1000 kB.
    return f"{count / 1000**power:.3g} {('bytes', 'kB', 'MB', 'GB')[power]}"


def _histogram(measures: Measures, box: Box, scale: float) -> list[Sprite]:
    """The histogram's sprites, dimmed outside the range. Each end's marker turns red if pixels clip."""
    found = measures.histogram
    size = round(style.SMALL_LETTERS * scale)
    line = round(scale)
    sprites = [style.filled(box, (0, 0, 0, 110)), Sprite(_plot(found.heights, box.size), box)]
    for end, (value, clipped) in enumerate(zip(found.shown, found.clipped, strict=True)):
        share = (value - found.axis[0]) / (found.axis[1] - found.axis[0])
        x = box.left + round(share * (box.size[0] - line))
        colour = _CLIPPED if clipped >= 0.001 else style.DIM
        words = f"{value * measures.white:.5g}" + f", {clipped:.1%} clipped" * (clipped >= 0.001)
        sprites += [
            style.filled(box._replace(left=x) if end else box._replace(right=x), (24, 26, 32, 170)),
            style.filled(box._replace(left=x, right=x + line), colour),
            style.placed(
                text.line(words, size, colour), (box.right if end else box.left, box.bottom), (end, 0)
            ),
        ]
    return sprites


@lru_cache(maxsize=1)
def _plot(heights: tuple[tuple[float, ...], ...], size: Size) -> Bitmap:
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
