"""Moving the view: zooming, panning, rotating, flipping and tilting, by keys and by the mouse."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from viewer.core.geometry import Point
from viewer.window.actions import Action, Gesture, Group, Topic, stepwise
from viewer.window.app import Move
from viewer.window.feature import Feature
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui.canvas import Canvas, Drag, Spot
from viewer.window.view import fitting, motion
from viewer.window.view.state import State

_DEGREES_A_STEP = 5
_DEGREES_A_WINDOW = 160  # of tilt, for a drag across the window's shorter side


class Navigate(Feature):
    def actions(self) -> Iterator[Group]:
        jump, glide = self._jump, self._glide
        yield Group(
            Topic.EDIT,
            jump("turn_right", "Rotate right", "r", lambda state: motion.quarter_turn(state, -1)),
            jump("turn_left", "Rotate left", "R", lambda state: motion.quarter_turn(state, 1)),
            jump("flip_horizontal", "Flip horizontally", "h", lambda state: motion.flipped(state, "h")),
            jump("flip_vertical", "Flip vertically", "v", lambda state: motion.flipped(state, "v")),
        )
        yield Group(
            Topic.VIEW,
            glide("zoom_in", "Zoom in", "+ = Ctrl++ Ctrl+=", motion.zoom_by, 1),
            glide("zoom_out", "Zoom out", "- Ctrl+-", motion.zoom_by, -1),
            Action("actual_size", "Actual size", "1", self._actual_size),
            jump("fit", "Fit to window", "", motion.fit_whole),
            jump("fit_width", "Fit to width", "2", fitting.fitted_to_width),
            jump("reset", "Reset and fit", "0 Ctrl+0", _reset),
            Gesture("wheel", "Zoom about the pointer"),
            Gesture("Ctrl+wheel", "Zoom, or size the lens"),
        )
        yield Group(
            Topic.PAN,
            glide("scroll_up", "Scroll up", "Up Shift+Up", motion.scroll_by, -1),
            glide("scroll_down", "Scroll down", "Down Shift+Down", motion.scroll_by, 1),
            glide("scroll_left", "Scroll left", "Shift+Left", motion.scroll_right, -1),
            glide("scroll_right", "Scroll right", "Shift+Right", motion.scroll_right, 1),
            Gesture("drag", "Pan"),
            Gesture("Shift+wheel", "Pan sideways, or zoom the lens"),
        )
        yield Group(
            Topic.PAN,
            glide("rotate_left", "Rotate a little left", "[", motion.rotate_by, _DEGREES_A_STEP),
            glide("rotate_right", "Rotate a little right", "]", motion.rotate_by, -_DEGREES_A_STEP),
            glide("tilt_up", "Tilt the top away", "w", _tilt_about_x, _DEGREES_A_STEP),
            glide("tilt_down", "Tilt the bottom away", "s", _tilt_about_x, -_DEGREES_A_STEP),
            glide("tilt_left", "Tilt the left away", "a", _tilt_about_y, -_DEGREES_A_STEP),
            glide("tilt_right", "Tilt the right away", "d", _tilt_about_y, _DEGREES_A_STEP),
            Gesture("Ctrl+drag", "Rotate"),
            Gesture("right drag", "Tilt"),
        )

    def marks(self, canvas: Canvas) -> None:
        canvas.add(Spot(canvas.window, grab=self._grab, wheel=self._wheel, in_screen_pixels=True))

    def _jump(self, name: str, label: str, keys: str, moved: Move) -> Action:
        return Action(name, label, keys, partial(self.app.move, moved))

    def _glide(
        self, name: str, label: str, keys: str, moved: Callable[[State, float], State], by: float
    ) -> Action:
        return stepwise(
            name, label, keys, lambda steps: self.app.move(lambda state: moved(state, by * steps))
        )

    def _actual_size(self) -> None:
        about = None if self.app.over_panel else self.app.state.pointer
        self.app.move(partial(motion.actual_size, about=about))

    def _grab(self, chord: Chord, _: Point) -> Drag:
        dragged = _tilted if chord.key == MouseButton.RIGHT else _rotated if chord.ctrl else motion.panned
        return Drag(lambda start, end: self.app.move(lambda state: dragged(state, start, end)))

    def _wheel(self, notch: Chord, notches: float) -> bool:
        if notch in self.app.keymap.bound:
            return False
        self.app.move(partial(_wheeled, notch, notches, self.app.state.pointer))
        return True


def _reset(state: State) -> State:
    return replace(motion.reset(state), exposure=0, display_range=state.own_range, channel=None)


def _tilt_about_x(state: State, degrees: float) -> State:
    return motion.tilt_by(state, degrees, 0)


def _tilt_about_y(state: State, degrees: float) -> State:
    return motion.tilt_by(state, 0, degrees)


def _wheeled(notch: Chord, notches: float, pointer: Point | None, state: State) -> State:
    if notch.shift or notch.key in (MouseButton.WHEEL_LEFT, MouseButton.WHEEL_RIGHT):
        return motion.scroll_right(state, -notches)
    if fitting.scrolls(state) and not notch.ctrl:  # Many touchpads send a pinch as Ctrl and the wheel.
        return motion.scroll_by(state, -notches)
    return motion.zoom_by(state, notches, pointer)


def _tilted(state: State, start: Point, end: Point) -> State:
    rate = _DEGREES_A_WINDOW / min(state.size)
    return fitting.at_once(motion.tilt_by(state, rate * (start[1] - end[1]), rate * (end[0] - start[0])))


def _rotated(state: State, start: Point, end: Point) -> State:
    def bearing(point: Point) -> float:
        """The point's angle about the window's middle, in degrees anticlockwise."""
        return math.degrees(math.atan2(state.middle[1] - point[1], point[0] - state.middle[0]))

    return fitting.at_once(motion.rotate_by(state, (bearing(end) - bearing(start) + 180) % 360 - 180))
