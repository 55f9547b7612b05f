"""Arrows that appear when the pointer nears the window's sides, and step through the files."""

from viewer.core.geometry import Box, Point
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.app import App
from viewer.window.drawing.overlays import style
from viewer.window.state import pointer
from viewer.window.state.state import State, inside

_NEAR = 96  # These sizes are before scaling for the screen.
_BUTTON = 44


def step_at(app: App, point: Point) -> int:
    """The step that a click there takes. The target reaches beyond the button, to the window's edge."""
    step = _side(app, point)
    reach = round(_BUTTON * app.state.ui_scale / 2)
    return step if step and inside(point, _button(app.state, step).grown(reach)) else 0


def arrows(app: App) -> list[Sprite]:
    state = app.state
    if not (state.pointer and (step := _side(app, state.pointer))):
        return []
    box = _button(state, step)
    scale = state.ui_scale
    mark = style.chevron(round(20 * scale), step, style.TEXT, 2.2 * scale)
    middle = ((box.left + box.right) / 2 + step * scale, (box.top + box.bottom) / 2)
    sprites = [*style.rounded(box, box.size[0], style.PANEL), style.placed(mark, middle, (0.5, 0.5))]
    return style.faded(sprites, pointer.controls_opacity(state) * (1 if step_at(app, state.pointer) else 0.6))


def _side(app: App, point: Point) -> int:
    state = app.state
    busy = state.drag or state.lens_on or state.modes or pointer.on_divider(state, point)
    if busy or len(app.library.entries) < 2:
        return 0
    near = min(_NEAR * state.ui_scale, state.size[0] / 5)
    return (point[0] >= state.size[0] - near) - (point[0] < near)


def _button(state: State, step: int) -> Box:
    side = 2 * round(_BUTTON * state.ui_scale / 2)
    gap = style.GAP * state.ui_scale
    x = state.size[0] - gap if step > 0 else gap
    return style.box_at((side, side), (x, state.size[1] / 2), (step > 0, 0.5))
