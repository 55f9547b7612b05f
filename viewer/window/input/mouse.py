"""From buttons and movement to clicks and drags, and to whatever lies under the pointer."""

import math
from dataclasses import dataclass, replace

from viewer.core.geometry import Point
from viewer.window.drawing.overlays import arrows
from viewer.window.input.dispatch import Dispatcher
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import gallery, pointer
from viewer.window.state.state import Drag
from viewer.window.viewer import Viewer

_SLACK = 4  # how far the pointer may stray during a click, before scaling for the screen
_DOUBLE_CLICK = 0.4  # seconds
_SCROLLBAR = 14  # how near the gallery's right edge a press takes hold of it
_HELP_ROWS = 3  # for a notch of the wheel
_SIDE_BUTTONS = (Button.BACK, Button.FORWARD)


@dataclass(frozen=True)
class _Press:
    chord: Chord
    at: Point
    time: float


class Mouse:
    """A button that comes up where it went down is a click, and is looked up as a key is."""

    def __init__(self, viewer: Viewer, dispatcher: Dispatcher) -> None:
        self._viewer = viewer
        self._dispatcher = dispatcher
        self._down: _Press | None = None
        self._last_click: _Press | None = None
        # The second half of a double click must not land on what the first opened.
        self._quiet_until = -math.inf
        self._wheel_left = 0.0  # of a step, from a touchpad

    def press(self, chord: Chord) -> None:
        state = self._viewer.state
        if chord.key in _SIDE_BUTTONS:
            self._dispatcher.send(chord)
        elif state.pointer and not self._down:
            self._down = _Press(chord, state.pointer, state.time)

    def release(self, button: str) -> None:
        down = self._down
        state = self._viewer.state
        if down is None or down.chord.key != button:
            return
        self._down = None
        self._viewer.state = replace(state, drag=None)
        if not state.drag:
            self._click(down)

    def move(self, point: Point) -> None:
        viewer = self._viewer
        down = self._down
        last = viewer.state.pointer or point
        viewer.state = pointer.moved(viewer.state, point)
        if viewer.state.menu:
            from viewer.window.input import menu

            viewer.state = menu.hovered(viewer.state, self._dispatcher.keymap)
            return
        if down and not viewer.state.drag and math.dist(down.at, point) > _SLACK * viewer.state.ui_scale:
            viewer.state = replace(viewer.state, drag=self._drag_of(down))
            last = down.at
        if viewer.state.drag is Drag.SCROLLBAR:
            viewer.state = gallery.scrolled_to(viewer.state, point[1])
        elif viewer.state.drag is Drag.GALLERY:
            rows = (last[1] - point[1]) / gallery.GalleryLayout.of(viewer.state).cell[1]
            viewer.state = gallery.at_once(gallery.scrolled(viewer.state, rows))
        elif viewer.state.drag and last != point:
            viewer.change(pointer.dragged(viewer.state, last, point))

    def wheel(
        self, sideways: float, steps: float, ctrl: bool = False, alt: bool = False, shift: bool = False
    ) -> None:
        """Sideways drift does nothing."""
        viewer = self._viewer
        if shift and not steps:
            steps = sideways  # macOS turns the wheel sideways while Shift is down.
        if not steps:
            return
        state = viewer.state
        notch = Chord(Button.WHEEL_UP if steps > 0 else Button.WHEEL_DOWN, ctrl, alt, shift)
        is_bound = notch in self._dispatcher.keymap.bound and not state.gallery
        if state.menu or state.help or is_bound:
            for _ in range(self._whole_steps(steps * (_HELP_ROWS if state.help and not is_bound else 1))):
                self._dispatcher.send(notch)
        elif state.gallery and ctrl:
            larger = self._whole_steps(steps)
            viewer.state = gallery.resized_thumbnails(state, larger if steps > 0 else -larger)
        elif state.gallery:
            viewer.state = gallery.scrolled(state, -steps / 2)
        else:
            viewer.change(pointer.wheel(state, steps, shift, ctrl))

    def _whole_steps(self, steps: float) -> int:
        whole, self._wheel_left = divmod(self._wheel_left + min(abs(steps), 20), 1)
        return int(whole)

    def _drag_of(self, down: _Press) -> Drag:
        state = self._viewer.state
        if state.gallery:
            return Drag.SCROLLBAR if self._on_scrollbar(down.at) else Drag.GALLERY
        if down.chord.key == Button.RIGHT:
            return Drag.TILT
        if down.chord.ctrl:
            return Drag.ROTATE
        return Drag.DIVIDER if pointer.on_divider(state, down.at) else Drag.PAN

    def _on_scrollbar(self, point: Point) -> bool:
        return point[0] >= self._viewer.state.size[0] - _SCROLLBAR * self._viewer.state.ui_scale

    def _click(self, click: _Press) -> None:
        viewer = self._viewer
        state = self._viewer.state
        last = self._last_click
        self._last_click = None
        left = click.chord == Chord(Button.LEFT)
        if state.menu or (left and state.help):
            self._dispatcher.send(click.chord)
        elif left and click.time < self._quiet_until:
            pass
        elif state.gallery:
            self._click_in_gallery(click, left)
        elif left and (step := arrows.step_at(viewer, click.at)):
            viewer.state = replace(state, pointer_moved_at=state.time)
            viewer.step(step)
        elif last and self._follows(last, click):
            if not self._dispatcher.send(click.chord._replace(key=Button.DOUBLE_CLICK)):
                self._dispatcher.send(click.chord)
        else:
            self._last_click = click if click.chord.key == Button.LEFT else None
            self._dispatcher.send(click.chord)

    def _follows(self, first: _Press, second: _Press) -> bool:
        near = math.dist(first.at, second.at) <= 2 * _SLACK * self._viewer.state.ui_scale
        return near and first.chord == second.chord and second.time - first.time < _DOUBLE_CLICK

    def _click_in_gallery(self, click: _Press, left: bool) -> None:
        """A click chooses a thumbnail, and one on the chosen thumbnail shows its picture."""
        viewer = self._viewer
        state = self._viewer.state
        assert state.gallery
        index = gallery.GalleryLayout.of(state).index_at(state.gallery, click.at)
        if left and self._on_scrollbar(click.at):
            viewer.state = gallery.scrolled_to(state, click.at[1])
        elif left and index == state.gallery.selected:
            self._quiet_until = click.time + _DOUBLE_CLICK
            viewer.open_selected()
        elif index is not None:  # It does not scroll, so that a second click finds the same one.
            viewer.state = replace(state, gallery=state.gallery._replace(selected=index))
        if not left:
            self._dispatcher.send(click.chord)
