"""The details: all that the file says of itself, in a panel at the right. Other input passes through it."""

import itertools
from functools import lru_cache, partial
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.text import printable
from viewer.images.metadata.everything import sections
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions.action import Action, always, change
from viewer.window.actions.keymap import backs_out, listed_for
from viewer.window.app import App
from viewer.window.browsing.entries import Loaded
from viewer.window.drawing.overlays import fonts, labels, style, text
from viewer.window.drawing.overlays.inspector import facts
from viewer.window.measuring.latest import Latest
from viewer.window.modes import notices, toolbar
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state.state import Details, Drag, State, inside, with_mode, without_mode

_WIDTH = 380  # These sizes are before scaling for the screen.
_ROW = 19
_PADDING = 12
_NAMES = 0.42  # of the width
_MOST_ROWS = 1000  # These two bound what is laid out. A copy has everything.
_LONGEST_VALUE = 2000
_CLOSE = change("close_details", "close the details", "Esc", partial(without_mode, Details))


class _Row(NamedTuple):
    name: str = ""
    value: str | None = ""  # None for a heading


class DetailsMode(Mode):
    def __init__(self, app: App, below: Mode) -> None:
        super().__init__(app, below)
        self._found: Latest[tuple[_Row, ...]] = Latest(app.tasks)
        self._bar = toolbar.Toolbar(app, self.keymap)

    def action_for(self, chord: Chord) -> Action | None:
        if backs_out(chord, self.keymap):
            return _CLOSE
        page = self._room() - 1
        steps = {"Up": -1, "Down": 1, "PageUp": -page, "PageDown": page}
        actions = (
            change("details", "scroll", key, partial(self._scrolled, by), always) for key, by in steps.items()
        )
        overflows = len(self._lines()) > self._room()
        action = (listed_for(chord, actions) if overflows else None) or self.below.action_for(chord)
        return (
            Action("copy", "copy the details", "", self._copy) if action and action.name == "copy" else action
        )

    def click(self, chord: Chord, at: Point) -> bool:
        on_panel = chord.key == Button.LEFT and inside(at, self._box())
        return self._bar.click(chord, at) or on_panel or self.below.click(chord, at)

    def wheel(self, notch: Chord, steps: float) -> bool:
        state = self.app.state
        if not (state.pointer and inside(state.pointer, self._box())):
            return self.below.wheel(notch, steps)
        self.app.change(self._scrolled(-3 * steps, state))
        return True

    def grab(self, chord: Chord, at: Point) -> Drag | None:
        return Drag.DETAILS if inside(at, self._box()) else self.below.grab(chord, at)

    def move(self, start: Point, end: Point) -> None:
        state = self.app.state
        if state.drag is Drag.DETAILS:  # as a scrollbar's thumb goes
            self.app.change(
                self._scrolled((end[1] - start[1]) / self._box().size[1] * len(self._lines()), state)
            )
        else:
            self.below.move(start, end)

    def advance(self, now: float) -> None:
        self.below.advance(now)
        self._bar.stay_under_the_pointer()

    def shapes(self) -> list[Shape]:
        state, box, lines, room = self.app.state, self._box(), self._lines(), self._room()
        scale = state.ui_scale
        first = round(self._scroll(state))
        inner = box.grown(-round(_PADDING * scale))
        height = round(_ROW * scale)
        sprites = style.panel(box, scale, style.SOLID_PANEL)
        for place, line in enumerate(lines[first : first + room]):
            sprites += _drawn(
                line, style.box_at((inner.size[0], height), (inner.left, inner.top + place * height)), scale
            )
        if len(lines) > room:
            track = inner._replace(left=box.right - round(8 * scale), right=box.right - round(4 * scale))
            sprites += style.scrollbar(track, first, room, len(lines))
        return [
            *self.below.shapes(),
            *(sprites if lines else ()),
            *self._bar.sprites(),
            *notices.notice(state),
        ]

    def _rows(self) -> tuple[_Row, ...]:
        if (loaded := self.app.loaded) is None:
            return ()
        key = (loaded.page_key, loaded.entry.name, loaded.is_preview)
        return self._found.get(key, partial(_rows, loaded)) or ()

    def _lines(self) -> list[_Row]:
        scale = self.app.state.ui_scale
        width = self._frame().size[0] - 2 * round(_PADDING * scale)
        return _wrapped(self._rows(), width, scale, fonts.generation())

    def _frame(self) -> Box:
        """The most that the panel may take of the window."""
        state = self.app.state
        gap = round(style.GAP * state.ui_scale)
        left, right = max(gap, state.size[0] - gap - round(_WIDTH * state.ui_scale)), state.size[0] - gap
        return Box(left, gap, right, toolbar.floor(self.app, left, right) - gap)

    def _room(self) -> int:
        """The lines that show at once."""
        scale = self.app.state.ui_scale
        return max(1, (self._frame().size[1] - 2 * round(_PADDING * scale)) // round(_ROW * scale))

    def _box(self) -> Box:
        scale, frame = self.app.state.ui_scale, self._frame()
        height = min(self._room(), len(self._lines())) * round(_ROW * scale) + 2 * round(_PADDING * scale)
        return frame._replace(bottom=frame.top + height)

    def _scroll(self, state: State, lines: float = 0) -> float:
        hidden = max(0, len(self._lines()) - self._room())
        return max(0, min(hidden, min(hidden, (state.mode(Details) or Details()).scroll) + lines))

    def _scrolled(self, lines: float, state: State) -> State:
        return with_mode(state, Details(self._scroll(state, lines)))

    def _copy(self, app: App) -> None:
        lines = (f"[{name}]" if value is None else f"{name}: {value}" for name, value in self._rows())
        app.text_to_copy = "\n".join(map(printable, lines))
        app.note("copied the details")


def _rows(loaded: Loaded) -> tuple[_Row, ...]:
    metadata, path = loaded.picture.metadata, loaded.entry.source.path
    own = (
        {"name": loaded.entry.name}
        | facts(loaded)
        | {"author": metadata.author, "copyright": metadata.copyright}
    )
    own |= {"file": "", "folder": str(path.absolute().parent) if path else ""}
    found = {"File": [(name.capitalize(), value) for name, value in own.items() if value]} | sections(
        metadata
    )
    return tuple(_Row(*row) for title, rows in found.items() for row in [(title, None), *rows])


@lru_cache(maxsize=1)
def _wrapped(rows: tuple[_Row, ...], width: int, scale: float, _generation: int) -> list[_Row]:
    """The rows, broken into lines that fit, with an empty one before each heading."""
    size = round(style.LETTERS * scale)
    lines: list[_Row] = []
    for name, value in rows[:_MOST_ROWS]:
        if value is None:
            lines += [_Row(), _Row(name, None)]
            continue
        names = text.wrapped(name, size, _NAMES * width - 8 * scale, 3)
        values = text.wrapped(value[:_LONGEST_VALUE], size, (1 - _NAMES) * width, 80)
        lines += (_Row(*pair) for pair in itertools.zip_longest(names, values, fillvalue=""))
    return lines[1:]


def _drawn(line: _Row, box: Box, scale: float) -> list[Sprite]:
    if line.value is None:
        return labels.heading(line.name, box, scale)
    size, names = round(style.LETTERS * scale), _NAMES * box.size[0]
    return [
        style.placed(text.line(line.name, size, style.DIM, names - 8 * scale), box[:2]),
        style.placed(text.line(line.value, size, room=box.size[0] - names), (box.left + names, box.top)),
    ]
