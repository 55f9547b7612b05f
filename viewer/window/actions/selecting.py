"""Selecting several pictures in the gallery, as in a file manager."""

from collections.abc import Iterable

from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.state.state import Gallery, with_mode


def select_all(app: App) -> None:
    if app.state.gallery:
        _mark(app, app.library.entries, app.entry)
    else:
        app.note("several pictures are selected in the gallery")


def clear(app: App) -> None:
    if app.state.gallery:
        _mark(app, (), None)


def extend(app: App, start: Entry | None) -> None:
    """Select from the anchor to the cursor. Without an anchor, `start`, where the cursor was, is one."""
    entries, anchor = app.library.entries, app.state.required(Gallery).anchor
    begin = next(place for each in (anchor, start) for place, entry in enumerate(entries) if entry is each)
    _mark(app, entries[min(begin, app.index) : max(begin, app.index) + 1], entries[begin])


def toggle(app: App, before: Iterable[Entry]) -> None:
    """Add the entry at the cursor to those that were selected, or take it out of them."""
    _mark(app, set(before) ^ {app.library.entries[app.index]}, app.entry)


def _mark(app: App, entries: Iterable[Entry], anchor: Entry | None) -> None:
    app.change(
        with_mode(app.state, app.state.required(Gallery)._replace(marked=frozenset(entries), anchor=anchor))
    )
