"""Actions that choose the file, page or frame that shows."""

from dataclasses import replace

from viewer.window.app import App
from viewer.window.settings.values import Order
from viewer.window.state import gallery, motion
from viewer.window.state.state import Gallery, with_mode

ORDERS = {
    Order.NAME: "by name",
    Order.TAKEN: "by date taken",
    Order.CHANGED: "by date changed",
    Order.SIZE: "by size",
    Order.RANDOM: "at random",
}


def may_step_on(step: int, app: App) -> bool:
    """Whether a held key may step again. It stops at the ends, and waits until each picture has shown."""
    return app.document.caught_up and 0 <= app.library.index + step < len(app.library.entries)


def step_page(step: int, app: App) -> None:
    """Turn a page; in a file of one page, scroll by a window's height."""
    if app.document.player:
        app.document.player.step(step)
    else:
        app.change(motion.scroll_by(app.state, 0.9 * step / motion.SCROLL_STEP))


def page_has_shown(app: App) -> bool:
    return not (app.document.player and app.document.player.waiting)


def pause(app: App) -> None:
    if app.document.player:
        app.document.player.toggle(app.state.time)


def toggle_slideshow(app: App) -> None:
    app.change(replace(app.state, slideshow=not app.state.slideshow, slide_since=app.state.time))
    app.note(f"slideshow {'on' if app.state.slideshow else 'off'}")


def switch_raw(app: App) -> None:
    listing = app.library.listing
    if app.entry and app.entry in listing.partners:
        app.library.edit(listing.switched(app.entry))
    else:
        app.note("this picture is not half of a RAW+JPEG pair")


def open_gallery(app: App) -> None:
    if app.library.entries:
        app.change(gallery.opened(app.state, len(app.library.entries), app.library.index))


def open_selected(app: App) -> None:
    app.library.go(app.index)
    app.change(with_mode(app.state, app.state.required(Gallery)._replace(opening=True)))


def order_of(app: App) -> Order:
    return app.library.listing.order or Order.NAME


def sort(order: Order, app: App) -> None:
    app.library.edit(app.library.listing.sorted_by(order))
    app.note(f"ordered {ORDERS[order]}")


def next_order(app: App) -> None:
    orders = list(Order)
    sort(orders[(orders.index(order_of(app)) + 1) % len(orders)], app)
