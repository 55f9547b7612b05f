"""Actions that compare the open picture with a reference."""

from functools import partial

from viewer.window.browsing import items
from viewer.window.browsing.items import Loaded
from viewer.window.state import comparing
from viewer.window.state.state import Comparison
from viewer.window.viewer import Viewer


def mark_reference(viewer: Viewer) -> None:
    """The open picture; if that is the reference already, none."""

    def mark(reference: Loaded | None) -> None:
        viewer.reference = reference
        viewer.state = comparing.showing(viewer.state, Comparison.CURRENT)
        viewer.note("marked as the reference" if reference else "no reference")

    loaded = viewer.loaded
    if loaded is None:
        return
    if viewer.reference and (viewer.reference_is_open or viewer.state.comparison is Comparison.REFERENCE):
        mark(None)
    elif loaded.is_preview:
        viewer.tasks.run(partial(items.load, loaded.item, viewer.max_pixels, partial=True), mark)
    else:
        mark(loaded)


def toggle(comparison: Comparison, viewer: Viewer) -> None:
    if viewer.reference:
        viewer.change(comparing.toggled(viewer.state, comparison))
    else:
        viewer.note("first mark a picture as the reference")


def change_gain(doublings: int, viewer: Viewer) -> None:
    if viewer.state.comparison is Comparison.DIFFERENCE:
        viewer.change(comparing.gain_by(viewer.state, doublings))
