"""A shelf: the archives in one folder, each of which is a book. Finding one reads the disk."""

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.images.archives import ARCHIVE_SUFFIXES, pictures_in
from viewer.images.folders import natural_key
from viewer.images.source import Source
from viewer.window.library.entries import Entry

_COMICS = frozenset((".cbz", ".cbr", ".cb7"))


class Shelf(NamedTuple):
    books: tuple[Path, ...]  # in natural order
    book: Path | None  # the book whose pages are listed; None while the covers are listed
    was_named: bool  # True if the folder was opened, and False if one of its books was.

    @classmethod
    def around(cls, book: Path) -> "Shelf":
        """The shelf of a book that was named. Only comics count, since a ZIP beside it may be anything."""
        comics = books_in(book.parent, _COMICS) if book.suffix.lower() in _COMICS else ()
        return cls(tuple(sorted({*comics, book}, key=lambda each: natural_key(each.name))), book, False)

    def covers(self) -> list[Entry]:
        """An entry for each book, which shows its first page. No book is opened until then."""
        return [Entry(Source(partial(_cover, book), str(book)), book=book) for book in self.books]


def books_in(folder: Path, suffixes: frozenset[str] = ARCHIVE_SUFFIXES) -> tuple[Path, ...]:
    """The folder's unhidden archives; none if it cannot be listed."""
    try:
        names = [name for name in os.listdir(folder) if os.path.splitext(name)[1].lower() in suffixes]
    except OSError:
        return ()
    paths = (folder / name for name in sorted(names, key=natural_key) if not name.startswith("."))
    return tuple(path for path in paths if os.path.isfile(path))


def pages_of(book: Path) -> list[Entry]:
    """An entry for each page. Raises ViewerError if the archive cannot be read, or has no pictures."""
    return [Entry(page, book=book) for page in pictures_in(book)]


def first_readable(books: tuple[Path, ...]) -> tuple[Path, list[Entry], list[ViewerError]]:
    """The first of these books that opens, its pages, and what is wrong with each one before it.

    Raises the first one's ViewerError if none opens.
    """
    problems: list[ViewerError] = []
    for book in books:
        try:
            return book, pages_of(book), problems
        except ViewerError as problem:
            problems.append(problem)
    raise problems[0]


def _cover(book: Path) -> bytes:
    with pictures_in(book)[0].open() as file:
        return file.read()
