"""Renaming the selection, and sending it to a folder, by a name that is typed in the window."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.window.app import App
from viewer.window.dialogs import PathPrompt, Prompt
from viewer.window.files import changes
from viewer.window.files.file_ops import Operation
from viewer.window.library.entries import Entry
from viewer.window.ui.line import Line

_NOT_IN_A_NAME = r'[\0-\x1f/\\:*?"<>|]' if os.name == "nt" else r"[\0-\x1f/]"


def trash_keys() -> str:
    """The default keys for the trash. Most Macs have no Delete key, and Finder uses Cmd+Backspace."""
    return "Ctrl+Backspace Delete" if sys.platform == "darwin" else "Delete"


def moving_to(folder: Path) -> Operation:
    return Operation(partial(changes.moved, folder), partial(changes.path_in, folder))


def copying_to(folder: Path) -> Operation:
    return Operation(partial(changes.copied, folder), partial(changes.path_in, folder))


class Filing:
    def __init__(self, app: App) -> None:
        self._app = app
        self._last_folder = ""  # as it was typed

    def ask_for_folder(self, verb: str, operation_for: Callable[[Path], Operation]) -> None:
        app, entries = self._app, self._app.selection
        if not (paths := self._paths_of(entries)):
            return

        def accept(text: str) -> None:
            if "\0" in text:
                raise ViewerError(f"{text!r} is not a folder's name")
            self._last_folder = text
            app.files.send(dict.fromkeys(entries, operation_for(Path(os.path.expanduser(text.strip())))))

        title = f"{verb} {self._subject(entries)} to the folder"
        line = Line(self._last_folder, 0, len(self._last_folder))
        app.open_mode(PathPrompt(app, title, line, accept, verb, paths[0].parent, only_folders=True))

    def ask_for_name(self) -> None:
        """Ask for a new name. Several pictures each get it with a number, in the list's order."""
        app, entries = self._app, self._app.selection
        if not self._paths_of(entries):
            return

        def accept(text: str) -> None:
            # Read the paths again, since another program may have renamed a file meanwhile.
            paths = [entry.source.path or Path() for entry in entries]
            operations = {
                entry: Operation(
                    partial(changes.renamed, path, name), partial(changes.renamed_path, path, name)
                )
                for entry, path, name in zip(entries, paths, new_names(paths, text), strict=True)
                if name != path.name
            }
            app.files.send(operations, lambda: app.screen.select_none() if app.screen else None)

        title, line = f"Rename {self._subject(entries)}", Line.of_path(entries[0].name)
        if len(entries) > 1:
            title, line = f"{title}, with a number for each", Line.at_end("")
        app.open_mode(Prompt(app, title, line, accept, "Rename"))

    def _paths_of(self, entries: Sequence[Entry]) -> list[Path]:
        """The entries' files. There are none, and a note says so, unless every entry has one."""
        paths = list(filter(None, map(self._app.library.own_path, entries)))
        if len(paths) < len(entries):
            self._app.note("this picture has no file of its own")
            return []
        return paths

    def _subject(self, entries: Sequence[Entry]) -> str:
        return self._app.library.title_of(entries[0]) if len(entries) == 1 else f"{len(entries):,} pictures"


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
