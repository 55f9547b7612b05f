"""Typing a line of text, such as a file's name. Open it with `with_mode(state, Prompt(...))`."""

from collections.abc import Callable
from functools import partial

from viewer.core.workers import Lane
from viewer.window.actions.action import Action, always, change
from viewer.window.actions.keymap import listed_for
from viewer.window.actions.table import QUIT
from viewer.window.app import App
from viewer.window.drawing.overlays import style
from viewer.window.drawing.overlays.widgets import Widget, Widgets
from viewer.window.modes.dialog import Dialog
from viewer.window.platform import clipboard
from viewer.window.settings.chords import Chord, Key
from viewer.window.state.state import State, with_mode, without_mode
from viewer.window.state.typing import Line, Prompt, edited

_CANCEL = change("cancel_prompt", "cancel", "Esc", partial(without_mode, Prompt))


class PromptMode(Dialog):
    kind = Prompt

    def action_for(self, chord: Chord) -> Action:
        """No key reaches the picture, except that a chord with Ctrl may still quit."""
        if chord == Chord("v", ctrl=True):
            return Action("paste_text", "paste", "", _paste)
        if chord.ctrl and not chord.alt and self.keymap.bound.get(chord) is QUIT:
            return QUIT
        if chord == Chord(Key.TAB):
            return Action("complete", "complete", "", _complete)
        typing = change("type", "type", "", partial(_with_line, partial(edited, chord=chord)), always)
        return listed_for(chord, [_CANCEL, Action("accept", "accept", "Enter", _accept)]) or typing

    def rows(self, widgets: Widgets) -> list[Widget]:
        prompt = self.app.state.required(Prompt)
        buttons = [
            widgets.button(prompt.verb, partial(_accept, self.app), on=True),
            widgets.button("Cancel", partial(_CANCEL.run, self.app)),
        ]
        hints = [widgets.label(hint, style.DIM) for hint in prompt.hints]
        return [widgets.label(prompt.title), widgets.field(prompt.line), *hints, widgets.row(buttons)]


def _with_line(changed: Callable[[Line], Line], state: State) -> State:
    prompt = state.mode(Prompt)
    return with_mode(state, prompt._replace(line=changed(prompt.line), hints=())) if prompt else state


def _accept(app: App) -> None:
    if (prompt := app.state.mode(Prompt)) and prompt.line.text.strip():
        _CANCEL.run(app)
        prompt.accept(prompt.line.text)


def _complete(app: App) -> None:
    if (prompt := app.state.mode(Prompt)) and prompt.complete:
        prompt.complete(prompt.line.text)


def _paste(app: App) -> None:
    def insert(text: str) -> None:
        first_line = "".join(text.splitlines()[:1])[:4096]
        app.change(_with_line(lambda line: line.with_typed(first_line), app.state))

    app.tasks.run(clipboard.paste_text, insert, lane=Lane.IO)
