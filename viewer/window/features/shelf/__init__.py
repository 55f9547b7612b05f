"""Reading comics: going from book to book, choosing among covers, and reopening a book where it was left.

library/shelves.py finds the books, and bookmarks.py keeps the places.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.workers import Lane
from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.features.shelf import bookmarks
from viewer.window.features.shelf.bookmarks import Bookmark
from viewer.window.library import shelves
from viewer.window.library.entries import Entry
from viewer.window.library.listing import Listing
from viewer.window.settings.chords import Chord, Key
from viewer.window.view import fitting
from viewer.window.view.state import Fit

_SAVING_DELAY = 2  # seconds after the page changes, so that skimming writes the file only now and then
_LAYOUT = "layout_"  # how the names of the layouts' actions start


class Comics(Feature):
    anywhere = True

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._named: object = None  # what the listing was made from, when it was last looked at
        self._key = ""  # of the open book's bookmark
        self._unsaved: dict[str, Bookmark] = {}
        self._save_at = math.inf
        self._opening: object = None  # stands for the job that is listing a book
        self._behind_covers: tuple[Listing, int] | None = None  # the open book and its page
        self._gallery_shows_pages = False
        self._layout_is_due = False
        app.library.step_beyond = self._step_beyond
        self._notice_a_new_list()

    def actions(self) -> Iterator[Group]:
        yield Group(
            Topic.GO,
            Action("next_book", "Next book", "Ctrl+PageDown", partial(self._change_book, 1)),
            Action("previous_book", "Previous book", "Ctrl+PageUp", partial(self._change_book, -1)),
            Action("shelf", "Covers or pages", "Shift+Enter", self._switch_gallery, anywhere=True),
        )

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        """Space reads on down a page that is taller than the window, before it goes to the next page."""
        app = self.app
        if chord.key != Key.SPACE or usual is None or usual.name != "next_file" or app.screen:
            return usual
        is_page = app.loaded is not None and (app.loaded.entry.book or app.state.fit is Fit.WIDTH)
        has_more = is_page and not app.document.player and fitting.overhang(app.state)[1] >= 1
        return app.keymap.actions["next_page"] if has_more else usual

    def advance(self, now: float) -> None:
        self._notice_a_new_list()
        if self._shelf is None:
            return
        self._follow_the_gallery()
        if self._layout_is_due:
            self._restore_layout()
        self._mark_the_page(now)
        if now >= self._save_at:
            self._save()

    def due(self) -> float:
        return self._save_at

    def close(self) -> None:
        self._save()

    @property
    def _shelf(self) -> shelves.Shelf | None:
        return self.app.library.listing.shelf

    # Opening books

    def _notice_a_new_list(self) -> None:
        """If a book has just been opened, by whatever means, go to its bookmark."""
        library, shelf = self.app.library, self._shelf
        first = library.listing.named[0]
        if first is self._named:
            return
        self._named, self._opening = first, None
        self._save()
        if shelf is None or shelf.book is None:
            self._key = ""
            return
        self._key, self._behind_covers = bookmarks.key_of(shelf.book), None
        if (mark := self._marks.get(self._key)) and library.entries[0].page is None:
            library.go(min(mark.page, len(library.entries)) - 1)
            self._layout_is_due = not self.app.options.layout_was_given

    def _step_beyond(self, direction: int) -> bool:
        """Go on from a book's last page, or back from its first. False if it is the only book."""
        shelf = self._shelf
        if shelf is None or shelf.book is None or len(shelf.books) < 2:
            return False
        self._change_book(direction, reading_on=True)
        return True

    def _change_book(self, direction: int, reading_on: bool = False) -> None:
        shelf = self._shelf
        if shelf is None or shelf.book is None:
            self.app.note("this is not a book; open a comic's archive, or a folder of them")
            return
        place = shelf.books.index(shelf.book)
        following = shelf.books[place + 1 :] if direction > 0 else shelf.books[:place][::-1]
        if following:
            self._open(shelf, following, direction if reading_on else 0)
        else:
            self.app.note(f"this is the {'last' if direction > 0 else 'first'} book on the shelf")

    def _open(self, shelf: shelves.Shelf, books: tuple[Path, ...], reading: int = 0) -> None:
        """Open the first of these books that can be read. `reading` is the direction of reading."""
        app, library = self.app, self.app.library
        if self._opening:
            return
        job = self._opening = object()

        def opened(found: tuple[Path, list[Entry], list[ViewerError]]) -> None:
            if self._opening is not job:  # Something else has been opened meanwhile.
                return
            book, pages, problems = found
            library.open(library.listing.of_shelf(shelf._replace(book=book), pages))
            self._notice_a_new_list()
            if reading < 0:
                library.go(-1, -1)
            elif reading > 0 and library.index == len(pages) - 1:  # It was finished, and is read again.
                library.go(0)
            app.note(book.stem if library.index == 0 else f"{book.stem}, page {library.index + 1}")
            for problem in problems:
                app.report(problem)

        def failed(problem: ViewerError) -> None:
            if self._opening is job:
                self._opening = None
                self._return_from_covers()
            app.report(problem)

        app.tasks.run(partial(shelves.first_readable, books), opened, failed, lane=Lane.IO)

    # The covers. While the gallery shows them, they are the window's list.

    def _follow_the_gallery(self) -> None:
        app, shelf = self.app, self._shelf
        assert shelf
        if app.screen:
            if shelf.book and shelf.was_named and len(shelf.books) > 1 and not self._gallery_shows_pages:
                self._list_covers(shelf)
            return
        self._gallery_shows_pages = False
        if shelf.book is None and app.entry and app.entry.book and self._behind_covers:
            behind, _ = self._behind_covers
            if behind.shelf and app.entry.book == behind.shelf.book:
                self._return_from_covers()
            else:
                self._open(shelf, (app.entry.book,))

    def _switch_gallery(self) -> None:
        """Show the covers in the gallery, or the book's pages if it would show the covers anyway."""
        app, shelf = self.app, self._shelf
        if shelf is None:
            app.note("this is not a book; open a comic's archive, or a folder of them")
            return
        wants_pages = shelf.book is None or (shelf.was_named and not app.screen)
        self._gallery_shows_pages = wants_pages
        if wants_pages:
            self._return_from_covers()
            self._open_gallery()
        else:
            self._list_covers(shelf)

    def _list_covers(self, shelf: shelves.Shelf) -> None:
        library = self.app.library
        assert shelf.book
        behind = library.listing, library.index
        library.open(library.listing.of_shelf(shelf._replace(book=None), shelf.covers()))
        library.go(shelf.books.index(shelf.book))
        self._notice_a_new_list()
        self._behind_covers = behind
        self._open_gallery()

    def _return_from_covers(self) -> None:
        if self._behind_covers:
            listing, index = self._behind_covers
            self.app.library.open(listing)
            self._notice_a_new_list()
            self.app.library.go(index)

    def _open_gallery(self) -> None:
        """Open it on the present list, even if it is open already."""
        self.app.show_screen(None)
        if gallery := self.app.picture_keymap.actions.get("gallery"):
            gallery.run()

    # Bookmarks

    @cached_property
    def _file(self) -> Path | None:
        folder = self.app.options.state_folder
        return folder / bookmarks.FILE_NAME if folder and self.app.settings.bookmarks else None

    @cached_property
    def _marks(self) -> dict[str, Bookmark]:
        """The bookmarks. With no file to keep them in, they last only while the window is open."""
        return bookmarks.recall(self._file) if self._file else {}

    def _restore_layout(self) -> None:
        self._layout_is_due = False
        actions, mark = self.app.picture_keymap.actions, self._marks[self._key]
        for name, wanted in ((_LAYOUT + mark.layout, True), ("right_to_left", mark.right_to_left)):
            if name in actions and actions[name].is_on() != wanted:
                actions[name].run()

    def _mark_the_page(self, now: float) -> None:
        if not self._key or not self.app.document.arrived:
            return
        actions = self.app.picture_keymap.actions
        layouts = (name for name, action in actions.items() if name.startswith(_LAYOUT) and action.is_on())
        mark = Bookmark(
            self.app.library.index + 1,
            next(layouts, f"{_LAYOUT}single").removeprefix(_LAYOUT),
            "right_to_left" in actions and actions["right_to_left"].is_on(),
        )
        if mark != self._marks.get(self._key):
            self._marks[self._key] = self._unsaved[self._key] = mark
            self._save_at = min(self._save_at, now + _SAVING_DELAY)

    def _save(self) -> None:
        changed, self._unsaved, self._save_at = self._unsaved, {}, math.inf
        if changed and self._file:
            write = partial(bookmarks.remember, self._file, changed)
            self.app.tasks.run(write, lambda _: None, lane=Lane.FILES)
