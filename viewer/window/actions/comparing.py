"""Actions that compare the open picture with a reference."""

from functools import partial

from viewer.window.app import App
from viewer.window.browsing.entries import Loaded
from viewer.window.state import comparing
from viewer.window.state.state import Comparison


def mark_reference(app: App) -> None:
    """Make the open picture the reference; if it is that already, clear the mark."""

    def mark(reference: Loaded | None) -> None:
        app.document.reference = reference
        app.change(comparing.showing(app.state, Comparison.CURRENT))
        app.note("marked as the reference" if reference else "no reference")

    loaded = app.loaded
    if loaded is None:
        return
    if app.document.reference and (
        app.document.reference_is_open or app.state.comparison is Comparison.REFERENCE
    ):
        mark(None)
    elif loaded.is_preview:
        app.tasks.run(partial(loaded.whole, app.document.max_pixels), mark)
    else:
        mark(loaded)


def toggle(comparison: Comparison, app: App) -> None:
    if app.document.reference:
        app.change(comparing.toggled(app.state, comparison))
    else:
        app.note("first mark a picture as the reference")


def change_gain(doublings: int, app: App) -> None:
    if app.state.comparison is Comparison.DIFFERENCE:
        app.change(comparing.gain_by(app.state, doublings))
