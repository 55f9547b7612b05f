"""What explains the state's own options: the lens's ring, the divider, and the legend of false colour.

The window, a saved view and a recorded tour all paint them.
"""

import weakref
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from viewer.core.geometry import Point
from viewer.core.pixels import linear_to_srgb, quantise, srgb_to_linear, white_level
from viewer.core.workers import Tasks
from viewer.images.picture import Picture
from viewer.rendering import gaps
from viewer.rendering.colormaps import palette
from viewer.rendering.gpu.shapes import Bitmap, Ring
from viewer.window.background import Latest
from viewer.window.library.entries import Loaded
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Drag, Spot
from viewer.window.ui.rect import LEFT, RIGHT, TOP, Rect
from viewer.window.ui.widgets import Column, Graphic, Label, Panel, Row, tag
from viewer.window.view.layout import Divider
from viewer.window.view.state import State

_GRIP = 8  # how near the divider a press takes hold of it
_BAR = (16, 180)
_TICKS = 5


class GapCounter:
    """Counts the open picture's NaNs and infinities on a worker."""

    def __init__(self, tasks: Tasks) -> None:
        self._latest: Latest[gaps.Gaps] = Latest(tasks)

    def of(self, loaded: Loaded) -> gaps.Gaps:
        """The picture's gaps; none until they have been counted."""
        scene = loaded.scene
        if scene.stored.dtype.kind != "f" or loaded.is_preview:
            return gaps.Gaps()
        return self._latest.get(weakref.ref(scene), partial(gaps.count_gaps, scene.stored)) or gaps.Gaps()


def lens_ring(canvas: Canvas, state: State) -> None:
    if state.lens_on:
        canvas.shapes.append(Ring(state.lens, state.ui_scale))


def divider(canvas: Canvas, shown: Divider, moved: Callable[[float], object] | None = None) -> None:
    """Paint a divider with a name on each side. Dragging it gives `moved` its new share of the width."""
    window = canvas.window
    line = Rect(round(shown.share * window.width * canvas.scale) / canvas.scale, 0, 1, window.height)
    canvas.fill(line.grown(1, 0), (0, 0, 0, 110))
    canvas.fill(line, (255, 255, 255, 255))

    # At the window's edge, one name pushes the other along.
    names = tag(shown.left), tag(shown.right)
    left, right = (name.extent(canvas, (window.width / 2 - 2 * style.GAP, window.height)) for name in names)
    x = max(left[0] + 2 * style.GAP, min(window.width - right[0] - 2 * style.GAP, line.left))
    places = Rect(x - style.GAP - left[0], style.GAP, *left), Rect(x + style.GAP, style.GAP, *right)
    for name, place in zip(names, places, strict=True):
        name.paint(canvas, place)
        canvas.reserve(place, TOP)

    def grab(chord: Chord, _: Point) -> Drag | None:
        if moved is None or chord.key == MouseButton.RIGHT or chord.ctrl:
            return None
        return Drag(lambda _, end: moved(max(0, min(1, end[0] / window.width))))

    canvas.add(Spot(line.grown(_GRIP, 0), grab=grab))


def legend(canvas: Canvas, state: State, picture: Picture, counts: gaps.Gaps) -> None:
    """Which value has which false colour, and how many pixels are not finite."""
    colormap = state.colormap
    assert colormap
    kinds = (gaps.NAN, counts.nan, "NaN"), (gaps.INFINITY, counts.infinite, "infinite")
    swatches = [_swatch(style.opaque(colour), f"{count:,} {kind}") for colour, count, kind in kinds if count]
    length = min(_BAR[1], canvas.window.height - 4 * style.GAP - (1 + len(swatches)) * (style.LINE + 1))
    if length < style.LINE:
        return
    ticks = tick_labels(state, picture, _TICKS if length > 5 * style.LINE else 2)

    def paint_scale(canvas: Canvas, rect: Rect) -> None:
        bar = rect.part((_BAR[0], length), LEFT)
        canvas.image(_bar(colormap), bar)
        for tick, y in zip(ticks, np.linspace(bar.bottom, bar.top, len(ticks)).tolist(), strict=True):
            canvas.text(tick, (bar.right + style.GAP, y), LEFT)

    width = _BAR[0] + style.GAP + max(canvas.text_extent(tick)[0] for tick in ticks)
    scale = Graphic(width, length + style.LINE, paint_scale)
    canvas.dock(Panel(Column([scale, *swatches], gap=0), solid=False), RIGHT, optional=True)


def tick_labels(state: State, picture: Picture, count: int) -> list[str]:
    """The values at even steps up the colour map, in the inspector's units, with digits to spare."""
    black, white = state.display_range
    shares = linear_to_srgb(srgb_to_linear(np.linspace(0, 1, count)) / 2**state.exposure)
    values = black + (white - black) * shares
    values = srgb_to_linear(values) if picture.is_linear else values * white_level(picture.pixels.dtype)
    spread = np.ptp(values)
    values[np.abs(values) < 1e-6 * spread] = 0
    digits = 3 + max(0, round(np.log10(np.abs(values).max() / spread))) if spread else 3
    return [f"{value:.0f}" if 100 <= spread < 1e6 else f"{value:.{digits}g}" for value in values.tolist()]


def range_text(display_range: tuple[float, float], picture: Picture) -> str:
    black, white = (level * white_level(picture.pixels.dtype) for level in display_range)
    return f"range {black:.6g} to {white:.6g}"


def _swatch(colour: style.Rgba, words: str) -> Row:
    patch = Graphic(_BAR[0], 0, lambda canvas, rect: canvas.fill(rect.part((rect.width, 10), LEFT), colour))
    return Row([patch, Label(words)], gap=style.GAP)


@lru_cache(maxsize=4)
def _bar(colormap: str) -> Bitmap:
    colours = quantise(palette(colormap)[::-1, None], np.uint8)
    return Bitmap(np.dstack([colours, np.full(colours.shape[:2], 255, np.uint8)]))
