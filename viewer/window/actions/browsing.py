"""Actions that choose the file, page or frame that shows."""

from viewer.window.settings.values import Order
from viewer.window.state import gallery, motion
from viewer.window.viewer import Viewer

ORDERS = {
    Order.NAME: "by name",
    Order.TAKEN: "by date taken",
    Order.CHANGED: "by date changed",
    Order.SIZE: "by size",
    Order.RANDOM: "at random",
}


def may_step_on(step: int, viewer: Viewer) -> bool:
    """A held key stops at the ends, and waits for each picture, so none goes by unseen and none is queued."""
    return viewer.caught_up and 0 <= viewer.browser.index + step < len(viewer.browser.items)


def step_page(step: int, viewer: Viewer) -> None:
    """In a file of one page, by a window's height."""
    if viewer.player and viewer.player.pages > 1:
        viewer.player.step(step)
    else:
        viewer.change(motion.scroll_by(viewer.state, 0.9 * step / motion.SCROLL_STEP))


def page_has_shown(viewer: Viewer) -> bool:
    return not (viewer.player and viewer.player.waiting)


def pause(viewer: Viewer) -> None:
    if viewer.player:
        viewer.player.toggle(viewer.state.time)


def toggle_slideshow(viewer: Viewer) -> None:
    viewer.slideshow = not viewer.slideshow
    viewer.slide_shown_at = viewer.state.time
    viewer.note(f"slideshow {'on' if viewer.slideshow else 'off'}")


def open_gallery(viewer: Viewer) -> None:
    if viewer.browser.items:
        viewer.state = gallery.opened(viewer.state, len(viewer.browser.items), viewer.browser.index)


def order_of(viewer: Viewer) -> Order:
    return viewer.watcher.listing.order or Order.NAME


def sort(order: Order, viewer: Viewer) -> None:
    viewer.watcher.edit(viewer.watcher.listing.sorted_by(order))
    viewer.note(f"ordered {ORDERS[order]}")


def next_order(viewer: Viewer) -> None:
    orders = list(Order)
    sort(orders[(orders.index(order_of(viewer)) + 1) % len(orders)], viewer)
