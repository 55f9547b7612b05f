"""The gallery: the list as thumbnails, among which several can be selected.

screen.py is the open gallery, grid.py says where its cells lie, and painting.py paints them.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature

if TYPE_CHECKING:
    from viewer.window.features.gallery.screen import GalleryScreen


class Gallery(Feature):
    anywhere = True

    def __init__(self, app: App) -> None:
        super().__init__(app)
        app.files.after_change.append(_forget_thumbnails)

    def actions(self) -> Iterator[Group]:
        yield Group(Topic.GO, Action("gallery", "Gallery", "Enter", self._open))
        yield Group(Topic.EDIT, Action("select_all", "Select all", "Ctrl+A", self._select_all, anywhere=True))

    def escape(self) -> Callable[[], None] | None:
        return self.screen.back_out if self._is_open else None

    @cached_property
    def screen(self) -> "GalleryScreen":
        """The gallery's screen, which keeps its thumbnails and their size from one opening to the next."""
        from viewer.window.features.gallery.screen import GalleryScreen

        return GalleryScreen(self.app)

    @property
    def _is_open(self) -> bool:
        return self.app.screen is not None and self.app.screen is self.screen

    def _open(self) -> None:
        if self.app.library.entries:
            self.screen.open()

    def _select_all(self) -> None:
        if self._is_open:
            self.screen.select_all()
        else:
            self.app.note("several pictures are selected in the gallery")


def _forget_thumbnails(paths: list[Path]) -> None:
    from viewer.window.features.gallery.thumbnail_cache import forget

    forget(paths)
