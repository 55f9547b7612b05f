"""Cropping and straightening: the crop with its handles and grid, and a bar of buttons below."""

from collections.abc import Callable
from functools import partial

from viewer.core.geometry import Box, Point
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions.action import Action, always, change
from viewer.window.actions.editing import EXPORT
from viewer.window.actions.keymap import listed_for
from viewer.window.drawing.overlays import style
from viewer.window.drawing.overlays.widgets import Widget, Widgets
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import cropping
from viewer.window.state.cropping import PROPORTIONS, Crop
from viewer.window.state.export import Export
from viewer.window.state.state import Drag, State, inside

_SHADE: style.Rgba = (0, 0, 0, 150)
_GRID: style.Rgba = (255, 255, 255, 110)
_GRID_SHADOW: style.Rgba = (0, 0, 0, 60)
_FINE_GRID = 44  # These sizes are before scaling for the screen.
_HANDLE = 18
# The actions that go on working. Others would leave the picture, or change its file.
_PASSED = {
    *("crop", "straighten", "export", "turn_left", "turn_right", "flip_horizontal", "flip_vertical"),
    *("zoom_in", "zoom_out", "actual_size", "brighter", "darker", "fullscreen", "help", "menu", "quit"),
}


def _next_proportion(state: State) -> State:
    names = list(PROPORTIONS)
    return cropping.changed(
        state, proportion=names[names.index(state.required(Crop).proportion) + 1 - len(names)]
    )


def _crosswise(state: State) -> State:
    crop = state.required(Crop)
    proportion = "Original" if crop.proportion == "Free" else crop.proportion
    return cropping.changed(state, proportion=proportion, crosswise=not crop.crosswise)


class CropMode(Mode):
    def action_for(self, chord: Chord) -> Action | None:
        step = 1 if chord.shift else 0.1
        own = (
            change(
                "straighten_left",
                "anticlockwise",
                "Left [",
                partial(cropping.straightened, degrees=step),
                always,
            ),
            change(
                "straighten_right",
                "clockwise",
                "Right ]",
                partial(cropping.straightened, degrees=-step),
                always,
            ),
            change("next_proportion", "next proportion", "Tab", _next_proportion),
            change("crosswise", "swap width and height", "x", _crosswise),
            change("reset_crop", "reset", "0", cropping.reset),
            change("close_crop", "close", "Esc", cropping.closed),
            Action("export_crop", "export", "Enter", EXPORT.run),
        )
        usual = self.keymap.action(chord)
        passed = usual if usual and usual.name in _PASSED else None
        return passed if chord.ctrl or chord.alt else listed_for(chord, own) or passed

    def click(self, chord: Chord, at: Point) -> bool:
        return chord.key == Button.LEFT and (self._bar().click(at) or self.below.click(chord, at))

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        if chord.key != Button.LEFT:
            return Drag.PAN
        if inside(at, self._bar().box):
            return None
        self.app.change(cropping.gripped(self.app.state, at, rotates=chord.ctrl))
        return Drag.CROP

    def move(self, start: Point, end: Point) -> None:
        if self.app.state.drag is Drag.CROP:
            self.app.change(cropping.dragged(self.app.state, end))
        else:
            self.below.move(start, end)

    def advance(self, now: float) -> None:
        app = self.app
        app.change(cropping.kept_true(app.state))
        if app.state.mode(Crop):
            app.change(cropping.fitted_above(app.state, self._bar().box.top))

    def shapes(self) -> list[Shape]:
        state = self.app.state
        bar = () if state.mode(Export) else self._bar().sprites
        return [*_marks(state), *self.below.shapes(), *bar]

    def _bar(self) -> Widget:
        app, state = self.app, self.app.state
        crop, widgets = state.required(Crop), Widgets(state)

        def button(words: str, changed: Callable[[State], State], on: bool = False) -> Widget:
            return widgets.button(words, lambda: app.change(changed(app.state)), on)

        shapes = [
            *(
                button(name, partial(cropping.changed, proportion=name), crop.proportion == name)
                for name in PROPORTIONS
            ),
            button("Swap sides", _crosswise),
            widgets.space(),
            widgets.label("{} × {}".format(*crop.box.size), style.DIM, width=84),
        ]
        tools = [
            button("Crop", partial(cropping.changed, straightening=False), not crop.straightening),
            button("Straighten", partial(cropping.changed, straightening=True), crop.straightening),
            widgets.space(),
            button("−", partial(cropping.straightened, degrees=-0.1)),
            button("+", partial(cropping.straightened, degrees=0.1)),
            widgets.label(f" {cropping.slant(state):+.1f}°", width=52),
            button("Reset", cropping.reset),
            button("Close", cropping.closed),
            widgets.button("Export as…", partial(EXPORT.run, app), on=True),
        ]
        bottom = (state.size[0] / 2, state.size[1] - style.GAP * state.ui_scale)
        return widgets.panel(widgets.column([widgets.row(shapes), widgets.row(tools)]), bottom, (0.5, 1))


def _marks(state: State) -> list[Sprite]:
    """The shade outside the crop, its grid, its outline and its handles."""
    window, box = Box(0, 0, *state.size), cropping.in_window(state)
    left, top, right, bottom = box
    line = max(1, round(state.ui_scale))
    seen = box.overlap(window)
    if state.required(Crop).straightening:  # The grid stays still in the window while the picture turns.
        columns, rows = (range(0, side, round(_FINE_GRID * state.ui_scale)) for side in state.size)
        grid = [list(columns), list(rows)]
    else:
        grid = [[box[axis] + box.size[axis] * third // 3 for third in (1, 2)] for axis in (0, 1)]
    lines = [Box(x, top, x + line, bottom) for x in grid[0]] + [
        Box(left, y, right, y + line) for y in grid[1]
    ]
    length = min(round(_HANDLE * state.ui_scale), min(box.size) // 3)
    handles = [
        style.box_at((2 * length, 2 * length), (x, y), (0.5, 0.5))
        for x in (left, (left + right) // 2, right)
        for y in (top, (top + bottom) // 2, bottom)
    ]
    painted = [
        *((side, _SHADE) for side in style.between(window, seen if not seen.empty else Box(0, 0, 0, 0))),
        *((each.grown(line).overlap(box), _GRID_SHADOW) for each in lines),
        *((each.overlap(box), _GRID) for each in lines),
        *((side, style.TEXT) for side in style.between(box.grown(line), box)),
        *(
            (side.overlap(each), style.TEXT)
            for side in style.between(box.grown(3 * line), box)
            for each in handles
        ),
    ]
    return [
        style.filled(shown, colour) for part, colour in painted if not (shown := part.overlap(window)).empty
    ]
