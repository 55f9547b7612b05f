"""`--against FOLDER`: as you step, the reference is the file of the same name in that folder."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.core.errors import ViewerError
from viewer.core.workers import Batch
from viewer.images.folders import list_folder
from viewer.images.source import Source
from viewer.window.app import App
from viewer.window.library import entries
from viewer.window.library.entries import Entry, Loaded


class Pairing:
    """Loads the open entry's partner, and the next one's ahead. No picture shows beside another's partner."""

    def __init__(self, app: App, folder: Path, refer_to: Callable[[Loaded | None], None]) -> None:
        self._app = app
        self._refer_to = refer_to
        self._folder = folder
        self._jobs = Batch(app.tasks)
        self._partners: dict[Entry, Loaded | ViewerError] = {}
        self._paired: Entry | None = None  # the entry whose partner has been loaded, or reported missing

    def advance(self) -> None:
        app = self._app
        if app.loaded is None:
            return
        entry = app.loaded.entry
        wanted = [entry, *app.library.near((0, 1))]
        found = self._partners | self._jobs.finished()
        self._partners = {each: found[each] for each in wanted if each in found}
        self._jobs.want(
            {
                each: partial(self._load, each, app.library.listing.folders)
                for each in wanted
                if each not in found
            }
        )
        if entry is self._paired:
            return
        partner = self._partners.get(entry)
        self._paired = entry if partner else None
        self._refer_to(partner if isinstance(partner, Loaded) else None)
        if isinstance(partner, ViewerError):
            app.report(partner)

    def _load(self, entry: Entry, roots: frozenset[Path]) -> Loaded:
        document = self._app.document
        partner = partner_of(entry.source.path or Path(entry.name), roots, self._folder)
        return entries.load(
            Entry(Source.file(partner)), document.max_pixels, partial=True, monitor=document.monitor
        )


def partner_of(path: Path, roots: frozenset[Path], folder: Path) -> Path:
    """The picture in `folder` with the file's name, or else with the same name but for its suffix and case.

    A file in a subfolder of one of `roots` is sought in the same subfolder. Raises ViewerError.
    """
    within = next((path.parent.relative_to(root) for root in roots if path.is_relative_to(root)), Path())
    place = folder / within if os.path.isdir(folder / within) else folder
    if os.path.isfile(place / path.name):
        return place / path.name
    alike = [each for each in list_folder(place)[0] if each.stem.casefold() == path.stem.casefold()]
    if len(alike) == 1:
        return alike[0]
    fault = (
        f"{' and '.join(each.name for each in alike)} both match it" if alike else "no picture has that name"
    )
    raise ViewerError(f"{path.name}: nothing to compare with: in {place}, {fault}")
