"""Modes that ask a question: one panel in the middle of the window, which takes all the input."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from viewer.core.workers import Lane
from viewer.window.actions import Action, fixed_key
from viewer.window.app import App
from viewer.window.layers import Mode
from viewer.window.settings.chords import Chord, Key
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas, Widget
from viewer.window.ui.line import Line, edited
from viewer.window.ui.widgets import Button, Column, Label, Panel, Row, TextField

_MOST_HINTS = 6
_LONGEST_PASTE = 4096


class Dialog(Mode):
    """A panel that asks a question. A subclass supplies `rows`, and `action_for` for its keys."""

    modal = True

    def __init__(self, app: App) -> None:
        self.app = app

    def rows(self) -> Sequence[Widget]:
        raise NotImplementedError

    def close(self) -> None:
        self.app.close_mode(self)

    def escape(self) -> Callable[[], None]:
        return self.close

    def panels(self, canvas: Canvas) -> None:
        if self.app.modes[-1] is self:  # It is hidden while a further question lies on top.
            canvas.centre(Panel(Column(self.rows())))


class Prompt(Dialog):
    """Asks for a line of text. Enter closes it, and then calls `accept` with the text."""

    takes_text = True

    def __init__(
        self, app: App, title: str, line: Line, accept: Callable[[str], object], verb: str, hint: str = ""
    ) -> None:
        super().__init__(app)
        self.line = line
        self._title = title
        self._accept = accept
        self._verb = verb  # on its button
        self._hints = [hint] if hint else []  # lines under the text, until that changes

    def rows(self) -> list[Widget]:
        buttons = Row([Button(self._verb, self._finish, on=True), Button("Cancel", self.close)])
        return [
            Label(self._title),
            TextField(self.line),
            *(Label(hint, style.DIM) for hint in self._hints),
            buttons,
        ]

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        """No key reaches the picture, except that a chord with Ctrl may still quit."""
        if chord == Chord("v", ctrl=True):
            return fixed_key(self._paste)
        if chord.ctrl and not chord.alt and usual and usual.name == "quit":
            return usual
        if chord.key in (Key.ENTER, Key.ESCAPE):
            return fixed_key(self._finish if chord.key == Key.ENTER else self.close)
        return fixed_key(lambda: self._show(edited(self.line, chord)), repeats=True)

    def _show(self, line: Line, hints: Sequence[str] = ()) -> None:
        self.line, self._hints = line, list(hints)

    def _finish(self) -> None:
        if self.line.text.strip():
            self.close()
            self._accept(self.line.text)

    def _paste(self) -> None:
        from viewer.window.platform import clipboard

        def insert(text: str) -> None:
            first_line = "".join(text.splitlines()[:1])
            self._show(self.line.with_typed(first_line[:_LONGEST_PASTE]))

        self.app.tasks.run(clipboard.paste_text, insert, lane=Lane.IO)


class PathPrompt(Prompt):
    """Asks for a path, which Tab completes. A relative one starts from `folder`."""

    def __init__(
        self,
        app: App,
        title: str,
        line: Line,
        accept: Callable[[str], object],
        verb: str,
        folder: Path,
        only_folders: bool = False,
        hint: str = "",
    ) -> None:
        super().__init__(app, title, line, accept, verb, hint)
        self._folder = folder
        self._only_folders = only_folders

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        return fixed_key(self._complete) if chord == Chord(Key.TAB) else super().action_for(chord, usual)

    def _complete(self) -> None:
        """Lengthen the path as far as the disk allows, and list the ways that it could go on."""
        from viewer.window.files.typed_paths import completed

        typed = self.line.text

        def found(completion: tuple[str, list[str]]) -> None:
            longer, names = completion
            if self.line.text == typed:  # Typing may have gone on.
                self._show(Line.at_end(longer), self._hints_for(names))

        self.app.tasks.run(partial(completed, typed, self._folder, self._only_folders), found, lane=Lane.IO)

    def _hints_for(self, names: list[str]) -> list[str]:
        if not names:
            return [f"no {'folder' if self._only_folders else 'picture or folder'} starts with that"]
        if len(names) > _MOST_HINTS:
            return [*names[:_MOST_HINTS], f"and {len(names) - _MOST_HINTS} more"]
        return names if len(names) > 1 else []
