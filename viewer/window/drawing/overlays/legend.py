"""The legend of false colour: which value has which colour, and how many pixels are not finite."""

import weakref
from functools import lru_cache, partial

import numpy as np

from viewer.core.geometry import Box
from viewer.core.pixels import linear_to_srgb, quantise, srgb_to_linear, white_level
from viewer.core.workers import Tasks
from viewer.images.picture import Picture
from viewer.rendering import gaps
from viewer.rendering.colormaps import palette
from viewer.rendering.gpu.shapes import Bitmap, Sprite
from viewer.window.browsing.entries import Loaded
from viewer.window.drawing.overlays import style, text
from viewer.window.measuring.latest import Latest
from viewer.window.state.state import State

_BAR = (16, 180)  # before scaling for the screen
_TICKS = 5


class GapCounter:
    """Counts the open picture's gaps on a worker."""

    def __init__(self, tasks: Tasks) -> None:
        self._latest: Latest[gaps.Gaps] = Latest(tasks)

    def of(self, loaded: Loaded) -> gaps.Gaps:
        """The picture's gaps; none until they have been counted."""
        if loaded.scene.stored.dtype.kind != "f" or loaded.is_preview:
            return gaps.Gaps()
        return (
            self._latest.get(weakref.ref(loaded.scene), partial(gaps.count_gaps, loaded.scene.stored))
            or gaps.Gaps()
        )


def legend(state: State, picture: Picture, counts: gaps.Gaps) -> list[Sprite]:
    """The legend's sprites, at the window's right edge."""
    assert state.colormap
    scale = state.ui_scale
    gap, size = round(style.GAP * scale), round(style.LETTERS * scale)
    side, row = round(_BAR[0] * scale), text.line_height(size)
    marks = [
        (style.opaque(colour), text.line(f"{count:,} {kind}", size))
        for colour, count, kind in (
            (gaps.NAN, counts.nan, "NaN"),
            (gaps.INFINITY, counts.infinite, "infinite"),
        )
        if count
    ]
    length = min(round(_BAR[1] * scale), state.size[1] - 4 * gap - (1 + len(marks)) * row)
    if length < row:
        return []
    ticks = [
        text.line(words, size) for words in tick_labels(state, picture, _TICKS if length > 5 * row else 2)
    ]
    width = side + gap + max(line.size[0] for line in (*ticks, *(line for _, line in marks)))
    box = style.box_at(
        (width + 2 * gap, length + (1 + len(marks)) * row + 2 * gap),
        (state.size[0] - gap, state.size[1] / 2),
        (1, 0.5),
    )
    bar = style.box_at((side, length), (box.left + gap, box.top + gap + row / 2))
    sprites = [*style.panel(box, scale), Sprite(_bar(state.colormap), bar)]
    for tick, y in zip(ticks, np.linspace(bar.bottom, bar.top, len(ticks)).tolist(), strict=True):
        sprites.append(style.placed(tick, (bar.right + gap, y), (0, 0.5)))
    for place, (colour, line) in enumerate(marks):
        y = bar.bottom + round((place + 1.2) * row)
        sprites.append(style.filled(Box(bar.left, y - side // 3, bar.right, y + side // 3), colour))
        sprites.append(style.placed(line, (bar.right + gap, y), (0, 0.5)))
    return sprites


def tick_labels(state: State, picture: Picture, count: int) -> list[str]:
    """The values at even steps up the colour map, in the inspector's units, with digits to spare."""
    black, white = state.display_range
    values = black + (white - black) * linear_to_srgb(
        srgb_to_linear(np.linspace(0, 1, count)) / 2**state.exposure
    )
    values = srgb_to_linear(values) if picture.is_linear else values * white_level(picture.pixels.dtype)
    spread = np.ptp(values)
    values[np.abs(values) < 1e-6 * spread] = 0
    digits = 3 + max(0, round(np.log10(np.abs(values).max() / spread))) if spread else 3
    return [f"{value:.0f}" if 100 <= spread < 1e6 else f"{value:.{digits}g}" for value in values.tolist()]


@lru_cache(maxsize=4)
def _bar(colormap: str) -> Bitmap:
    colours = quantise(palette(colormap)[::-1, None], np.uint8)
    return Bitmap(np.dstack([colours, np.full(colours.shape[:2], 255, np.uint8)]))
