"""The things to browse: found from what was named, put in order, and found again as folders change."""

import bisect
import math
import os
import random
import time
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import ViewerError
from viewer.core.stamp import Stamp
from viewer.images import load as loader
from viewer.images.archives import is_archive
from viewer.images.folders import NaturalKey, list_folder, natural_key
from viewer.images.source import Named, Source
from viewer.window.library.entries import Entry
from viewer.window.library.pairs import is_raw, pair_label, pairs_among
from viewer.window.library.shelves import Shelf, books_in, first_readable, pages_of
from viewer.window.settings.values import SortOrder

_COARSEST_CLOCK = 2.5  # seconds. FAT's dates have steps of two, so a further change that soon may not show.

_NameKey = tuple[list[NaturalKey], NaturalKey]  # of the folders, and of the file


class _ListedFile(NamedTuple):
    entry: Entry
    identity: Stamp | None  # None for a named file that has never existed
    taken: float | None = None  # when the picture was taken; it is read only to sort by it


@dataclass(frozen=True)
class Listing:
    """The files and folders that were named, and the entries that the last scan found there.

    Only scans and `is_current` touch the disk.
    """

    named: tuple[Path | Entry, ...]  # paths, and entries that are no file by themselves
    folders: frozenset[Path]  # those of `named` that are folders
    order: SortOrder | None
    recursive: bool
    skipped: tuple[Path, ...]  # the folders that keys send files to, which `recursive` leaves out
    entries: list[Entry]
    siblings: bool = False  # One file was named, and brings its folder.
    seed: int = field(default_factory=lambda: random.getrandbits(32))
    files: dict[Path, _ListedFile] = field(default_factory=dict)
    # When each folder changed; None if that is not to be trusted.
    watched: dict[Path, int | None] | None = None
    complete: bool = False  # True once a scan has listed the folders.
    pairing: bool = True  # A raw file and its JPEG take one place in `entries`.
    partners: dict[Entry, Entry] = field(default_factory=dict)  # each half of such a pair, by the other
    raws_shown: frozenset[Entry] = frozenset()  # the raw files that are listed in place of their JPEGs
    shelf: Shelf | None = None  # if the entries are the pages of one book, or the covers of several

    def sorted_by(self, order: SortOrder) -> "Listing":
        """A copy that the next scan puts in this order. Each random order is a new one."""
        return replace(self, order=order, seed=self.seed + 1, watched=None)

    def to_rescan(self) -> "Listing":
        """A copy that the next scan reads again, whatever the folders' times say."""
        return replace(self, watched=None)

    def without(self, entries: Collection[Entry]) -> "Listing":
        """A copy that lacks these entries and their partners."""
        gone = {*entries, *map(self.partners.get, entries)}
        files = {path: file for path, file in self.files.items() if file.entry not in gone}
        return replace(
            self, entries=[each for each in self.entries if each not in gone], files=files, watched=None
        )

    def switched(self, entry: Entry) -> "Listing":
        """A copy in which the entry's partner has its place."""
        partner = self.partners[entry]
        raws = self.raws_shown - {entry} if entry in self.raws_shown else self.raws_shown | {partner}
        entries = [partner if each is entry else each for each in self.entries]
        return replace(self, entries=entries, raws_shown=raws)

    def label(self, entry: Entry) -> str:
        """The mark of a pair, such as "RAW+JPEG". It is empty for any other entry."""
        return pair_label(entry.name, self.partners[entry].name) if entry in self.partners else ""

    def is_current(self, path: Path) -> bool:
        """Whether the disk has the file that was listed under this name. It may block."""
        return path in self.files and self.files[path].identity == _identity(path)

    def of_others(self, sources: Sequence[Named | Entry]) -> "Listing":
        """A first listing of other sources, by the same rules."""
        return first_listing(sources, self.order, self.recursive, self.skipped, self.pairing)

    def of_shelf(self, shelf: Shelf, entries: list[Entry]) -> "Listing":
        """A listing of a book's pages, or of a shelf's covers, by the same rules."""
        rules = self.order, self.recursive, self.skipped
        return Listing(
            tuple(entries), frozenset(), *rules, entries, complete=True, pairing=self.pairing, shelf=shelf
        )


def first_listing(
    sources: Sequence[Named | Entry],
    order: SortOrder | None,
    recursive: bool,
    skipped: tuple[Path, ...] = (),
    pairing: bool = True,
) -> Listing:
    """List the sources, or raise ViewerError. A single file's folder is left to the first rescan."""
    named = tuple(each for source in sources for each in _named(source))
    folders = frozenset(each for each in named if isinstance(each, Path) and os.path.isdir(each))
    listing = Listing(named, folders, order, recursive, skipped, [], pairing=pairing)
    first = named[0]
    if len(sources) == 1 and isinstance(first, Entry) and first.book:
        listing = replace(listing, shelf=Shelf.around(first.book))
    if len(named) == 1 and isinstance(first, Path) and os.path.isfile(first):
        file = _ListedFile(Entry(Source.file(first)), _identity(first))
        raws = frozenset([file.entry] if is_raw(first) else [])
        return replace(listing, entries=[file.entry], files={first: file}, siblings=True, raws_shown=raws)
    listing = rescanned(listing)
    if not listing.entries:
        assert isinstance(first, Path)
        if books := tuple(book for each in named if isinstance(each, Path) for book in books_in(each)):
            book, pages, _ = first_readable(books)
            return listing.of_shelf(Shelf(books, book, was_named=True), pages)
        list_folder(first)  # If the folder cannot be listed, this raises the error that says why.
        raise ViewerError(f"{first}: no pictures in this folder")
    return listing


def rescanned(listing: Listing) -> Listing:
    """The listing as the disk has it now, or the same object if nothing changed. Files keep their entries."""
    watched = listing.watched
    if watched is not None and all(_changed(folder) == then for folder, then in watched.items()):
        return listing
    scan = _Scan(listing)
    named = tuple(scan.followed(each) for each in listing.named)
    found = [each for source in named for each in scan.under(source)]
    pairs = pairs_among(path for path, file in scan.files.items() if file.identity and listing.pairing)
    raws = {scan.files[jpeg].entry: scan.files[raw].entry for jpeg, raw in pairs.items()}
    hidden = set(pairs.values())
    # A pair takes its JPEG's place in the order, whichever half shows.
    found = [each for each in found if each not in hidden]
    if listing.order:
        found.sort(key=partial(scan.sort_key, listing.order))
    times = [file.identity.modified / 1e9 for file in scan.files.values() if file.identity]
    times += [changed / 1e9 for changed in scan.watched.values() if changed]
    now = time.time()
    entries = (each if isinstance(each, Entry) else scan.files[each].entry for each in found)
    return replace(
        listing,
        named=named,
        entries=[raws[entry] if raws.get(entry) in listing.raws_shown else entry for entry in entries],
        partners=raws | {raw: jpeg for jpeg, raw in raws.items()},
        files=scan.files,
        watched=None if any(abs(now - then) < _COARSEST_CLOCK for then in times) else scan.watched,
        complete=True,
    )


class _Scan:
    """One look at the disk."""

    def __init__(self, before: Listing) -> None:
        self.files: dict[Path, _ListedFile] = {}
        self.watched: dict[Path, int | None] = {}
        self._before = before
        self._by_identity = {file.identity: path for path, file in before.files.items() if file.identity}

    def followed(self, source: Path | Entry) -> Path | Entry:
        """The path of a named file now, if it has been renamed within its folder."""
        if isinstance(source, Entry) or source not in self._before.files or os.path.lexists(source):
            return source
        identity = self._before.files[source].identity
        others = (path for path in self._pictures(source.parent, False) if path not in self._before.files)
        return next((path for path in others if identity and _identity(path) == identity), source)

    def under(self, source: Path | Entry) -> Iterable[Path | Entry]:
        if isinstance(source, Entry):
            return [source]
        if source in self._before.folders:
            return [path for path in self._pictures(source, self._before.recursive) if self._note(path)]
        self.watched.setdefault(source.parent, _changed(source.parent))
        found = []
        if self._before.siblings:
            siblings = self._pictures(source.parent, self._before.recursive)
            found = [path for path in siblings if not _same_file(path, source) and self._note(path)]
        if self._note(source, named=True):
            bisect.insort(found, source, key=_name_key)
        return found

    def sort_key(self, order: SortOrder, path: Path | Entry) -> tuple[float, _NameKey]:
        """The key for `order`. An entry without a file comes first."""
        if isinstance(path, Entry):
            return -math.inf, _name_key(Path())
        return self._rank(path, order), _name_key(path)

    def _rank(self, path: Path, order: SortOrder) -> float:
        file = self.files[path]
        if order is SortOrder.NAME or file.identity is None:
            return 0
        # No file's rank depends on the others, so changes leave the order alone.
        if order is SortOrder.RANDOM:
            return random.Random(f"{self._before.seed} {file.identity.inode or path!r}").random()
        if order is SortOrder.SIZE:
            return file.identity.size
        if order is SortOrder.CHANGED:
            return file.identity.modified
        taken = _taken(path, file.identity) if file.taken is None else file.taken
        self.files[path] = file._replace(taken=taken)
        return taken

    def _pictures(self, folder: Path, recursive: bool) -> list[Path]:
        self.watched[folder] = _changed(folder)
        try:
            pictures, subfolders = list_folder(folder)
        except ViewerError:
            return []  # A folder may let us open its files, yet not list them.
        for subfolder in subfolders if recursive else ():
            if not any(_is_destination(subfolder, each) for each in self._before.skipped):
                pictures += self._pictures(subfolder, recursive)
        return pictures

    def _note(self, path: Path, named: bool = False) -> bool:
        """Record a file, and return whether to list it. A named one that never existed is listed, to fail."""
        identity = _identity(path)
        known = self._before.files.get(path)
        if identity is None:
            never_there = known.identity is None if known else not self._before.complete
            if not (named and never_there):
                return False
        old_path = self._by_identity.get(identity) if identity and not known else None
        if identity and old_path and not _listed_as(old_path, path):
            known = self._before.files[self._by_identity.pop(identity)]
        if known is None:
            known = _ListedFile(Entry(Source.file(path)), identity)
        self.files.setdefault(
            path, known if known.identity == identity else _ListedFile(known.entry, identity)
        )
        return True


def _name_key(path: Path) -> _NameKey:
    """The key for ordering by name. A folder's own files come before those of its subfolders."""
    return _folder_key(path.parts[:-1]), natural_key(path.name)


@lru_cache(maxsize=64)
def _folder_key(parts: tuple[str, ...]) -> list[NaturalKey]:
    return [natural_key(part) for part in parts]


def _named(named: Named | Entry) -> list[Path | Entry]:
    """The path or the entry for what was named, or an entry for each picture in an archive."""
    if isinstance(named, Entry):
        return [named]
    source = Source.of(named)
    if source.path and is_archive(source.path):
        try:
            return [*pages_of(source.path)]
        except ViewerError as error:  # It stays in the list, and says why when it is reached.
            return [Entry(Source.unreadable(str(source.path), str(error)))]
    return [source.path or Entry(source)]


def _identity(path: Path) -> Stamp | None:
    """The part of a file's stamp that it keeps when it is renamed."""
    stamp = Stamp.of(path)
    return stamp and stamp._replace(changed=0)


def _is_destination(folder: Path, destination: Path) -> bool:
    """Whether files could have been sent to `folder`. A relative destination lies beside each picture."""
    if destination.is_absolute():
        return folder.resolve() == destination.resolve()
    names = tuple(name for name in destination.parts if name != os.pardir)
    return bool(names) and folder.parts[-len(names) :] == names


def _changed(folder: Path) -> int | None:
    try:
        return os.stat(folder).st_mtime_ns
    except (OSError, ValueError):
        return None


def _taken(path: Path, identity: Stamp) -> float:
    """When the picture was taken; for one that does not say, when its file changed."""
    taken = loader.read_metadata(path).taken
    try:
        return taken.timestamp() if taken else identity.modified / 1e9
    except (OSError, OverflowError, ValueError):  # Windows has no times before 1970.
        return identity.modified / 1e9


def _listed_as(old: Path, new: Path) -> bool:
    """Whether `old` still exists, other than as `new` on a file system that ignores case."""
    return os.path.lexists(old) and os.fspath(old).casefold() != os.fspath(new).casefold()


def _same_file(listed: Path, named: Path) -> bool:
    """Whether the paths are one file, on a file system that ignores the case in which they differ."""
    if listed.name.casefold() != named.name.casefold() or listed.parent != named.parent:
        return False
    return _identity(listed) == _identity(named)
