"""The bar of icons at the bottom of the picture, which shows while the pointer moves."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.actions.keymap import Keymap
from viewer.window.app import App
from viewer.window.drawing.overlays import labels, style, text
from viewer.window.drawing.overlays.icons import icon
from viewer.window.drawing.overlays.widgets import Target, Widget
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import pointer
from viewer.window.state.display import zoom_text
from viewer.window.state.state import State, inside

_BUTTON = 30  # These sizes are before scaling for the screen.
_FIGURE = 54
_BETWEEN_GROUPS = 9
_PADDING = 3
_LOWEST_WINDOW = 140
_IDLE: style.Rgba = (*style.TEXT[:3], 70)


class _Button(NamedTuple):
    action: str
    icon: str  # empty for the zoom, in figures
    tip: str
    group: int
    rank: int  # A narrow window loses the highest ranks first.


_BUTTONS = (
    _Button("previous_file", "previous", "Previous", 0, 0),
    _Button("next_file", "next", "Next", 0, 0),
    _Button("gallery", "grid", "Gallery", 0, 1),
    _Button("zoom_out", "smaller", "Zoom out", 1, 4),
    _Button("actual_size", "", "Actual size", 1, 6),
    _Button("zoom_in", "larger", "Zoom in", 1, 4),
    _Button("fit", "fit", "Fit to window", 1, 2),
    _Button("turn_right", "rotate", "Rotate right", 2, 2),
    _Button("enhance", "sparkle", "Enhance", 2, 1),
    _Button("crop", "crop", "Crop and straighten", 2, 5),
    _Button("export", "export", "Export as", 2, 5),
    _Button("details", "information", "Details", 3, 3),
    _Button("fullscreen", "expand", "Full screen", 3, 1),
)


class _Layout(NamedTuple):
    box: Box
    buttons: dict[_Button, Box]


class Toolbar:
    def __init__(self, app: App, keymap: Keymap) -> None:
        self._app = app
        self._keymap = keymap

    @property
    def shows(self) -> bool:
        return self._has_a_place and pointer.controls_opacity(self._app.state) > 0

    @property
    def height(self) -> int:
        return box_of(self._app.state).size[1]

    def holds(self, point: Point | None) -> bool:
        return bool(point and self.shows and inside(point, box_of(self._app.state)))

    def click(self, chord: Chord, at: Point) -> bool:
        return chord.key == Button.LEFT and self.holds(at) and _widget(self._app, self._keymap).click(at)

    def stay_under_the_pointer(self) -> None:
        """Call at each turn. A pointer that rests on the bar counts as moving, so the bar does not fade."""
        state = self._app.state
        if state.pointer and self._has_a_place and inside(state.pointer, box_of(state)):
            self._app.change(replace(state, pointer_moved_at=state.time))

    def sprites(self) -> list[Sprite]:
        sprites = _widget(self._app, self._keymap).sprites if self.shows else ()
        return style.faded(list(sprites), pointer.controls_opacity(self._app.state))

    @property
    def _has_a_place(self) -> bool:
        state = self._app.state
        wanted = _is_wanted(self._app) and math.isfinite(state.pointer_moved_at)
        return wanted and self._app.loaded is not None and not (state.drag or state.lens_on)


def _widget(app: App, keymap: Keymap) -> Widget:
    """The bar, with the button under the pointer lit and named."""
    state, scale = app.state, app.state.ui_scale
    layout = _layout(state)
    sprites = style.panel(layout.box, scale)
    targets = []
    group = 0
    for button, box in layout.buttons.items():
        action = keymap.actions[button.action]
        idle = button.action.endswith("_file") and len(app.library.entries) < 2
        if button.group != group:
            group = button.group
            middle = (box.left - _BETWEEN_GROUPS * scale / 2, (box.top + box.bottom) / 2)
            sprites.append(
                style.filled(style.box_at((round(scale), box.size[1] // 2), middle, (0.5, 0.5)), style.RULE)
            )
        if state.pointer and inside(state.pointer, box) and not idle:
            sprites += style.rounded(box, 5 * scale, style.HIGHLIGHT)
            above = ((box.left + box.right) / 2, layout.box.top - 4 * scale)
            sprites += labels.tooltip(button.tip, next(iter(keymap.keys(action.name)), ""), state, above)
        sprites.append(
            _face(button, box, _IDLE if idle else style.ACCENT if action.is_on(app) else style.TEXT, state)
        )
        targets.append(Target(box, partial(app.perform, partial(action.run, app))))
    return Widget(layout.box, sprites, targets)


def box_of(state: State) -> Box:
    return _layout(state).box


def floor(app: App, left: float, right: float) -> int:
    """The lowest row that a panel between these columns may reach, to keep clear of the bar's place."""
    bar = box_of(app.state)
    in_the_way = _is_wanted(app) and left < bar.right and right > bar.left
    return bar.top + round(style.GAP * app.state.ui_scale / 2) if in_the_way else app.state.size[1]


def _is_wanted(app: App) -> bool:
    return app.settings.toolbar and app.state.size[1] >= _LOWEST_WINDOW * app.state.ui_scale


def _layout(state: State) -> _Layout:
    """The bar's place, with as many buttons as the window's width holds."""
    side, figure, between, padding, gap = (
        round(length * state.ui_scale) for length in (_BUTTON, _FIGURE, _BETWEEN_GROUPS, _PADDING, style.GAP)
    )
    for rank in range(max(button.rank for button in _BUTTONS), -1, -1):
        spans = {}
        x = group = 0
        for button in (each for each in _BUTTONS if each.rank <= rank):
            left = x + between * (button.group != group)
            x, group = left + (side if button.icon else figure), button.group
            spans[button] = left, x
        if x + 2 * padding <= state.size[0]:
            break
    row = style.box_at((x, side), (state.size[0] / 2, state.size[1] - gap - padding), (0.5, 1))
    boxes = {button: row._replace(left=row.left + a, right=row.left + b) for button, (a, b) in spans.items()}
    return _Layout(row.grown(padding), boxes)


def _face(button: _Button, box: Box, colour: style.Rgba, state: State) -> Sprite:
    if button.icon:
        bitmap = icon(button.icon, state.ui_scale, colour)
    else:
        bitmap = text.line(zoom_text(state), round(style.SMALL_LETTERS * state.ui_scale), colour)
    corner = (box.left + (box.size[0] - bitmap.size[0]) // 2, box.top + (box.size[1] - bitmap.size[1]) // 2)
    return style.placed(bitmap, corner)
