"""The "Export as" dialogs: for the open picture, and for a selection. After the choices comes the name."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.images.writers.formats import WRITERS
from viewer.methods.kinds import Kind
from viewer.methods.table import short_name
from viewer.window.actions import Action, fixed_key
from viewer.window.app import App
from viewer.window.dialogs import Dialog, Prompt
from viewer.window.features.export.choices import (
    AUTOMATIC,
    FORMATS,
    LONG_SIDE,
    QUALITIES,
    ZOOMS,
    Choices,
    crop_of,
    with_crop,
)
from viewer.window.features.export.job import ExportJob
from viewer.window.features.export.names import HINT, checked_pattern, stem_for
from viewer.window.features.export.queue import Done, ExportQueue, Waiting
from viewer.window.files.new_files import free_name
from viewer.window.library import entries
from viewer.window.library.crops import KeptCrop
from viewer.window.library.entries import Entry, Loaded
from viewer.window.platform import dialog
from viewer.window.settings.chords import Chord, Key
from viewer.window.ui import style
from viewer.window.ui.canvas import Widget
from viewer.window.ui.line import Line
from viewer.window.ui.widgets import SPACE, Button, Label, Row
from viewer.window.view.state import State

_LONGEST_SIDE = 99_999


class _Question(NamedTuple):
    title: str
    field: str  # the name of the field of Choices that it sets
    answers: Mapping[str, Any]
    chosen: object


class _ExportDialog(Dialog):
    formats: Mapping[str, str] = FORMATS

    def __init__(self, app: App, queue: ExportQueue, choices: Choices) -> None:
        super().__init__(app)
        self._queue = queue
        self._choices = choices.with_typing_of(queue.last_choices)
        self._row = 0  # the row that the arrow keys change
        self._typing = False  # whether a digit adds to the long side, rather than starting a new one

    def own_questions(self) -> list[_Question]:
        """This dialog's own questions, which stand between the size and the format."""
        raise NotImplementedError

    def own_rows(self) -> list[Widget]:
        """This dialog's own rows, which stand below the questions."""
        return []

    def state(self) -> State:
        """The window's state, as the export would take it."""
        return self.app.state

    def outcome(self) -> str:
        """What the choices will make, in a few words."""
        raise NotImplementedError

    def go_on(self) -> None:
        raise NotImplementedError

    def rows(self) -> list[Widget]:
        rows: list[Widget] = [Label("Export as")]
        for row, question in enumerate(self._questions()):
            title = Label(question.title, style.ACCENT if row == self._row else style.DIM, width=64)
            buttons = (
                Button(words, partial(self._answer, row, answer), answer == question.chosen)
                for words, answer in question.answers.items()
            )
            rows.append(Row([title, *buttons]))
            if question.field == "zoom" and question.chosen == LONG_SIDE:
                rows.append(Row([Label("", width=64), Label("Type the number of pixels", style.DIM)]))
        outcome = Label(f"{self.outcome()}, by {short_name(self.app.state.method)}", style.DIM)
        return [
            *rows,
            *self.own_rows(),
            Row([Button("Export…", self._confirm, on=True), Button("Cancel", self.close), SPACE, outcome]),
        ]

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        own: dict[str, Action] = {
            Key.UP: fixed_key(partial(self._step_row, -1), repeats=True),
            Key.DOWN: fixed_key(partial(self._step_row, 1), repeats=True),
            Key.TAB: fixed_key(partial(self._step_row, 1), repeats=True),
            Key.LEFT: fixed_key(partial(self._step_answer, -1)),
            Key.RIGHT: fixed_key(partial(self._step_answer, 1)),
            Key.ENTER: fixed_key(self._confirm),
            Key.ESCAPE: fixed_key(self.close),
        }
        if chord.key in (*"0123456789", Key.BACKSPACE) and not (chord.ctrl or chord.alt):
            return fixed_key(partial(self._type_long_side, chord.key))
        if chord.key in own and not chord.alt:
            return own[chord.key]
        return usual if usual and usual.name == "quit" else None

    def _restoring(self) -> _Question:
        return _Question(
            "Restore", "restored", {"Yes": True, "No": False}, self._choices.restores(self.state())
        )

    def _questions(self) -> list[_Question]:
        choices = self._choices
        *own_and_larger, mail = ZOOMS.items()
        sizes = dict([*own_and_larger, (f"Long side {choices.long_side or '…'}", LONG_SIDE), mail])
        questions = [_Question("Size", "zoom", sizes, choices.zoom), *self.own_questions()]
        questions.append(_Question("Format", "suffix", self.formats, choices.suffix))
        if choices.suffix == AUTOMATIC or WRITERS[choices.suffix].takes_quality:
            questions.append(_Question("Quality", "quality", QUALITIES, choices.quality))
        return questions

    def _type_long_side(self, key: str) -> None:
        side = self._choices.long_side
        if key == Key.BACKSPACE:
            side //= 10
        else:
            side = min(10 * side + int(key), _LONGEST_SIDE) if self._typing else int(key)
        self._choices = self._choices._replace(zoom=LONG_SIDE, long_side=side)
        self._row, self._typing = 0, True

    def _confirm(self) -> None:
        if self._choices.zoom == LONG_SIDE and not self._choices.long_side:
            self.app.note("type the long side, in pixels")
        else:
            self._queue.last_choices = self._choices
            self.go_on()

    def _answer(self, row: int, answer: Any) -> None:
        self._typing = False
        self._row, self._choices = row, self._choices._replace(**{self._questions()[row].field: answer})

    def _step_row(self, rows: int) -> None:
        self._row = (self._row + rows) % len(self._questions())

    def _step_answer(self, steps: int) -> None:
        self._step_row(0)  # The questions may have become fewer.
        question = self._questions()[self._row]
        answers = list(question.answers.values())
        self._answer(self._row, answers[(answers.index(question.chosen) + steps) % len(answers)])


class ExportOne(_ExportDialog):
    """The dialog for the open picture. The name comes from the system's dialog, or else from a Prompt."""

    def __init__(self, app: App, queue: ExportQueue, loaded: Loaded) -> None:
        paused = app.document.player is not None and not app.document.player.playing
        super().__init__(app, queue, Choices.first_for(loaded, paused))
        self._loaded = loaded

    def advance(self, now: float) -> None:
        if self.app.loaded and self.app.loaded.entry is self._loaded.entry:
            self._loaded = self.app.loaded
        else:
            self.close()

    def state(self) -> State:
        return with_crop(self.app.state, None if self._choices.whole else self.app.kept_crop)

    def own_questions(self) -> list[_Question]:
        choices, picture = self._choices, self._loaded.picture
        questions = []
        if self.app.kept_crop or crop_of(self.app.state):
            questions.append(
                _Question("Part", "whole", {"The crop": False, "Whole picture": True}, choices.whole)
            )
        if picture.pages > 1:
            title = "Frames" if picture.animated else "Pages"
            questions.append(
                _Question(title, "every_page", {"All": True, "This one": False}, choices.every_page)
            )
        if self._loaded.scene.kind is not Kind.MEASUREMENTS and not picture.mesh:
            questions.append(self._restoring())
        return questions

    def outcome(self) -> str:
        state = self.state()
        return "{} × {} pixels".format(*self._choices.framing(state).placed(state.picture)[1])

    def go_on(self) -> None:
        app, loaded = self.app, self._loaded
        recipe = self._choices.recipe(self.state(), loaded, app.document.max_pixels)
        job = ExportJob(loaded, recipe, app.folder_of(loaded.entry).absolute(), self._choices.suffix)

        def ask() -> tuple[Path, list[str] | None]:
            suggested = job.suggested_path()
            return suggested, dialog.choose_name(suggested)

        def answered(answer: tuple[Path, list[str] | None]) -> None:
            suggested, chosen = answer
            if chosen is None and self in app.modes:
                self._prompt(job, suggested.name)
            elif chosen:  # The system's dialog has asked before replacing a file.
                self._check(job, chosen[0], replaced=Path(chosen[0]), typed=False)

        app.tasks.run(ask, answered, lane=Lane.IO)

    def _prompt(self, job: ExportJob, name: str, replaced: Path | None = None) -> None:
        """Ask for a name in the window. Enter on the name of `replaced` agrees to replace that file."""
        title = f"{replaced.name} exists. Replace it?" if replaced else f"Export into {job.folder}"
        accept = partial(self._check, job, replaced=replaced, typed=True)
        self.app.open_mode(
            Prompt(self.app, title, Line.of_path(name), accept, "Replace" if replaced else "Export")
        )

    def _check(self, job: ExportJob, name: str, replaced: Path | None, typed: bool) -> None:
        app = self.app

        def checked(found: tuple[Path, bool]) -> None:
            path, exists = found
            if exists and path != replaced:
                self._prompt(job, path.name if path.parent == job.folder else str(path), replaced=path)
                return
            if self in app.modes:
                app.close_modes()  # The crop has done its job too.
            self._queue.start(Waiting(path.name, partial(job.write, path, exists)))

        def refused(error: ViewerError) -> None:
            app.report(error)
            if typed:
                self._prompt(job, name)

        app.tasks.run(partial(job.path_for, name), checked, refused, lane=Lane.IO)


class ExportSelection(_ExportDialog):
    """The dialog for a selection. It asks for a folder, and names the files itself."""

    formats: Mapping[str, str] = {"Automatic": AUTOMATIC} | FORMATS

    def __init__(self, app: App, queue: ExportQueue) -> None:
        super().__init__(app, queue, Choices(AUTOMATIC))
        self._crops = sum(entry in app.crops for entry in app.selection)

    def own_questions(self) -> list[_Question]:
        part = _Question("Part", "whole", {"The crops": False, "Whole pictures": True}, self._choices.whole)
        return [part, self._restoring()] if self._crops else [self._restoring()]

    def own_rows(self) -> list[Widget]:
        names = Button(self._choices.pattern, self._ask_for_pattern)
        return [Row([Label("Names", style.DIM, width=64), names, Label("  F2 changes this", style.DIM)])]

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        return fixed_key(self._ask_for_pattern) if chord.key == "F2" else super().action_for(chord, usual)

    def outcome(self) -> str:
        count = len(self.app.selection)
        pictures = "1 picture" if count == 1 else f"{count:,} pictures"
        return (
            f"{pictures} ({self._crops:,} cropped)" if self._crops and not self._choices.whole else pictures
        )

    def _ask_for_pattern(self, text: str = "", hint: str = HINT) -> None:
        def accept(typed: str) -> None:
            try:
                self._choices = self._choices._replace(pattern=checked_pattern(typed))
            except ViewerError as error:
                self._ask_for_pattern(typed, str(error))

        text = text or self._choices.pattern
        line = Line(text, 0, len(text))
        self.app.open_mode(Prompt(self.app, "A pattern for the names", line, accept, "Use it", hint))

    def go_on(self) -> None:
        app, title = self.app, f"Export {self.outcome()} to the folder"
        app.open_mode(
            Prompt(app, title, Line.of_path("exported"), partial(self._start, app.selection), "Export")
        )

    def _start(self, selection: list[Entry], typed: str) -> None:
        """Export the entries to the typed folder. A relative one starts from each entry's own folder."""
        app, state = self.app, self.app.state
        # Of the window's state only these count: the view and the tone are those of one picture.
        plain = State(
            method=state.method,
            restore=state.restore,
            best_restores=state.best_restores,
            restores_for_models=state.restores_for_models,
        )
        batch = []
        for number, entry in enumerate(selection, 1):
            folder = (app.folder_of(entry) / os.path.expanduser(typed.strip())).absolute()
            name = f"{entry.name} ({number:,} of {len(selection):,})" if len(selection) > 1 else entry.name
            crop = None if self._choices.whole else app.crops.get(entry)
            one = _OneOfSelection(entry, crop, number, len(selection), folder)
            batch.append(Waiting(name, partial(one.write, self._choices, plain, app.document.max_pixels)))
        self.close()
        self._queue.start(*batch)


class _OneOfSelection(NamedTuple):
    entry: Entry
    crop: KeptCrop | None
    number: int
    total: int
    folder: Path

    def write(self, choices: Choices, state: State, max_pixels: int) -> Done:
        """Write it under a name that no file has."""
        loaded = entries.load(self.entry, max_pixels, partial=False)
        if self.crop and not self.crop.suits(loaded):  # The whole picture might show what was cut off.
            raise ViewerError("it has changed since it was cropped; crop it again")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise ViewerError(f"{self.folder}: cannot make the folder: {reason}") from error
        choices = choices.resolved_for(loaded)
        recipe = choices.recipe(with_crop(replace(state, picture=loaded.size), self.crop), loaded, max_pixels)
        job = ExportJob(loaded, recipe, self.folder, choices.suffix)
        taken = loaded.picture.metadata.taken
        stem = stem_for(choices.pattern, self.entry.name, self.number, self.total, taken)
        path, _ = job.path_for(str(free_name(self.folder / f"{stem}{choices.suffix}")))
        return job.write(path, replaces=False)
