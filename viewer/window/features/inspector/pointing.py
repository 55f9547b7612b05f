"""Between the pointer and the picture, through the lens and on the relief."""

import math

import numpy as np

from viewer.core.arrays import Matrix
from viewer.core.geometry import Point, clip, inverse, project
from viewer.core.view import to_output, to_picture
from viewer.rendering import relief
from viewer.rendering.appearance import Appearance
from viewer.rendering.scene import Scene
from viewer.window.view.motion import shown_view
from viewer.window.view.state import State


def point_under_pointer(state: State, scene: Scene) -> Point | None:
    """The picture's point that the pointer's pixel shows. It may lie outside the picture."""
    if state.pointer is None or (state.viewport and not clip([state.pointer], state.viewport.sides)):
        return None
    # The pointer is on a whole pixel of the screen, which shows what lies at its centre.
    (at,) = project(
        inverse(_lens_at_pointer(state)),
        [(math.floor(state.pointer[0]) + 0.5, math.floor(state.pointer[1]) + 0.5)],
    )
    if state.relief:
        return relief.point_under(_camera(state), at, scene, _appearance(state))
    return to_picture(shown_view(state), state.picture, state.size, at)


def places_of(points: list[Point], state: State, scene: Scene) -> list[Point]:
    """Where points of the picture that are near the pointer show."""
    if state.relief:
        x, y = np.transpose(points)
        x, y, _, w = _camera(state) @ (x, y, relief.lifts(scene, _appearance(state), x, y), np.ones_like(x))
        places = list(zip((x / w).tolist(), (y / w).tolist(), strict=True))
    else:
        places = project(to_output(shown_view(state), state.picture, state.size), points)
    return project(_lens_at_pointer(state), places)


def _lens_at_pointer(state: State) -> Matrix:
    within = state.lens_on and state.pointer and state.lens.holds(*state.pointer)
    return state.lens.matrix() if within else np.eye(3)


def _camera(state: State) -> Matrix:
    return relief.camera(shown_view(state), state.picture, state.size, state.relief)


def _appearance(state: State) -> Appearance:
    return Appearance(state.display_range, channel=state.channel)
