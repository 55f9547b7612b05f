"""Actions on files and the clipboard. What is slow to import waits until they run."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.core.workers import Lane, Priority
from viewer.images.turn import is_turned
from viewer.window.actions.action import Action
from viewer.window.app import App
from viewer.window.files import changes
from viewer.window.files.together import Make


def changing(name: str, label: str, keys: str, make: Make) -> Action:
    """An action that changes each selected file and its companions with `make`."""
    return Action(
        name,
        label,
        keys,
        lambda app: app.files.send(dict.fromkeys(app.selection, make)),
        in_gallery=True,
        exact=True,
    )


def save_rotation(app: App) -> None:
    """Save the view's turns and flips in a JPEG's orientation tag, or for other pictures as a new file."""
    from viewer.window.files import exporting

    loaded, view = app.loaded, app.state.goal
    if loaded is None or app.state.rotation_saved:  # A second press would turn the file twice.
        return

    def saved() -> None:
        app.change(replace(app.state, rotation_saved=app.state.entry is loaded.entry))

    path = app.library.own_path(loaded.entry)
    if view.rotate % 90 or not is_turned(view):
        app.note("only quarter turns and flips can be saved" if view.rotate % 90 else "it is not turned")
    elif path and loaded.picture.format in ("JPEG", "MPO") and not loaded.page:
        app.files.change(loaded.entry, partial(changes.rotated, view), saved)
    else:
        folder = app.folder_of(loaded.entry)
        export(app, partial(exporting.save_turned, loaded, view, folder, app.document.max_pixels))


def save_view(app: App) -> None:
    from viewer.window.files import exporting

    if app.loaded:
        shown = exporting.Shown(app.state, app.loaded, app.document.reference, app.background)
        export(app, partial(exporting.save_view, shown, app.settings, app.document.max_pixels))


def copy_picture(app: App) -> None:
    from viewer.window.files.exporting import whole_picture
    from viewer.window.platform import clipboard

    if app.loaded:
        pixels = partial(whole_picture, app.loaded, app.state.goal, app.document.max_pixels)
        app.tasks.run(
            lambda: clipboard.copy_picture(pixels()), lambda _: app.note("copied the picture"), lane=Lane.IO
        )


def paste(app: App) -> None:
    from viewer.window.platform import clipboard

    app.tasks.run(clipboard.paste, app.open, lambda error: app.note(str(error), 3), lane=Lane.IO)


def copy_command(app: App) -> None:
    from viewer.window.files.exporting import render_command

    def copy(command: str) -> None:
        app.text_to_copy = command
        app.note("copied the command")

    if app.loaded:  # It looks on the disk for a free name.
        app.tasks.run(
            partial(render_command, app.state, app.loaded, app.settings.background), copy, lane=Lane.IO
        )


def export(app: App, save: Callable[[], Path]) -> None:
    """Write a new file in the background. Quitting waits for it."""
    app.tasks.run(
        save, lambda path: app.note(f"saved {path.absolute()}", 3), priority=Priority.SLOW, essential=True
    )
