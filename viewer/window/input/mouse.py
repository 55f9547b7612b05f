"""From buttons and movement to clicks, double clicks and drags, for the top mode."""

import math
from dataclasses import replace
from typing import NamedTuple

from viewer.core.geometry import Point
from viewer.window.app import App
from viewer.window.modes.mode import Mode
from viewer.window.modes.stack import ModeStack
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import motion, pointer

_SLACK = 4  # how far the pointer may stray during a click, before scaling for the screen
_DOUBLE_CLICK = 0.4  # seconds


class _Press(NamedTuple):
    chord: Chord
    at: Point
    time: float
    mode: Mode  # that was on top


class Mouse:
    """Turns presses into clicks and drags. A button that comes up where it went down is a click."""

    def __init__(self, app: App, modes: ModeStack) -> None:
        self._app = app
        self._modes = modes
        self._down: _Press | None = None
        self._last_click: _Press | None = None
        self._wheel_left = 0.0  # of a notch, from a touchpad

    def press(self, chord: Chord) -> None:
        state = self._app.state
        if chord.key in (Button.BACK, Button.FORWARD):
            self._modes.send(chord)
        elif state.pointer and not self._down:
            self._down = _Press(chord, state.pointer, state.time, self._modes.top)

    def release(self, button: str) -> None:
        down, state = self._down, self._app.state
        if down is None or down.chord.key != button:
            return
        self._down = None
        self._app.change(replace(state, drag=None))
        if not state.drag:
            self._click(down)

    def move(self, point: Point) -> None:
        app, down, mode = self._app, self._down, self._modes.top
        last = app.state.pointer or point
        app.change(pointer.moved(app.state, point))
        if down and not app.state.drag and math.dist(down.at, point) > _SLACK * app.state.ui_scale:
            drag = mode.grab(down.chord, down.at)  # It may change the state.
            app.change(replace(app.state, drag=drag))
            last = down.at
        if last != point or not app.state.drag:
            mode.move(last, point)

    def wheel(
        self, sideways: float, steps: float, ctrl: bool = False, alt: bool = False, shift: bool = False
    ) -> None:
        """Send a turn of the wheel to the top mode. A mostly sideways one pans; drift does nothing."""
        if shift and not steps:
            steps = sideways  # macOS turns the wheel sideways while Shift is down.
        if abs(sideways) > abs(steps):
            if not self._app.state.modes:
                self._app.move(lambda state: motion.scroll_right(state, -sideways))
            return
        notch = Chord(Button.WHEEL_UP if steps > 0 else Button.WHEEL_DOWN, ctrl, alt, shift)
        if steps and not self._modes.top.wheel(notch, steps):
            whole, self._wheel_left = divmod(self._wheel_left + min(abs(steps), 20), 1)
            for _ in range(int(whole)):
                self._modes.send(notch)

    def _click(self, click: _Press) -> None:
        first = self._last_click
        double = first is not None and self._follows(first, click)
        # The second half of a double click must not land on what the first uncovered.
        stray = first is not None and double and first.mode is not click.mode
        self._last_click = click if click.chord.key == Button.LEFT and (stray or not double) else None
        if stray or self._modes.top.click(click.chord, click.at):
            return
        if not (double and self._modes.send(click.chord._replace(key=Button.DOUBLE_CLICK))):
            self._modes.send(click.chord)

    def _follows(self, first: _Press, second: _Press) -> bool:
        near = math.dist(first.at, second.at) <= 2 * _SLACK * self._app.state.ui_scale
        return near and first.chord == second.chord and second.time - first.time < _DOUBLE_CLICK
