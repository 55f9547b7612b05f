"""Opening a file: in the system's dialog, or without one by typing its path in the window."""

import os
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.window.app import App
from viewer.window.state.state import with_mode
from viewer.window.state.typing import Line, Prompt

_TITLE = "Open a picture or a folder. Tab completes a name."
_MOST_HINTS = 6


def choose_files(app: App) -> None:
    from viewer.window.platform import dialog

    path = app.entry and app.entry.source.path
    folder = (path.parent if path else Path()).absolute()

    def answered(chosen: list[str] | None) -> None:
        if chosen is None:
            _ask(app, folder, os.path.join(folder, ""))
        else:
            app.open(chosen)

    app.tasks.run(partial(dialog.choose_files, folder), answered, lane=Lane.IO)


def _ask(app: App, folder: Path, text: str, hints: tuple[str, ...] = ()) -> None:
    """Open the prompt, with the caret at the end of `text`. A relative path starts from `folder`."""
    accept, on_tab = (partial(step, app, folder) for step in (_accept, complete))
    prompt = Prompt(_TITLE, Line(text, len(text), len(text)), accept, "Open", on_tab, hints)
    app.change(with_mode(app.state, prompt))


def _accept(app: App, folder: Path, text: str) -> None:
    from viewer.window.files.typed_paths import existing

    def refused(error: ViewerError) -> None:
        _ask(app, folder, text, (str(error),))

    app.tasks.run(lambda: [existing(text, folder)], app.open, refused, lane=Lane.IO)


def complete(app: App, folder: Path, text: str, only_folders: bool = False) -> None:
    """Lengthen the open prompt's path as far as the disk allows, and list the ways that it could go on."""
    from viewer.window.files.typed_paths import completed

    def found(completion: tuple[str, list[str]]) -> None:
        longer, names = completion
        more = [f"and {len(names) - _MOST_HINTS} more"] * (len(names) > _MOST_HINTS)
        hints = (*names[:_MOST_HINTS], *more) or (
            f"no {'picture or ' * (not only_folders)}folder starts with that",
        )
        if (prompt := app.state.mode(Prompt)) and prompt.line.text == text:  # Typing may have gone on.
            line = Line(longer, len(longer), len(longer))
            app.change(
                with_mode(app.state, prompt._replace(line=line, hints=() if len(names) == 1 else hints))
            )

    app.tasks.run(partial(completed, text, folder, only_folders), found, lane=Lane.IO)
