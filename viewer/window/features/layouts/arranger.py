"""What the three layouts have in common: pages, and a part that follows the list on the window's thread."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakSet

from viewer.core.geometry import Box
from viewer.core.view import View
from viewer.window.app import App
from viewer.window.library.entries import Entry, Loaded
from viewer.window.ui.canvas import Canvas
from viewer.window.view.frame import Pane
from viewer.window.view.layout import Layout, divided
from viewer.window.view.state import State


class Page(NamedTuple):
    """One of the pictures of a layout."""

    entry: Entry
    loaded: Loaded | None  # None while it loads

    def changed(self, change: Callable[[Loaded], Loaded]) -> "Page":
        return Page(self.entry, self.loaded and change(self.loaded))


def panes_of(state: State, loaded: Loaded, box: Box, view: View) -> list[Pane]:
    """One picture in a box of the window: one pane, or two if the divider between methods crosses it."""
    if state.channel or state.colormap:  # These show the file's numbers, and not its colours.
        loaded = replace(loaded, converted=None)
    sides = [state.window] if state.divider is None else divided(state, state.divider)
    return [
        Pane.of(state, loaded, box.overlap(side), method, view=view)
        for side, method in zip(sides, state.methods, strict=True)
    ]


class Arranger(ABC):
    """Keeps a layout in step with the list. It lasts for as long as that layout shows."""

    def __init__(self, app: App) -> None:
        self.app = app
        self.unreadable: WeakSet[Entry] = WeakSet()

    @abstractmethod
    def arrange(self) -> Layout:
        """Bring the App's state in line with the list, and return the layout. Some picture is open."""

    def arrived(self) -> None:  # noqa: B027
        """Another picture has just become the open one."""

    def marks(self, canvas: Canvas) -> None:  # noqa: B027
        """Paint what belongs to the layout."""

    def close(self) -> None:
        self.app.document.also_shown = []
        self.app.library.place_after = None

    def page(self, entry: Entry) -> Page:
        """What is held of an entry. If it cannot be read, that is said once."""
        app = self.app
        # The Document reports the open one, and a file that we are moving is only on its way out.
        is_news = entry is not app.entry and entry not in self.unreadable and entry not in app.files.busy
        if is_news and (problem := app.document.problem(entry)):
            self.unreadable.add(entry)
            app.report(problem)
        is_open = app.loaded is not None and app.loaded.entry is entry
        return Page(entry, app.loaded if is_open else app.document.ready(entry))

    def hold(self, entries: Iterable[Entry]) -> None:
        """Have these loaded, in this order, and let go of any others."""
        self.app.document.also_shown = list(entries)

    def open_place(self) -> int | None:
        """The open picture's place in the list. None if it has just left the list."""
        library, loaded = self.app.library, self.app.loaded
        assert loaded
        if loaded.entry is library.entry:
            return library.index
        return library.entries.index(loaded.entry) if loaded.entry in library.entries else None
