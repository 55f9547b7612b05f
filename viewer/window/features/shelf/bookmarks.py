"""Where each book was left, in a JSON file in the system's state folder."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from viewer.core.errors import ViewerError
from viewer.core.files import written_whole

FILE_NAME = "books.json"
_VERSION = 1
_MOST_BOOKS = 2000  # Those that were read longest ago are forgotten first.


class Bookmark(Struct, frozen=True):
    page: Annotated[int, Meta(ge=1)]
    layout: str = "single"
    right_to_left: bool = False


class _Versioned(Struct):
    version: int


class _File(_Versioned):
    books: dict[str, Bookmark]  # by `key_of`, with the one that was read last at the end


def key_of(book: Path) -> str:
    """A file:// address, since a path may hold bytes that JSON cannot."""
    return book.resolve().as_uri()


def recall(path: Path) -> dict[str, Bookmark]:
    """What the file holds. One that is missing, damaged or of a newer version holds nothing."""
    with contextlib.suppress(OSError, ValueError, RecursionError, msgspec.DecodeError):
        stored = msgspec.json.decode(path.read_bytes(), type=_File)
        if stored.version == _VERSION:
            return stored.books
    return {}


def remember(path: Path, changed: Mapping[str, Bookmark]) -> None:
    """Add these to whatever the file holds now, since another window may have written to it."""
    if _is_newer(path):
        return
    books = [*((key, mark) for key, mark in recall(path).items() if key not in changed), *changed.items()]
    with contextlib.suppress(OSError, ViewerError):  # Forgetting a page is no reason to trouble a reader.
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        path.touch(0o600)  # What a person reads is private.
        with written_whole(path) as draft:
            draft.write_bytes(msgspec.json.encode(_File(_VERSION, dict(books[-_MOST_BOOKS:]))) + b"\n")


def _is_newer(path: Path) -> bool:
    with contextlib.suppress(OSError, ValueError, RecursionError, msgspec.DecodeError):
        return msgspec.json.decode(path.read_bytes(), type=_Versioned).version > _VERSION
    return False
