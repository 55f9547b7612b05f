"""The open gallery: its cursor and its scrolling, by keys and by the mouse."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from viewer.core.geometry import Point
from viewer.window.actions import Action, Gesture, Group, Topic, always, fixed_key
from viewer.window.app import App
from viewer.window.features.gallery.grid import SIDES, GalleryGrid, grid_for, usual_aspect
from viewer.window.features.gallery.marks import Marks
from viewer.window.features.gallery.painting import Cell, paint_cell, paint_status_bar
from viewer.window.features.gallery.thumbnails import Thumbnails
from viewer.window.files.file_ops import Seen
from viewer.window.layers import Screen
from viewer.window.library.entries import Entry
from viewer.window.settings.chords import Chord, MouseButton
from viewer.window.ui.canvas import Canvas, Drag, Spot
from viewer.window.ui.lists import scrollbar
from viewer.window.ui.rect import RIGHT
from viewer.window.view.motion import GLIDE

_SCROLLBAR = 14  # how near the right edge a press takes hold of it
_ENOUGH = 9  # thumbnails to judge their usual shape by


class GalleryScreen(Screen):
    title = "gallery"
    background = (0.07, 0.075, 0.09, 1)

    def __init__(self, app: App) -> None:
        self._app = app
        self._library = app.library
        cache_bytes = app.settings.thumbnail_cache_mb * 2**20
        self.thumbnails = Thumbnails(app.tasks, cache_bytes, app.document.max_pixels, app.document.monitor)
        self.marked = Marks(app.library, app.tasks)
        self._side = 176
        self._aspect = 3 / 2
        # The listing's named paths, when the wells were last given their shape.
        self._shaped_for: object = None

        self._cursor = 0
        self.scroll = self._goal = 0.0  # in rows; the first glides to the second
        self._glided_at = 0.0
        self._awaits_picture = False  # The gallery stays until the chosen picture is there to replace it.
        # What the cursor and the scroll were last right for:
        self._listed: list[Entry] = []
        self._reveals = 0
        self._grid = self._wanted_grid()

        # Each of the gallery's actions takes the keys of the picture's action of the same name.
        self._cursor_moves: dict[str, tuple[str, Callable[[], int]]] = {
            "next_file": ("Next file", lambda: self.index + 1),
            "previous_file": ("Previous file", lambda: self.index - 1),
            "scroll_down": ("A row down", lambda: self._rows_on(1)),
            "scroll_up": ("A row up", lambda: self._rows_on(-1)),
            "next_page": ("A page down", lambda: self._rows_on(int(self._grid.page))),
            "previous_page": ("A page up", lambda: self._rows_on(-int(self._grid.page))),
            "first_file": ("First file", lambda: 0),
            "last_file": ("Last file", lambda: self._count - 1),
        }
        moves = (
            Action(name, label, "", partial(self._move_cursor, place), repeats=always)
            for name, (label, place) in self._cursor_moves.items()
        )
        own = Group(
            Topic.GALLERY,
            *moves,
            Action("zoom_in", "Larger thumbnails", "", partial(self._resize_thumbnails, 1)),
            Action("zoom_out", "Smaller thumbnails", "", partial(self._resize_thumbnails, -1)),
            Action("gallery", "Show the picture", "", self._show_picture),
            Gesture("Shift+arrows", "Select a range"),
            Gesture("Shift+click", "Select a range"),
            Gesture("Ctrl+click", "Select one more, or fewer"),
        )
        self.keymap = app.picture_keymap.for_screen(own)

    # What the window asks of a Screen

    @property
    def index(self) -> int:
        self._keep_up()
        return self._cursor

    def selection(self) -> list[Entry]:
        entries, cursor = self._library.entries, self.index
        return [entry for entry in entries if entry in self.marked.entries] or entries[cursor : cursor + 1]

    def select_none(self) -> None:
        self.marked.clear()

    def targets(self) -> Mapping[Entry, Seen]:
        chosen = self._app.entry
        if self.marked.entries:
            return self.marked.seen if self.marked.complete else {}
        return {entry: seen for entry, seen in self._seen().items() if entry is chosen}

    def advance(self, now: float) -> None:
        self._keep_up()
        if not self._count or (self._awaits_picture and self._app.document.arrived):
            self._app.show_screen(None)
            return
        left = (self.scroll - self._goal) * math.exp((self._glided_at - now) / GLIDE)
        self.scroll, self._glided_at = self._goal + left if abs(left) > 0.003 else self._goal, now
        self._want_thumbnails(now)
        self._shape_wells()
        self.marked.update(self._seen())

    def due(self) -> float:
        return math.inf if self.scroll == self._goal else self._glided_at

    def closed(self) -> None:
        self.thumbnails.rest()

    def action_for(self, chord: Chord, usual: Action | None) -> Action | None:
        if chord.ctrl and chord.key in (MouseButton.WHEEL_UP, MouseButton.WHEEL_DOWN):
            return self.keymap.actions["zoom_in" if chord.key == MouseButton.WHEEL_UP else "zoom_out"]
        if chord.shift and usual and usual.name in self._cursor_moves:
            _, place = self._cursor_moves[usual.name]
            return fixed_key(partial(self._move_cursor, place, extend=True), repeats=True)
        return usual

    def marks(self, canvas: Canvas) -> None:
        app, cursor, grid, marked = self._app, self.index, self._grid, self.marked.entries
        if app.entry is None:
            return
        canvas.add(Spot(canvas.window, click=self._click, grab=self._grab, wheel=self._wheel))
        for index in grid.visible(self._count, self.scroll):
            entry = self._library.entries[index]
            selected = entry in marked if marked else index == cursor
            name, made = self._library.name_of(entry), self.thumbnails.ready.get(entry)
            # The file is being moved or trashed, so do not call it unreadable.
            if made and made.bitmap is None and entry in app.files.busy:
                made = None
            cell = Cell(name, app.badges(entry), made, index == cursor, entry in marked, selected)
            paint_cell(canvas, grid, grid.rect(index, self.scroll), cell)
        if last := grid.last_scroll(self._count):
            track = grid.area.grown(-3)
            track = track.part((5, track.height), RIGHT)
            scrollbar(canvas, track, min(self.scroll, last), grid.page, grid.rows(self._count))
        if marked:
            chosen = f"{len(marked):,} selected" if self.marked.complete else "selecting…"
        else:
            chosen = self._library.title_of(app.entry)
        paint_status_bar(
            canvas, grid, chosen, f"{cursor + 1:,} of {self._count:,}, {self._library.order.words}"
        )

    # Opening, closing and selecting

    def open(self) -> None:
        self._cursor, self._listed, self._reveals = (
            self._library.index,
            self._library.entries,
            self._library.reveals,
        )
        self._awaits_picture = False
        self.marked.clear()
        self._lay_out()
        self._app.show_screen(self)

    def back_out(self) -> None:
        if self.marked.entries:
            self.marked.clear()
        else:
            self._app.show_screen(None)

    def select_all(self) -> None:
        self.marked.set(self._library.entries, self._app.entry)

    def _show_picture(self) -> None:
        self._library.go(self.index)
        self._awaits_picture = True

    # The cursor and the scroll

    @property
    def _count(self) -> int:
        return len(self._library.entries)

    def _keep_up(self) -> None:
        """Follow the list and the window, either of which may have changed since the last call."""
        library = self._library
        revealed = library.reveals != self._reveals
        if revealed or library.entries is not self._listed:
            unchanged = not revealed and library.entries == self._listed
            place = library.index if revealed else library.place_of(self._listed, self._cursor)
            self._listed, self._reveals = library.entries, library.reveals
            if not unchanged:
                self.marked.keep_listed()
                self._put_cursor(place)
        if self._wanted_grid() != self._grid:
            self._lay_out()

    def _wanted_grid(self) -> GalleryGrid:
        state = self._app.state
        return grid_for(
            (state.size[0] / state.ui_scale, state.size[1] / state.ui_scale), self._side, self._aspect
        )

    def _lay_out(self) -> None:
        """Take up the wanted grid, with the cursor's row near the middle."""
        grid = self._grid = self._wanted_grid()
        self._scroll_to(self._cursor // grid.columns - int(grid.page - 1) // 2, at_once=True)

    def _scroll_to(self, row: float, at_once: bool = False) -> None:
        if self.scroll == self._goal:
            self._glided_at = self._app.state.time
        self._goal = max(0, min(self._grid.last_scroll(self._count), row))
        self.scroll = self._goal if at_once else self.scroll

    def _put_cursor(self, index: int) -> None:
        """Choose that thumbnail, and scroll it into view."""
        self._cursor = max(0, min(self._count - 1, index))
        row = self._cursor // self._grid.columns
        self._scroll_to(max(row + 1 - self._grid.page, min(row, self._goal)))

    def _move_cursor(self, place: Callable[[], int], extend: bool = False) -> None:
        start = self.index
        self._put_cursor(place())
        if extend and self._count:
            self.marked.extend(start, self._cursor)
        else:
            self.marked.clear()

    def _rows_on(self, rows: int) -> int:
        """The place so many rows from the cursor, or in the first or last row."""
        grid = self._grid
        row = self.index // grid.columns
        return self.index + grid.columns * max(-row, min(grid.rows(self._count) - 1 - row, rows))

    def _resize_thumbnails(self, steps: int) -> None:
        self._side = SIDES[max(0, min(len(SIDES) - 1, SIDES.index(self._grid.side) + steps))]
        self._keep_up()

    # The mouse

    def _click(self, chord: Chord, at: Point) -> bool:
        """A click chooses a thumbnail, and a second shows its picture. Shift and Ctrl select several."""
        left, several = chord.key == MouseButton.LEFT, chord.ctrl or chord.shift
        index = self._grid.index_at(self._count, self.scroll, at)
        if left and self._on_scrollbar(at):
            self._scroll_by_bar(at)
        elif left and index == self.index and not (several or self.marked.entries):
            self._show_picture()
        elif index is not None:
            self._choose(index, chord)
        elif left and not several:
            self.marked.clear()
        return left

    def _choose(self, index: int, chord: Chord) -> None:
        start, before, entry = self.index, self.selection(), self._library.entries[index]
        self._cursor = index  # Do not scroll, so that a second click finds the same thumbnail.
        if chord.key == MouseButton.LEFT and chord.shift:
            self.marked.extend(start, index)
        elif chord.key == MouseButton.LEFT and chord.ctrl:
            self.marked.set(set(before) ^ {entry}, entry)
        # A right click keeps the selection for the menu.
        elif chord.key == MouseButton.LEFT or entry not in before:
            self.marked.clear()

    def _grab(self, _: Chord, at: Point) -> Drag:
        if self._on_scrollbar(at):
            return Drag(lambda _, end: self._scroll_by_bar(end))
        return Drag(
            lambda start, end: self._scroll_to(self._goal + (start[1] - end[1]) / self._grid.cell[1], True)
        )

    def _wheel(self, notch: Chord, notches: float) -> bool:
        if notch.key in (MouseButton.WHEEL_UP, MouseButton.WHEEL_DOWN) and not notch.ctrl:
            self._scroll_to(self._goal - notches / 2)
        return not notch.ctrl

    def _on_scrollbar(self, at: Point) -> bool:
        return at[0] >= self._grid.area.right - _SCROLLBAR

    def _scroll_by_bar(self, at: Point) -> None:
        grid = self._grid
        self._scroll_to(at[1] / grid.area.height * grid.rows(self._count) - grid.page / 2, at_once=True)

    # The thumbnails

    def in_view(self) -> list[Entry]:
        visible = self._grid.visible(self._count, self.scroll)
        return self._library.entries[visible.start : visible.stop]

    def _seen(self) -> dict[Entry, Seen]:
        ready, partners = self.thumbnails.ready, self._library.listing.partners
        return {
            entry: Seen(ready[entry].stamp, partners.get(entry)) for entry in self.in_view() if entry in ready
        }

    def _want_thumbnails(self, now: float) -> None:
        """Ask for those that will show at the goal, then a page below, then a page above."""
        visible = self._grid.visible(self._count, self._goal)
        below = range(visible.stop, min(self._count, visible.stop + len(visible)))
        above = reversed(range(max(0, visible.start - len(visible)), visible.start))
        wanted = [self._library.entries[index] for index in (*visible, *below, *above)]
        width, height = (max(1, round(side * self._app.state.ui_scale)) for side in self._grid.well)
        self.thumbnails.update(wanted, (width, height), now)

    def _shape_wells(self) -> None:
        """Suit the wells to the first few thumbnails. Later ones move nothing under the pointer."""
        listing = self._library.listing
        if self._shaped_for == listing.named or not listing.complete:
            return
        made = [self.thumbnails.ready.get(entry) for entry in self.in_view()[:_ENOUGH]]
        if all(made) and (sizes := [each.bitmap.size for each in made if each and each.bitmap]):
            self._shaped_for, self._aspect = listing.named, usual_aspect(sizes)
            self._keep_up()
