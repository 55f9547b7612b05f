"""Renaming the selection, and sending it to a folder, by a name that is typed in the window."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.window.actions import opening, selecting
from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.files import changes
from viewer.window.files.together import Change
from viewer.window.state.state import with_panel
from viewer.window.state.typing import Line, Prompt

_NOT_IN_A_NAME = r'[\0-\x1f/\\:*?"<>|]' if os.name == "nt" else r"[\0-\x1f/]"


def send(verb: str, change: Callable[[Path, Path], Change], app: App) -> None:
    """Ask for a folder, starting from the last one, and have `change` move or copy the selection there."""
    entries = app.selection

    def accept(text: str) -> None:
        if "\0" in text:
            raise ViewerError(f"{text!r} is not a folder's name")
        app.change(replace(app.state, last_folder=text))
        app.files.send(dict.fromkeys(entries, partial(change, Path(os.path.expanduser(text.strip())))))

    last = app.state.last_folder
    if _may_ask(app, entries):
        title = f"{verb} {_subject(app, entries)} to the folder"
        beside = (entries[0].source.path or Path()).parent
        on_tab = partial(opening.complete, app, beside, only_folders=True)
        app.change(with_panel(app.state, Prompt(title, Line(last, 0, len(last)), accept, verb, on_tab)))


def rename(app: App) -> None:
    """Ask for a name. Several pictures each get it with a number, in the list's order."""
    entries = app.selection
    if not _may_ask(app, entries):
        return

    def accept(text: str) -> None:
        paths = [entry.source.path or Path() for entry in entries]
        makes = {
            entry: partial(changes.renamed, path, name)
            for entry, path, name in zip(entries, paths, new_names(paths, text), strict=True)
            if name != path.name
        }
        app.files.send(makes, partial(selecting.clear, app))

    title = f"Rename {_subject(app, entries)}" + ", with a number for each" * (len(entries) > 1)
    line = Line.of_path(entries[0].name) if len(entries) == 1 else Line("", 0, 0)
    app.change(with_panel(app.state, Prompt(title, line, accept, "Rename")))


def new_names(paths: Sequence[Path], typed: str) -> list[str]:
    """The files' names for what was typed. Each keeps its suffix, unless a single one is given another."""
    name = typed.strip()
    if wrong := re.search(_NOT_IN_A_NAME, name):
        raise ViewerError(f"{name}: a file's name cannot hold {wrong[0]!r}")
    if name.startswith("."):
        raise ViewerError(f"{name}: a name that starts with a dot would hide the file")
    stem, suffix = os.path.splitext(name)
    if suffix.lower() not in PICTURE_SUFFIXES and suffix != paths[0].suffix:
        stem, suffix = name, ""
    if len(paths) == 1:
        return [stem + (suffix or paths[0].suffix)]
    digits = len(str(len(paths)))
    return [f"{stem}-{number:0{digits}}{path.suffix}" for number, path in enumerate(paths, 1)]


def _may_ask(app: App, entries: Sequence[Entry]) -> bool:
    if not all(map(app.library.own_path, entries)):
        app.note("this picture has no file of its own")
        return False
    return bool(entries)


def _subject(app: App, entries: Sequence[Entry]) -> str:
    return app.library.title_of(entries[0]) if len(entries) == 1 else f"{len(entries):,} pictures"
