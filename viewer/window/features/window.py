"""Full screen, and quitting."""

from collections.abc import Callable, Iterator

from viewer.window.actions import Action, Group, Topic
from viewer.window.feature import Feature


class WindowControls(Feature):
    def actions(self) -> Iterator[Group]:
        app = self.app
        yield Group(
            Topic.WINDOW,
            Action(
                "fullscreen",
                "Full screen",
                "f F11 DoubleClick",
                self._toggle_fullscreen,
                is_on=lambda: app.fullscreen,
                anywhere=True,
            ),
            Action("quit", "Quit", "q Esc Ctrl+Q Ctrl+W", self._quit, anywhere=True),
        )

    def escape(self) -> Callable[[], None] | None:
        return self._toggle_fullscreen if self.app.fullscreen else None

    def _toggle_fullscreen(self) -> None:
        self.app.fullscreen = not self.app.fullscreen

    def _quit(self) -> None:
        self.app.wants_to_quit = True
