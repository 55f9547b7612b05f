"""Taking what shows out of the window: as a file, on the clipboard, or as the command that draws it."""

from collections.abc import Iterator
from functools import partial

from viewer.core.workers import Lane
from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature


class Share(Feature):
    def actions(self) -> Iterator[Group]:
        yield Group(Topic.FILE, Action("save", "Save the view", "Ctrl+S", self._save_view))
        yield Group(
            Topic.EDIT,
            Action("copy", "Copy the picture", "Ctrl+C", self._copy_picture),
            Action("copy_command", "Copy the view's command", "Ctrl+Shift+C", self._copy_command),
        )

    def _save_view(self) -> None:
        from viewer.window.features.share.saving import save_view

        app = self.app
        if app.loaded:
            app.save(
                partial(save_view, app.state, app.loaded, app.layout, app.settings, app.document.max_pixels)
            )

    def _copy_picture(self) -> None:
        from viewer.window.features.share.saving import whole_picture
        from viewer.window.platform import clipboard

        app = self.app
        if app.loaded:
            pixels = partial(whole_picture, app.loaded, app.state.goal, app.document.max_pixels)
            copied = partial(app.note, "copied the picture")
            app.tasks.run(lambda: clipboard.copy_picture(pixels()), lambda _: copied(), lane=Lane.IO)

    def _copy_command(self) -> None:
        from viewer.window.features.share.command import render_command

        app = self.app

        def copy(command: str) -> None:
            app.text_to_copy = command
            app.note("copied the command")

        if app.loaded:  # Finding a free name reads the disk, so a worker does it.
            app.tasks.run(
                partial(render_command, app.state, app.loaded, app.settings.background), copy, lane=Lane.IO
            )
