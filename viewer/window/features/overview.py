"""The small map in the corner, which shows what part of a magnified picture the window holds."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from viewer.core.geometry import Box, Point, clip, inverse, project
from viewer.core.pixels import Size
from viewer.core.view import View, natural_size, to_output
from viewer.rendering.gpu.shapes import Bitmap
from viewer.window.app import App
from viewer.window.background import Latest
from viewer.window.feature import Feature
from viewer.window.library.entries import Loaded
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui import bitmaps, style
from viewer.window.ui.canvas import Canvas, Drag, Spot
from viewer.window.ui.rect import BOTTOM_RIGHT, MIDDLE, Rect
from viewer.window.ui.widgets import Graphic, Panel
from viewer.window.view import fitting
from viewer.window.view.state import Fit, State

_SIDE = 150
_SMALLEST_SIDE = 48
_BORDER = 4
_SMALLEST_MARK = 5
_SAMPLES = 3  # at least, along each axis of the map's pixel
_SHADE: style.Rgba = (0, 0, 0, 130)


class Overview(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._bitmaps: Latest[Bitmap] = Latest(app.tasks)

    def panels(self, canvas: Canvas) -> None:
        app, state, loaded = self.app, self.app.state, self.app.loaded
        if (
            not (app.settings.map and state.fit is Fit.NONE and loaded and app.document.has_shown)
            or app.modes
        ):
            return
        side = min(_SIDE, min(canvas.window.extent) / 4)
        zoomed_in = state.goal.zoom > 1.1 * _fitting_zoom(
            state.goal.rotate, state.goal.tilt, state.picture, state.room
        )
        if side < _SMALLEST_SIDE or not zoomed_in:
            return
        # The map has all of the picture, flipped as it is, and at the nearest quarter turn.
        quarters = round(state.goal.rotate / 90) % 4
        view = View(canvas.pixels(side) / max(state.picture), 90 * quarters, flip=state.goal.flip)
        size = natural_size(view, state.picture)
        playing = app.document.player is not None and app.document.player.playing
        key = loaded.key._replace(page=None) if playing else loaded.key
        if bitmap := self._bitmaps.get((key, view), partial(_small, loaded, view, size), stand_in=False):
            drawing = Graphic(*canvas.point(size), partial(self._paint, bitmap, view))
            canvas.dock(Panel(drawing, padding=(_BORDER, _BORDER), solid=False), BOTTOM_RIGHT, optional=True)

    def _paint(self, bitmap: Bitmap, view: View, canvas: Canvas, rect: Rect) -> None:
        app = self.app
        rect = canvas.rect(canvas.box(rect))
        seen = canvas.rect(_seen(app.state, view, bitmap.size))
        extent = max(_SMALLEST_MARK, seen.width), max(_SMALLEST_MARK, seen.height)
        seen = seen._replace(left=rect.left + seen.left, top=rect.top + seen.top).part(extent, MIDDLE)
        canvas.image(bitmap, rect)
        for strip in rect.around(seen.clipped(rect)):
            canvas.fill(strip, _SHADE)
        for strip in seen.grown(1).around(seen):
            canvas.fill(strip, style.ACCENT)

        def centred_on(point: Point) -> State:
            x, y, _, _ = Rect(*point, 0, 0).clipped(rect)
            on_map = (x - rect.left) * canvas.scale, (y - rect.top) * canvas.scale
            (center,) = project(inverse(to_output(view, app.state.picture, bitmap.size)), [on_map])
            return replace(app.state, goal=replace(app.state.goal, center=center), anchor=None, fit=Fit.NONE)

        def click(chord: Chord, at: Point) -> bool:
            if chord == Chord(MouseButton.LEFT):
                app.change(centred_on(at))
            return chord == Chord(MouseButton.LEFT)

        def grab(chord: Chord, _: Point) -> Drag | None:
            drag = Drag(lambda _, end: app.change(fitting.at_once(centred_on(end))))
            return drag if chord == Chord(MouseButton.LEFT) else None

        canvas.add(Spot(rect, click=click, grab=grab, solid=True))


@lru_cache(maxsize=1)
def _fitting_zoom(rotate: float, tilt: Point, picture: Size, room: Size) -> float:
    return fitting.fit(View(rotate=rotate, tilt=tilt), picture, room).zoom


def _seen(state: State, view: View, size: Size) -> Box:
    """The box on the map around what the window shows."""
    sides = np.array(Box(0, 0, *state.room).sides) @ to_output(state.view, state.picture, state.room)
    part = clip(Box(0, 0, *state.picture).corners, sides.tolist()) or [(0, 0)]
    return Box.around(project(to_output(view, state.picture, size), part)).overlap(Box(0, 0, *size))


def _small(loaded: Loaded, view: View, size: Size) -> Bitmap:
    from PIL import Image

    from viewer.images.orientation import rotated_and_flipped
    from viewer.images.picture import shown_bytes
    from viewer.images.recolour import in_profile

    picture = loaded.picture
    step = max(1, max(picture.pixels.shape[:2]) // (_SAMPLES * max(size)))
    picture = replace(
        picture, pixels=rotated_and_flipped(picture.pixels[::step, ::step], view), restorable=None
    )
    sampled = shown_bytes(in_profile(picture, loaded.monitor))
    return bitmaps.on_checkerboard(Image.fromarray(sampled).resize(size, Image.Resampling.LANCZOS))
