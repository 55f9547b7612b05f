"""Changing people's files: the trash, renaming, moving, copying, saving a rotation, and undoing each.

files/file_ops.py guards them all.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.view import View
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.features.cull import filing
from viewer.window.files import changes
from viewer.window.files.file_ops import Operation
from viewer.window.library.entries import Entry, Loaded
from viewer.window.view import fitting
from viewer.window.view.state import Fit


class Cull(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._filing = filing.Filing(app)
        # The entry whose rotation has just been saved. The view drops its own rotation once the file has
        # reloaded.
        self._rotation_saved_in: Entry | None = None

    def actions(self) -> Iterator[Group]:
        app, ask = self.app, self._filing.ask_for_folder
        yield Group(
            Topic.FILE,
            _changing("rename", "Rename…", "F2", self._filing.ask_for_name),
            _changing("move_to_folder", "Move to…", "F7", partial(ask, "Move", filing.moving_to)),
            _changing("copy_to_folder", "Copy to…", "F8", partial(ask, "Copy", filing.copying_to)),
            _changing(
                "trash",
                "Move to the trash",
                filing.trash_keys(),
                partial(self._send, Operation(changes.trashed)),
            ),
            Action("keep_turn", "Save the rotation", "Ctrl+Shift+S", self._save_rotation, exact=True),
        )
        yield Group(
            Topic.FOLDERS, *self._sending("copy", filing.copying_to), *self._sending("move", filing.moving_to)
        )
        yield Group(Topic.EDIT, _changing("undo", "Undo", "Ctrl+Z", app.files.undo))

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        if loaded.entry is self._rotation_saved_in:
            self.app.change(
                fitting.opened(replace(self.app.state, goal=View(), fit=Fit.WHOLE), keep_fit=True)
            )
        self._rotation_saved_in = None

    def _sending(self, verb: str, operation_for: Callable[[Path], Operation]) -> Iterator[Action]:
        """An action for each key that the settings give a folder."""
        settings = self.app.settings
        for chord, folder in (settings.copy_to if verb == "copy" else settings.move_to).items():
            send = partial(self._send, operation_for(folder))
            yield _changing(f"{verb} {chord}", f"{verb.capitalize()} to {folder}", "", send)

    def _send(self, operation: Operation) -> None:
        self.app.files.send(dict.fromkeys(self.app.selection, operation))

    def _save_rotation(self) -> None:
        """Save the view's quarter turns and flips in a JPEG's orientation tag, or else as a new file."""
        from viewer.images.orientation import is_rotated_or_flipped
        from viewer.window.features.cull.rotation import save_rotated

        app, loaded, view = self.app, self.app.loaded, self.app.state.goal
        if loaded is None or self._rotation_saved_in:  # A second press would rotate the file twice.
            return

        def saved() -> None:
            self._rotation_saved_in = loaded.entry if app.state.entry is loaded.entry else None

        if view.rotate % 90:
            app.note("only quarter turns and flips can be saved")
        elif not is_rotated_or_flipped(view):
            app.note("it is not rotated")
        elif (
            app.library.own_path(loaded.entry)
            and loaded.picture.format in ("JPEG", "MPO")
            and not loaded.page
        ):
            app.files.change({loaded.entry: partial(changes.rotated, view)}, saved)
        else:
            app.save(
                partial(save_rotated, loaded, view, app.folder_of(loaded.entry), app.document.max_pixels)
            )


def _changing(name: str, label: str, keys: str, run: Callable[[], object]) -> Action:
    return Action(name, label, keys, run, anywhere=True, exact=True)
