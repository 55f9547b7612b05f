"""The one key table. It feeds the input, the help overlay, the settings and the README."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from viewer.window.input import actions, motion
from viewer.window.state import State

Bindings = Mapping[str, tuple[str, ...]]  # each action's keys

# A key is the character that it types, or one of these; either may follow "Ctrl+".
NAMED_KEYS = (
    *("Space", "Esc", "Tab", "Enter", "Backspace", "Delete", "Insert", "Left", "Right", "Up", "Down"),
    *("Home", "End", "PageUp", "PageDown", *(f"F{number}" for number in range(1, 13))),
)


@dataclass(frozen=True)
class Action:
    """One that has neither `change` nor `move` is a command, which the controller carries out by its name."""

    name: str
    keys: tuple[str, ...]
    change: Callable[[State], State] | None = None
    move: Callable[[State, float], State] | None = None  # by one step a press, and smoothly while held
    repeats: bool = False


@dataclass(frozen=True)
class Row:
    """A line of the help: actions that belong together, or a gesture of the mouse."""

    text: str
    actions: tuple[Action, ...] = ()
    gesture: str = ""

    def inputs(self, bindings: Bindings, quote: str = "{}") -> str:
        groups = [" or ".join(quote.format(key) for key in bindings[action.name]) for action in self.actions]
        return self.gesture or " / ".join(filter(None, groups))


def _row(text: str, *actions: Action) -> Row:
    return Row(text, actions)


TABLE = (
    Row("zoom about the pointer", gesture="wheel"),
    _row(
        "zoom in, out",
        Action("zoom_in", ("+", "="), move=motion.zoom_by),
        Action("zoom_out", ("-",), move=lambda s, n: motion.zoom_by(s, -n)),
    ),
    Row("pan", gesture="drag"),
    _row(
        "rotate left, right",
        Action("rotate_left", ("[",), move=lambda s, n: motion.rotate_by(s, 5 * n)),
        Action("rotate_right", ("]",), move=lambda s, n: motion.rotate_by(s, -5 * n)),
    ),
    Row("rotate", gesture="Ctrl+drag"),
    _row(
        "quarter turn right, left",
        Action("turn_right", ("r",), lambda s: motion.quarter_turn(s, -1)),
        Action("turn_left", ("R",), lambda s: motion.quarter_turn(s, 1)),
    ),
    _row(
        "tilt the top, bottom, left, right away",
        Action("tilt_up", ("w",), move=lambda s, n: motion.tilt_by(s, 5 * n, 0)),
        Action("tilt_down", ("s",), move=lambda s, n: motion.tilt_by(s, -5 * n, 0)),
        Action("tilt_left", ("a",), move=lambda s, n: motion.tilt_by(s, 0, -5 * n)),
        Action("tilt_right", ("d",), move=lambda s, n: motion.tilt_by(s, 0, 5 * n)),
    ),
    Row("tilt", gesture="right drag"),
    _row(
        "flip horizontally, vertically",
        Action("flip_horizontal", ("h",), lambda s: motion.flipped(s, "h")),
        Action("flip_vertical", ("v",), lambda s: motion.flipped(s, "v")),
    ),
    _row(
        "reset and fit, 1:1",
        Action("reset", ("0",)),
        Action("actual_size", ("1",), lambda s: motion.zoom_to(s, 1)),
    ),
    _row("lens on and off", Action("lens", ("l",), actions.toggle_lens)),
    Row("the lens's power, radius", gesture="Shift+wheel / Ctrl+wheel"),
    _row(
        "next, previous method",
        Action("next_method", ("m",), lambda s: actions.step_method(s, 1)),
        Action("previous_method", ("M",), lambda s: actions.step_method(s, -1)),
    ),
    _row("the refined method and back", Action("refined", ("z",), actions.toggle_refined)),
    _row(
        "split view, swap its sides",
        Action("split", ("c",), actions.toggle_split),
        Action("swap_sides", ("C",), actions.swap_sides),
    ),
    _row(
        "wireframe, mark the extended model's cells",
        Action("wireframe", ("t",), actions.toggle_wireframe),
        Action("marks", ("T",), actions.toggle_marks),
    ),
    _row("next file", Action("next_file", ("Right", "Space"), repeats=True)),
    _row("previous file", Action("previous_file", ("Left", "Backspace"), repeats=True)),
    _row("first, last file", Action("first_file", ("Home",)), Action("last_file", ("End",))),
    _row("keep the view across files", Action("keep_view", ("k",), actions.toggle_keep_view)),
    _row(
        "next, previous frame or page",
        Action("next_page", (".", "PageDown"), repeats=True),
        Action("previous_page", (",", "PageUp"), repeats=True),
    ),
    _row("pause an animation, slideshow", Action("pause", ("p",)), Action("slideshow", ("F5",))),
    _row("inspector", Action("inspector", ("i",), lambda s: replace(s, inspector=not s.inspector))),
    _row(
        "exposure up, down",
        Action("brighter", ("e",), move=lambda s, n: actions.expose(s, n / 2)),
        Action("darker", ("E",), move=lambda s, n: actions.expose(s, -n / 2)),
    ),
    _row(
        "black level up, down",
        Action("black_up", ("b",), move=lambda s, n: actions.move_levels(s, n / 20, 0)),
        Action("black_down", ("B",), move=lambda s, n: actions.move_levels(s, -n / 19, 0)),
    ),
    _row(
        "white level down, up",
        Action("white_down", ("x",), move=lambda s, n: actions.move_levels(s, 0, -n / 20)),
        Action("white_up", ("X",), move=lambda s, n: actions.move_levels(s, 0, n / 19)),
    ),
    _row("stretch to the values present, and back", Action("stretch", ("n",))),
    _row("open, save the view", Action("open", ("Ctrl+o",)), Action("save", ("Ctrl+s",))),
    _row("copy the command that makes this view", Action("copy_command", ("Ctrl+c",))),
    _row("full screen", Action("fullscreen", ("f", "F11"))),
    _row("help", Action("help", ("?", "F1"), lambda s: replace(s, help=not s.help))),
    _row("quit", Action("quit", ("q", "Esc"))),
)
ACTIONS = {action.name: action for row in TABLE for action in row.actions}
DEFAULT_BINDINGS: Bindings = {name: action.keys for name, action in ACTIONS.items()}


def markdown() -> str:
    """The README's table."""
    rows = (f"| {row.inputs(DEFAULT_BINDINGS, '`{}`')} | {row.text} |" for row in TABLE)
    return "\n".join(["| input | action |", "|---|---|", *rows])
