"""Opening other files: from the system's dialog, a typed path, the clipboard or a drop."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from viewer.core.workers import Lane
from viewer.methods.table import is_model
from viewer.window.actions import Action, Group, Topic
from viewer.window.dialogs import PathPrompt
from viewer.window.feature import Feature
from viewer.window.ui.line import Line

_TITLE = "Open a picture or a folder. Tab completes a name."


class Opening(Feature):
    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.FILE,
            Action("open", "Open…", "Ctrl+O", self._choose_files, anywhere=True),
            Action("paste", "Open from the clipboard", "Ctrl+V", self._paste, anywhere=True),
        )

    def dropped(self, paths: Sequence[str]) -> None:
        self.app.open([path for path in paths if not is_model(path)])

    def _paste(self) -> None:
        from viewer.window.platform import clipboard

        app = self.app
        app.tasks.run(clipboard.paste, app.open, lambda error: app.note(str(error), 3), lane=Lane.IO)

    def _choose_files(self) -> None:
        from viewer.window.platform import dialog

        app = self.app
        path = app.entry and app.entry.source.path
        folder = (path.parent if path else Path()).absolute()

        def answered(chosen: list[str] | None) -> None:
            if chosen is None:
                self._ask(folder, os.path.join(folder, ""))
            else:
                app.open(chosen)

        app.tasks.run(partial(dialog.choose_files, folder), answered, lane=Lane.IO)

    def _ask(self, folder: Path, text: str, hint: str = "") -> None:
        accept = partial(self._open_typed, folder)
        self.app.open_mode(PathPrompt(self.app, _TITLE, Line.at_end(text), accept, "Open", folder, hint=hint))

    def _open_typed(self, folder: Path, text: str) -> None:
        from viewer.window.files.typed_paths import existing

        self.app.tasks.run(
            lambda: [existing(text, folder)],
            self.app.open,
            lambda error: self._ask(folder, text, hint=str(error)),
            lane=Lane.IO,
        )
