"""The small map in the corner, which shows what part of a magnified picture the window holds."""

from dataclasses import replace
from functools import partial

import numpy as np
from PIL import Image

from viewer.core.geometry import Box, Point, clip, inverse, project
from viewer.core.pixels import Size
from viewer.core.view import View, natural_size, to_output
from viewer.images.picture import shown_bytes
from viewer.images.recolour import in_profile
from viewer.images.turn import turned
from viewer.rendering.gpu.shapes import Bitmap, Sprite
from viewer.window.app import App
from viewer.window.browsing.entries import Loaded
from viewer.window.browsing.thumbnails import on_checkerboard
from viewer.window.drawing.overlays import inspector, style
from viewer.window.measuring.latest import Latest
from viewer.window.modes import toolbar
from viewer.window.state import fitting
from viewer.window.state.state import Fit, State

_SIDE = 150  # These sizes are before scaling for the screen.
_SMALLEST_SIDE = 48
_BORDER = 4
_SMALLEST_MARK = 5
_SAMPLES = 3  # at least, along each axis of the map's pixel
_SHADE: style.Rgba = (0, 0, 0, 130)


class Overview:
    def __init__(self, app: App) -> None:
        self._app = app
        self._bitmaps: Latest[Bitmap] = Latest(app.tasks)

    def box(self) -> Box | None:
        """Where the map's picture lies. None if nearly all of the picture shows, or there is no room."""
        state = self._app.state
        side = _side(state)
        zoomed_in = state.goal.zoom > 1.1 * fitting.fit(state.goal, state.picture, state.size).zoom
        if not zoomed_in or side < _SMALLEST_SIDE * state.ui_scale:
            return None
        size = natural_size(_view(state), state.picture)
        margin = round((style.GAP + _BORDER) * state.ui_scale)
        right = state.size[0] - margin
        bottom = toolbar.floor(self._app, right - size[0] - margin, right) - margin
        covered = state.inspector and right - size[0] < margin + inspector.WIDTH * state.ui_scale
        return None if covered else style.box_at(size, (right, bottom), (1, 1))

    def sprites(self) -> list[Sprite]:
        state, loaded, box = self._app.state, self._app.loaded, self.box()
        if not (loaded and box):
            return []
        view, scale = _view(state), state.ui_scale
        bitmap = self._bitmaps.get(
            (loaded.page_key, view), partial(_small, loaded, view, box.size), stand_in=False
        )
        if bitmap is None:
            return []
        seen = _seen(state, box)
        line = round(scale)
        return [
            *style.panel(box.grown(round(_BORDER * scale)), scale),
            Sprite(bitmap, box),
            *(style.filled(strip, _SHADE) for strip in style.between(box, seen.overlap(box))),
            *(style.filled(strip, style.ACCENT) for strip in style.between(seen.grown(line), seen)),
        ]

    def centred_on(self, point: Point) -> State:
        """The state with that point of the map in the middle of the window."""
        state, box = self._app.state, self.box()
        if box is None:
            return state
        on_map = (min(max(point[0] - box.left, 0), box.size[0]), min(max(point[1] - box.top, 0), box.size[1]))
        (center,) = project(inverse(to_output(_view(state), state.picture, box.size)), [on_map])
        return replace(state, goal=replace(state.goal, center=center), anchor=None, fit=Fit.NONE)


def _side(state: State) -> float:
    return min(_SIDE * state.ui_scale, min(state.size) / 4)


def _view(state: State) -> View:
    """The view that the map has of the picture: whole, flipped as it is, and at the nearest quarter turn."""
    return View(
        _side(state) / max(state.picture), round(state.goal.rotate / 90) % 4 * 90, flip=state.goal.flip
    )


def _seen(state: State, box: Box) -> Box:
    """The box on the map around what the window shows, enlarged if it would be too small to find."""
    sides = np.array(Box(0, 0, *state.size).sides) @ to_output(state.view, state.picture, state.size)
    part = clip(Box(0, 0, *state.picture).corners, sides.tolist()) or [(0, 0)]
    around = Box.around(project(to_output(_view(state), state.picture, box.size), part))
    around = around.overlap(Box(0, 0, *box.size))
    least = round(_SMALLEST_MARK * state.ui_scale)
    middle = (box.left + (around.left + around.right) / 2, box.top + (around.top + around.bottom) / 2)
    return style.box_at((max(least, around.size[0]), max(least, around.size[1])), middle, (0.5, 0.5))


def _small(loaded: Loaded, view: View, size: Size) -> Bitmap:
    picture = loaded.picture
    step = max(1, max(picture.pixels.shape[:2]) // (_SAMPLES * max(size)))
    picture = replace(picture, pixels=turned(picture.pixels[::step, ::step], view), restorable=None)
    sampled = shown_bytes(in_profile(picture, loaded.monitor))
    return on_checkerboard(Image.fromarray(sampled).resize(size, Image.Resampling.LANCZOS))
