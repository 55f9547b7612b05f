"""The open crop: its keys, its drags, the marks on the picture and the bar of buttons below."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from viewer.core.framing import largest_upright, rotated_box
from viewer.core.geometry import Box, Point
from viewer.window.actions import Action, fixed_key
from viewer.window.app import App
from viewer.window.dialogs import Dialog
from viewer.window.features.crop import selection
from viewer.window.features.crop.outline import paint_dotted
from viewer.window.features.crop.selection import PROPORTIONS, Shape
from viewer.window.layers import Mode
from viewer.window.library.crops import KeptCrop
from viewer.window.settings.chords import Chord, Key, MouseButton
from viewer.window.ui import style, widgets
from viewer.window.ui.canvas import Canvas, Drag, Spot, Widget
from viewer.window.ui.rect import BOTTOM, MIDDLE, TOP, Rect
from viewer.window.ui.widgets import SPACE, Column, Label, Panel, Row, tag
from viewer.window.view import fitting, motion
from viewer.window.view.state import Fit

_SHADE: style.Rgba = (0, 0, 0, 150)
_GRID: style.Rgba = (255, 255, 255, 110)
_GRID_SHADOW: style.Rgba = (0, 0, 0, 60)
_FINE_GRID = 44
_HANDLE = 18
_SHORTEST_LINE = 12  # A shorter one has no direction to speak of.
_HINT = "Drag along a line that should be level or upright"

# The actions that go on working. Others would leave the picture, or change its file.
_PASSED = {
    *("crop", "straighten", "export", "turn_left", "turn_right", "flip_horizontal", "flip_vertical"),
    *("zoom_in", "zoom_out", "actual_size", "brighter", "darker", "fullscreen", "help", "menu", "quit"),
}


class CropTool(Mode):
    """The open crop tool. It stores every change in `App.crops`, so only Esc or Cancel drops the crop."""

    needs_one_picture = True

    def __init__(
        self, app: App, straightening: bool, shape: Shape, step: Callable[["CropTool", int], None]
    ) -> None:
        """`step` is called to go on cropping with the next picture, or the one before."""
        assert app.loaded
        self.straightening = straightening  # Every drag draws a line to level, under a fine grid.
        self.shape = shape
        self._app = app
        self._step = step
        self._entry = app.loaded.entry
        self._crop_before = app.kept_crop
        self._line: tuple[Point, Point] | None = None  # that is being drawn, in the screen's pixels
        self._crop_suits: object = None  # the picture's size and rotation, and the shape
        self._view_suits: object = None  # the same, and the room in the window

    def open(self) -> None:
        app, kept = self._app, self._crop_before
        app.open_mode(self)
        if kept:
            self.shape = Shape()
            app.change(replace(app.state, goal=kept.orienting(app.state.goal)))
        self._keep_true()
        if kept:
            app.change(replace(app.state, crop=kept.box))

    def close(self) -> None:
        self._app.close_mode(self)

    def closed(self) -> None:
        """The picture is fitted again. The rotation stays."""
        self._keep_crop()
        self._app.change(fitting.refitted(replace(self._app.state, crop=None, fit=Fit.WHOLE)))

    def escape(self) -> Callable[[], None]:
        return self._cancel

    def advance(self, now: float) -> None:
        if self._entry is not self._app.state.entry:
            self._app.close_modes()
            return
        self._keep_true()
        self._keep_crop()
        self._fit_above_the_bar()

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        step = 1 if chord.shift else 0.1
        anticlockwise, clockwise = (
            fixed_key(partial(self._rotate, by), repeats=True) for by in (step, -step)
        )
        own: dict[str, Action] = {
            Key.LEFT: anticlockwise,
            "[": anticlockwise,
            Key.RIGHT: clockwise,
            "]": clockwise,
            Key.TAB: fixed_key(lambda: self._reshape(self.shape.next())),
            "x": fixed_key(lambda: self._reshape(self.shape.swapped())),
            "0": fixed_key(self._reset),
            Key.PAGE_DOWN: fixed_key(partial(self._step, self, 1)),
            Key.PAGE_UP: fixed_key(partial(self._step, self, -1)),
            Key.ESCAPE: fixed_key(self._cancel),
            Key.ENTER: fixed_key(self._export),
        }
        if chord.key in own and not (chord.ctrl or chord.alt):
            return own[chord.key]
        return usual if usual and usual.name in _PASSED else None

    # Changes

    def _keep_crop(self) -> None:
        state, loaded = self._app.state, self._app.loaded
        if loaded is None or loaded.entry is not self._entry or state.crop is None:
            return
        if state.crop == rotated_box(state.goal, state.picture):
            self._app.crops.pop(self._entry, None)
        else:
            goal = state.goal
            self._app.crops[self._entry] = KeptCrop(
                state.crop, goal.rotate, goal.flip, state.picture, loaded.stamp
            )

    def _cancel(self) -> None:
        """Close the tool, and leave the picture with the crop that it had before, if any."""
        self.close()
        self._app.crops.pop(self._entry, None)
        if self._crop_before:
            self._app.crops[self._entry] = self._crop_before

    def _keep_true(self) -> None:
        """Keep the view flat, and take the largest crop whenever the rotation or the shape has changed."""
        state = self._app.state
        goal = replace(state.goal, tilt=(0, 0), rotate=round(state.goal.rotate, 1))
        state = replace(state, goal=goal, view=goal, lens_on=False, relief=0, relief_goal=0)
        basis = state.picture, goal.rotate, goal.flip, self.shape
        if basis != self._crop_suits:
            self._crop_suits = basis
            state = replace(state, crop=largest_upright(goal, state.picture, self.shape.ratio(state)))
        self._app.change(state)

    def _fit_above_the_bar(self) -> None:
        """Show the whole picture, unless that has been done and the user has since zoomed."""
        state = self._app.state
        canvas = Canvas(state.size, state.ui_scale)
        room = canvas.window.grown(-style.GAP)
        bottom = canvas.pixels(room.bottom - self._bar().extent(canvas, room.extent)[1])
        basis = self._crop_suits, state.size, bottom
        if basis != self._view_suits or state.fit is not Fit.NONE:
            self._view_suits = basis
            self._app.change(selection.fitted_above(state, bottom))

    def _reshape(self, shape: Shape) -> None:
        self.shape = shape
        self._keep_true()

    def _rotate(self, degrees: float) -> None:
        self._app.change(motion.rotate_by(self._app.state, degrees))
        self._keep_true()

    def _reset(self) -> None:
        self.shape, self._crop_suits, self._view_suits = Shape(), None, None
        self._rotate(-selection.slant(self._app.state))

    def _export(self) -> None:
        if export := self._app.keymap.actions.get("export"):
            export.run()

    # Drags

    def _grab(self, chord: Chord, at: Point) -> Drag:
        app = self._app
        if chord.key != MouseButton.LEFT:
            return Drag(lambda start, end: app.change(motion.panned(app.state, start, end)))
        if self.straightening or chord.ctrl:
            return Drag(lambda _, end: setattr(self, "_line", (at, end)), self._level)
        grip, ratio = selection.gripped(app.state, self._crop, at, self.shape), self.shape.ratio(app.state)

        def move(_: Point, end: Point) -> None:
            if crop := selection.dragged(app.state, grip, end, ratio):
                app.change(replace(app.state, crop=crop))

        return Drag(move)

    def _level(self) -> None:
        """Rotate so that the line that was drawn is level or upright, whichever is nearer."""
        line, self._line = self._line, None
        if line and math.dist(*line) >= _SHORTEST_LINE * self._app.state.ui_scale:
            (x0, y0), (x1, y1) = line
            self._rotate((math.degrees(math.atan2(y1 - y0, x1 - x0)) + 45) % 90 - 45)

    # Painting

    @property
    def _crop(self) -> Box:
        crop = self._app.state.crop
        assert crop is not None
        return crop

    def marks(self, canvas: Canvas) -> None:
        canvas.add(Spot(canvas.window, grab=self._grab, in_screen_pixels=True))
        _paint_crop(canvas, canvas.rect(selection.in_window(self._app.state, self._crop)), self.straightening)
        if self._line and self._app.drag:
            paint_dotted(canvas, canvas.point(self._line[0]), canvas.point(self._line[1]))

    def panels(self, canvas: Canvas) -> None:
        if self._app.mode(Dialog):
            return
        canvas.place(self._bar(), canvas.window.grown(-style.GAP).point(BOTTOM), BOTTOM)
        if self.straightening:
            canvas.dock(tag(_HINT, lines=2), TOP)

    def _bar(self) -> Panel:
        button, shape = widgets.Button, self.shape
        shapes: list[Widget] = [
            button(name, partial(self._reshape, shape._replace(proportion=name)), shape.proportion == name)
            for name in PROPORTIONS
        ]
        shapes += [
            button("Swap sides", partial(self._reshape, shape.swapped())),
            SPACE,
            Label("{} × {}".format(*self._crop.size), style.DIM, width=96),
        ]
        tools: list[Widget] = [
            button("Crop", partial(setattr, self, "straightening", False), not self.straightening),
            button("Straighten", partial(setattr, self, "straightening", True), self.straightening),
            SPACE,
            button("−", partial(self._rotate, -0.1)),
            button("+", partial(self._rotate, 0.1)),
            Label(f" {selection.slant(self._app.state):+.1f}°", width=56),
            button("Reset", self._reset),
            button("Cancel", self._cancel),
            button("Done", self.close),
        ]
        if len(self._app.library.entries) > 1:
            tools.append(button("Next", partial(self._step, self, 1)))
        if "export" in self._app.keymap.actions:
            tools.append(button("Export as…", self._export, on=True))
        return Panel(Column([Row(shapes), Row(tools)]))


def _paint_crop(canvas: Canvas, crop: Rect, fine_grid: bool) -> None:
    """The shade outside the crop, its grid, its outline and its handles."""
    window = canvas.window

    def fill(rect: Rect, colour: style.Rgba) -> None:
        canvas.fill(rect.clipped(window), colour)

    for strip in window.around(crop.clipped(window)):
        fill(strip, _SHADE)
    if fine_grid:  # It stays still in the window while the picture rotates.
        columns, rows = ([float(at) for at in range(0, round(side), _FINE_GRID)] for side in window.extent)
    else:
        columns = [crop.left + crop.width * third / 3 for third in (1, 2)]
        rows = [crop.top + crop.height * third / 3 for third in (1, 2)]
    lines = [crop._replace(left=x, width=1) for x in columns] + [crop._replace(top=y, height=1) for y in rows]
    for line in lines:
        fill(line.grown(1).clipped(crop), _GRID_SHADOW)
    for line in lines:
        fill(line.clipped(crop), _GRID)
    for strip in crop.grown(1).around(crop):
        fill(strip, style.TEXT)
    reach = 2 * min(_HANDLE, min(crop.extent) // 3)
    handles = [
        Rect.placed((reach, reach), crop.point((x, y)), MIDDLE) for x in (0, 0.5, 1) for y in (0, 0.5, 1)
    ]
    for strip in crop.grown(3).around(crop):
        for handle in handles:
            fill(strip.clipped(handle), style.TEXT)
