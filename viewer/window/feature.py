"""What a feature is. CONTRIBUTING.md builds one step by step.

A feature is a class with its own state, actions, input and panels. The window makes one of each in
features/__init__.py. Besides the hooks here it has those of WindowLayer (layers.py), and it reaches the rest
of the window through `self.app` (app.py):

    to move or restyle the picture          app.change(state), app.move(function)
    to ask a question, or take all the keys app.open_mode(Prompt(...)), or a Mode of its own
    to do slow work                         app.tasks.run, or background.Latest
    to change files, with undo              app.files.send(...), on app.selection
    to filter or reorder the list           app.library.arrange(function)
    to show several pictures                app.layout = a Layout of its own
    to use another feature, if it is there  app.keymap.actions.get(name)
"""

from collections.abc import Iterable, Sequence

from viewer.window.actions import Group
from viewer.window.app import App
from viewer.window.layers import WindowLayer
from viewer.window.library.entries import Entry, Loaded


class Feature(WindowLayer):
    anywhere = False  # True if it paints, and is asked about Esc, even while a Screen hides the picture.

    def __init__(self, app: App) -> None:
        """The first picture waits for every feature to be made, so put off slow imports and slow work."""
        self.app = app

    def actions(self) -> Iterable[Group]:
        """All that its keys and its entries in the menu do. It is asked once."""
        return ()

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        """Another picture, page or version has just become the open one."""

    def status(self) -> str:
        """A few words about the open picture, for the line in the window's corner."""
        return ""

    def badge(self, entry: Entry) -> str:
        """A few characters to show on an entry's thumbnail."""
        return ""

    def dropped(self, paths: Sequence[str]) -> None:
        """Files have been dropped on the window."""

    def delays_quitting(self) -> bool:
        """Whether work is under way that the window must stay open for."""
        return False

    def close(self) -> None:
        """The window is closing."""
