"""Going through the list: files, pages and frames, their order, and the signs that say where you are."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from viewer.window.actions import Action, Group, Topic
from viewer.window.app import App
from viewer.window.feature import Feature
from viewer.window.input.mouse import STILL
from viewer.window.library.entries import Entry, Loaded
from viewer.window.settings.values import SortOrder
from viewer.window.ui import style
from viewer.window.ui.canvas import Canvas
from viewer.window.ui.fading import Fading
from viewer.window.ui.rect import BOTTOM, LEFT, MIDDLE, RIGHT, Rect
from viewer.window.ui.widgets import tag
from viewer.window.view import fitting, motion

_PAGE = 0.9  # of the window's height
_SLOW = 0.4  # seconds that a file may take to load before we say that it is loading
_BEAT = 0.25  # seconds for which each dot of the loading sign is lit
_NEAR = 96  # how near a side the pointer brings out its arrow
_ARROW = 44


class Browse(Feature):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._name = Fading()  # Full screen has no title bar, so each file is named for a moment.

    def actions(self) -> Iterator[Group]:
        app, library = self.app, self.app.library
        yield Group(
            Topic.GO,
            self._stepping("next_file", "Next file", "Right Space MouseForward", 1),
            self._stepping("previous_file", "Previous file", "Left Backspace MouseBack", -1),
            Action("first_file", "First file", "Home", partial(library.go, 0, 1)),
            Action("last_file", "Last file", "End", partial(library.go, -1, -1)),
            Action("switch_raw", "Switch RAW and JPEG", "Ctrl+J", self._switch_raw),
        )
        yield Group(
            Topic.GO,
            self._paging("next_page", "Next page or frame", ". PageDown", 1),
            self._paging("previous_page", "Previous page or frame", ", PageUp", -1),
            Action("pause", "Pause an animation", "p", self._pause),
        )
        yield Group(Topic.SORT, *map(self._sorting, SortOrder))
        yield Group(Topic.SORT, Action("next_order", "Next order", "o", self._next_order, anywhere=True))
        yield Group(
            Topic.VIEW,
            Action(
                "keep_view",
                "Keep the view across files",
                "k",
                self._keep_view,
                is_on=lambda: app.state.keep_view,
            ),
        )

    def arrived(self, loaded: Loaded, before: Loaded | None) -> None:
        app = self.app
        if before and before.entry is not loaded.entry and app.fullscreen and not app.presenting:
            self._name.show(app.state.time, 1.5)

    def badge(self, entry: Entry) -> str:
        return self.app.library.listing.label(entry)

    def status(self) -> str:
        app, listing = self.app, self.app.library.listing
        if app.loaded is None or app.fullscreen or app.presenting:
            return ""
        label = listing.label(app.loaded.entry)
        return f"{label}, showing the raw" if label and app.loaded.entry in listing.raws_shown else label

    def due(self) -> float:
        now = self.app.state.time
        if self._loading_sign_at > now:
            return min(self._loading_sign_at, self._name.due(now))
        return math.inf if self.app.loaded else (int(now / _BEAT) + 1) * _BEAT

    def marks(self, canvas: Canvas) -> None:
        app = self.app
        busy = app.state.lens_on or app.modes or app.over_panel
        if canvas.pointer and len(app.library.entries) > 1 and not busy:
            near = min(_NEAR, canvas.window.width / 5)
            if canvas.pointer[0] < near:
                self._arrow(canvas, -1)
            elif canvas.pointer[0] >= canvas.window.width - near:
                self._arrow(canvas, 1)

    def panels(self, canvas: Canvas) -> None:
        app, entry, now = self.app, self.app.entry, self.app.state.time
        if entry is None:
            canvas.centre(tag("No pictures are left"))
        elif now >= self._loading_sign_at and app.loaded:
            canvas.dock(tag(f"loading {entry.name}"), BOTTOM)
        elif now >= self._loading_sign_at:
            _loading_sign(canvas, entry.name, int(now / _BEAT))
        elif opacity := self._name.opacity(now):
            place = f"{app.index + 1:,} of {len(app.library.entries):,}"
            with canvas.faded(opacity):
                canvas.dock(tag(f"{app.library.title_of(entry)}    {place}"), BOTTOM)

    @property
    def _loading_sign_at(self) -> float:
        document = self.app.document
        return math.inf if document.arrived else document.asked_at + _SLOW

    def _arrow(self, canvas: Canvas, step: int) -> None:
        app = self.app

        def click() -> None:
            app.controls.show(app.state.time, STILL)
            app.library.step(-step if app.right_to_left else step)

        disc = canvas.window.grown(-style.GAP).part((_ARROW, _ARROW), RIGHT if step > 0 else LEFT)
        target = disc.grown(_ARROW / 2)  # The area that takes a click reaches the window's edge.
        canvas.button(target, "", click)
        if opacity := app.controls.opacity(app.state.time):
            with canvas.faded(opacity if target.holds(canvas.pointer) else 0.6 * opacity):
                canvas.rounded(disc, _ARROW, style.PANEL)
                canvas.icon("next" if step > 0 else "previous", disc.point(MIDDLE), style.TEXT, 26, 2.2)

    def _stepping(self, name: str, label: str, keys: str, step: int) -> Action:
        return Action(
            name, label, keys, partial(self.app.library.step, step), repeats=partial(self._may_step, step)
        )

    def _may_step(self, step: int) -> bool:
        """Whether a held key may step again. It stops at the ends, and waits until each picture has shown."""
        library = self.app.library
        place = library.place_after(library.index, step) if library.place_after else library.index + step
        goes_on = 0 <= place < len(library.entries) and (place - library.index) * step > 0
        return self.app.document.caught_up and goes_on

    def _paging(self, name: str, label: str, keys: str, step: int) -> Action:
        def may_repeat() -> bool:
            player = self.app.document.player
            if self._leaves_the_file(step):
                return self._may_step(step)
            return not (player and player.waiting)

        return Action(name, label, keys, partial(self._step_page, step), repeats=may_repeat)

    def _step_page(self, step: int) -> None:
        """Go to the next page; in a file of one page, scroll. Where there is no more, go to the next file."""
        app = self.app
        if self._leaves_the_file(step):
            app.library.step(step)
        elif app.document.player:
            app.document.player.step(step)
        else:
            app.change(motion.scroll_by(app.state, _PAGE * step / motion.SCROLL_STEP))

    def _leaves_the_file(self, step: int) -> bool:
        app, player = self.app, self.app.document.player
        if len(app.library.entries) < 2 and app.library.listing.complete:
            return False
        if not app.document.arrived:
            return True
        if player:
            return not player.playing and not 0 <= player.wanted + step < player.pages
        above, below = fitting.overhang(app.state)
        return (below if step > 0 else above) < 1

    def _pause(self) -> None:
        if player := self.app.document.player:
            player.toggle(self.app.state.time)

    def _switch_raw(self) -> None:
        app, listing = self.app, self.app.library.listing
        if app.entry and app.entry in listing.partners:
            app.library.edit(listing.switched(app.entry))
        else:
            app.note("this picture is not half of a RAW+JPEG pair")

    def _keep_view(self) -> None:
        app = self.app
        app.change(replace(app.state, keep_view=not app.state.keep_view))
        app.note("the view is kept across files" if app.state.keep_view else "each file is fitted")

    def _sorting(self, order: SortOrder) -> Action:
        def is_on() -> bool:
            return self.app.library.order is order

        run = partial(self._sort, order)
        return Action(f"sort_{order.value}", order.words.capitalize(), "", run, is_on=is_on, anywhere=True)

    def _sort(self, order: SortOrder) -> None:
        self.app.library.edit(self.app.library.listing.sorted_by(order))
        self.app.note(f"sorted {order.words}")

    def _next_order(self) -> None:
        orders = list(SortOrder)
        self._sort(orders[(orders.index(self.app.library.order) + 1) % len(orders)])


def _loading_sign(canvas: Canvas, name: str, beat: int) -> None:
    """For a window with no picture yet: the file's name, over three dots that light one by one."""
    x, y = canvas.window.point(MIDDLE)
    canvas.fill(canvas.window, style.SOLID_PANEL)
    canvas.text(f"loading {name}", (x, y), BOTTOM, room=canvas.window.width - 4 * style.GAP)
    for place in range(3):
        dot = Rect.placed((6, 6), (x + 14 * (place - 1), y + 14), MIDDLE)
        canvas.rounded(dot, 3, style.ACCENT if beat % 3 == place else style.HIGHLIGHT)
