"""The "Export as" dialog. After its choices comes the name: in the system's dialog, or else in a Prompt."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.images.writers.formats import WRITERS
from viewer.methods.table import short_name
from viewer.window.actions.action import Action, always
from viewer.window.actions.keymap import listed_for
from viewer.window.actions.table import QUIT
from viewer.window.app import App
from viewer.window.drawing.overlays import style
from viewer.window.drawing.overlays.widgets import Widget, Widgets
from viewer.window.files.orders import Order
from viewer.window.modes.dialog import Dialog
from viewer.window.platform import dialog
from viewer.window.settings.chords import Chord
from viewer.window.state.export import FORMATS, QUALITIES, ZOOMS, Export, crop_of, framing_of, is_restored
from viewer.window.state.state import with_mode, without_mode
from viewer.window.state.typing import Line, Prompt


class _Question(NamedTuple):
    title: str
    field: str  # of Export
    answers: Mapping[str, Any]
    chosen: object


class ExportMode(Dialog):
    kind = Export

    def action_for(self, chord: Chord) -> Action | None:
        own = (
            Action("row_up", "a row up", "Up", lambda _: self._step(rows=-1), repeats=always),
            Action("row_down", "a row down", "Down Tab", lambda _: self._step(rows=1), repeats=always),
            Action("choice_left", "the choice before", "Left", lambda _: self._step(answers=-1)),
            Action("choice_right", "the next choice", "Right", lambda _: self._step(answers=1)),
            Action("export_now", "export", "Enter", lambda _: self.go_on()),
            Action("close_export", "cancel", "Esc", _close),
        )
        passed = QUIT if self.keymap.action(chord) is QUIT else None
        return passed if chord.alt else listed_for(chord, own) or passed

    def advance(self, now: float) -> None:
        self.below.advance(now)
        if self.app.state.required(Export).entry is not self.app.state.entry:
            _close(self.app)

    def rows(self, widgets: Widgets) -> list[Widget]:
        app, export = self.app, self.app.state.required(Export)
        rows = [widgets.label("Export as")]
        for row, question in enumerate(self._questions()):
            title = widgets.label(question.title, style.ACCENT if row == export.row else style.DIM, width=96)
            buttons = (
                widgets.button(words, partial(self._answer, row, answer), answer == question.chosen)
                for words, answer in question.answers.items()
            )
            rows.append(widgets.row([title, *buttons]))
        ending = [
            widgets.button("Export…", self.go_on, on=True),
            widgets.button("Cancel", partial(_close, app)),
            widgets.space(),
            widgets.label(f"{self.outcome()}, by {short_name(app.state.method)}", style.DIM),
        ]
        return [*rows, widgets.row(ending)]

    def has_crop(self) -> bool:
        return crop_of(self.app.state) is not None

    def may_restore(self) -> bool:
        loaded = self.app.loaded
        return bool(
            loaded and (loaded.picture.restorable or (loaded.is_preview and loaded.picture.format == "JPEG"))
        )

    def outcome(self) -> str:
        """What the choices will make, in a few words."""
        state = self.app.state
        return "{} × {} pixels".format(
            *framing_of(state, self.app.state.required(Export)).placed(state.picture)[1]
        )

    def go_on(self) -> None:
        _ask_for_name(self.app)

    def _questions(self) -> list[_Question]:
        state, export = self.app.state, self.app.state.required(Export)
        questions = [_Question("Size", "zoom", ZOOMS, export.zoom)]
        if self.has_crop():
            questions.append(
                _Question("Part", "whole", {"The crop": False, "Whole picture": True}, export.whole)
            )
        if self.may_restore():
            questions.append(
                _Question("Restore JPEG", "restored", {"Yes": True, "No": False}, is_restored(state, export))
            )
        questions.append(_Question("Format", "suffix", FORMATS, export.suffix))
        if WRITERS[export.suffix].takes_quality:
            questions.append(_Question("Quality", "quality", {str(q): q for q in QUALITIES}, export.quality))
        return questions

    def _answer(self, row: int, answer: Any) -> None:
        fields = {"row": row, self._questions()[row].field: answer}
        self.app.change(with_mode(self.app.state, self.app.state.required(Export)._replace(**fields)))

    def _step(self, rows: int = 0, answers: int = 0) -> None:
        export, questions = self.app.state.required(Export), self._questions()
        row = (export.row + rows) % len(questions)
        if answers:
            choices = list(questions[row].answers.values())
            self._answer(row, choices[(choices.index(questions[row].chosen) + answers) % len(choices)])
        else:
            self.app.change(with_mode(self.app.state, export._replace(row=row)))


def _close(app: App) -> None:
    app.change(without_mode(Export, app.state))


def _order(app: App) -> Order:
    """A snapshot of all that is to be exported, which the window's later changes leave alone."""
    loaded = app.loaded
    assert loaded is not None
    return Order.of(app.state, loaded, app.background, app.folder_of(loaded.entry), app.document.max_pixels)


def _ask_for_name(app: App) -> None:
    order = _order(app)

    def ask() -> tuple[Path, list[str] | None]:
        suggested = order.suggested_path()
        return suggested, dialog.choose_name(suggested)

    def answered(answer: tuple[Path, list[str] | None]) -> None:
        suggested, chosen = answer
        if chosen is None and app.state.mode(Export) is not None:
            _prompt(app, order, suggested.name)
        elif chosen:  # The system's dialog has asked before replacing a file.
            _check(app, order, chosen[0], replaced=Path(chosen[0]), typed=False)

    app.tasks.run(ask, answered, lane=Lane.IO)


def _prompt(app: App, order: Order, name: str, replaced: Path | None = None) -> None:
    """Ask for a name in the window. Enter on the name of `replaced` agrees to replace that file."""
    title = f"{replaced.name} exists. Replace it?" if replaced else f"Export into {order.folder}"
    accept = partial(_check, app, order, replaced=replaced, typed=True)
    prompt = Prompt(title, Line.of_path(name), accept, "Replace" if replaced else "Export")
    app.change(with_mode(app.state, prompt))


def _check(app: App, order: Order, name: str, replaced: Path | None, typed: bool) -> None:
    def checked(found: tuple[Path, bool]) -> None:
        path, exists = found
        if exists and path != replaced:
            _prompt(app, order, path.name if path.parent == order.folder else str(path), replaced=path)
        else:
            _close(app)
            app.exports.start((partial(order.carry_out, path, exists), path.name))

    def refused(error: ViewerError) -> None:
        app.report(error)
        if typed:
            _prompt(app, order, name)

    app.tasks.run(partial(order.path_for, name), checked, refused, lane=Lane.IO)
