"""From buttons and movement to clicks, double clicks and drags, for the spots under the pointer."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from viewer.core.geometry import Point
from viewer.window.app import App
from viewer.window.input.keyboard import Send
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui.canvas import Canvas, Drag, Spot

STILL = 2  # seconds without movement after which the controls go, as the pointer does in full screen
_SLACK = 4  # logical pixels that the pointer may stray during a click
_DOUBLE_CLICK = 0.4  # seconds
_MOST_NOTCHES = 20  # that one event may send as keys


class _Press(NamedTuple):
    chord: Chord
    at: Point
    time: float
    top: object  # the mode or the screen that was on top


class Mouse:
    """Points are in the screen's pixels. A button that comes up where it went down is a click."""

    def __init__(self, app: App, send: Send, paint: Callable[[], Canvas]) -> None:
        self.on_screen: Canvas | None = None  # what was last drawn, which is good enough to hover over
        self._app = app
        self._send = send
        self._paint = paint
        self._down: _Press | None = None
        self._dragged = False  # since the button went down
        self._unit = 1.0  # the screen's pixels to one of the drag's
        self._last_click: _Press | None = None
        # The fraction of a notch that a touchpad has scrolled, and that is not yet used.
        self._part_notch = 0.0

    def press(self, chord: Chord) -> None:
        app = self._app
        app.touched = True
        if chord.key in (MouseButton.BACK, MouseButton.FORWARD):
            self._send(chord, False)
        elif app.state.pointer and not self._down:
            top = app.modes[-1] if app.modes else app.screen
            self._down, self._dragged = _Press(chord, app.state.pointer, app.state.time, top), False

    def release(self, button: str) -> None:
        down, drag = self._down, self._app.drag
        if down is None or down.chord.key != button:
            return
        self._down = self._app.drag = None
        if drag:
            drag.drop()
        elif not self._dragged:
            self._click(down)

    def move(self, point: Point) -> None:
        app, down = self._app, self._down
        last = app.state.pointer or point
        app.change(replace(app.state, pointer=point, lens=replace(app.state.lens, x=point[0], y=point[1])))
        app.controls.show(app.state.time, STILL)
        if down and not self._dragged and math.dist(down.at, point) > _SLACK * app.state.ui_scale:
            self._grab(down)
            last = down.at
        if app.drag is None:
            self._hover(point)
        elif last != point:
            app.drag.move(_divided(last, self._unit), _divided(point, self._unit))

    def cross(self, point: Point | None) -> None:
        """The pointer has entered the window, or left it.

        The lens does not move, since a window that opens under the pointer reports this too.
        """
        if not self._app.drag:
            self._app.change(replace(self._app.state, pointer=point))

    def wheel(
        self, left: float, up: float, ctrl: bool = False, alt: bool = False, shift: bool = False
    ) -> None:
        """Scroll by so many notches.

        Only the larger axis counts, so a touchpad's drift does nothing.
        """
        app = self._app
        app.touched = True
        if shift and not up:
            left, up = 0, left  # macOS scrolls sideways while Shift is down.
        if abs(left) > abs(up):
            notches, key = left, MouseButton.WHEEL_LEFT if left > 0 else MouseButton.WHEEL_RIGHT
        else:
            notches, key = up, MouseButton.WHEEL_UP if up > 0 else MouseButton.WHEEL_DOWN
        notch = Chord(key, ctrl, alt, shift)
        spots = self._paint().spots_at(app.state.pointer or app.state.middle) if notches else []
        if not any(spot.wheel and spot.wheel(notch, notches) for spot in spots):
            whole, self._part_notch = divmod(self._part_notch + min(abs(notches), _MOST_NOTCHES), 1)
            for _ in range(int(whole)):
                self._send(notch, False)

    def _hover(self, point: Point) -> None:
        spots = self.on_screen.spots_at(point) if self.on_screen else []
        self._app.over_panel = any(spot.solid for spot in spots)
        for spot in spots:
            if spot.hover:
                spot.hover()
            if spot.hover or spot.solid:
                return

    def _grab(self, down: _Press) -> None:
        """Begin a drag, if a spot under the press has a use for one. If none has, it may still be a click."""
        for spot in self._paint().spots_at(down.at):
            self._unit = self._unit_of(spot)
            drag: Drag | None = spot.grab and spot.grab(down.chord, _divided(down.at, self._unit))
            if drag:
                self._app.drag, self._dragged = drag, True
            if drag or spot.solid:
                return

    def _click(self, click: _Press) -> None:
        first = self._last_click
        double = first is not None and self._follows(first, click)
        # The second half of a double click must not land on what the first uncovered.
        stray = first is not None and double and first.top is not click.top
        self._last_click = click if click.chord.key == MouseButton.LEFT and (stray or not double) else None
        if stray or self._click_a_spot(click):
            return
        if not (double and self._send(click.chord._replace(key=MouseButton.DOUBLE_CLICK), False)):
            self._send(click.chord, False)

    def _click_a_spot(self, click: _Press) -> bool:
        for spot in self._paint().spots_at(click.at):
            if spot.click and spot.click(click.chord, _divided(click.at, self._unit_of(spot))):
                return True
            if spot.solid:
                return click.chord.key == MouseButton.LEFT
        return False

    def _unit_of(self, spot: Spot) -> float:
        return 1 if spot.in_screen_pixels else self._app.state.ui_scale

    def _follows(self, first: _Press, second: _Press) -> bool:
        near = math.dist(first.at, second.at) <= 2 * _SLACK * self._app.state.ui_scale
        return near and first.chord == second.chord and second.time - first.time < _DOUBLE_CLICK


def _divided(point: Point, unit: float) -> Point:
    return point[0] / unit, point[1] / unit
