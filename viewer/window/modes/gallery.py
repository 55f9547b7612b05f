"""The gallery: thumbnails with their names, over a status bar."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.core.workers import Batch, Lane
from viewer.rendering.appearance import Colour
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions import selecting
from viewer.window.actions.action import Action, change
from viewer.window.actions.browsing import ORDERS, open_selected, order_of
from viewer.window.actions.editing import CANCEL_EXPORT
from viewer.window.actions.keymap import Keymap, backs_out
from viewer.window.actions.table import GALLERY
from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.sources import Stamp
from viewer.window.browsing.thumbnails import Thumbnail, Thumbnails
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays import fonts, style, text
from viewer.window.drawing.overlays.widgets import Widget
from viewer.window.modes import notices, progress
from viewer.window.modes.mode import Mode
from viewer.window.settings.chords import Button, Chord
from viewer.window.state import gallery
from viewer.window.state.gallery import PADDING, GalleryLayout
from viewer.window.state.state import Drag, Gallery, with_mode, without_mode

_PLACEHOLDER: style.Rgba = (255, 255, 255, 10)
_BACKGROUND: Colour = (0.07, 0.075, 0.09, 1)
_SCROLLBAR = 14  # how near the right edge a press takes hold of it, before scaling for the screen
_ENOUGH = 9  # thumbnails to judge their usual shape by
_CLOSE = change("close_gallery", "close the gallery", "Esc", partial(without_mode, Gallery))
_CLEAR = Action("select_none", "select none", "Esc", selecting.clear)
_KEEP_THE_MARKS = ("zoom_in", "zoom_out", "gallery")  # The gallery's other actions move the cursor.
_MARKED: style.Rgba = (*style.ACCENT[:3], 70)


class _Cell(NamedTuple):
    name: str
    label: str  # of a pair
    thumbnail: Thumbnail | None
    marked: bool


class GalleryMode(Mode):
    """The thumbnails. They hide the picture, so no input is passed down."""

    def __init__(self, app: App, below: Mode) -> None:
        super().__init__(app, below)
        self.keymap = Keymap(app.settings, in_gallery=True)
        self.thumbnails = Thumbnails(
            app.tasks, app.settings.thumbnail_cache_mb * 2**20, app.document.max_pixels, app.document.monitor
        )
        self._shaped_for: object = None  # what was named, when the wells were last given their shape
        self._stamps: dict[Entry, Stamp | None] = {}  # of the marked entries
        self._stamping = Batch(app.tasks, lane=Lane.IO)

    def action_for(self, chord: Chord) -> Action | None:
        if chord.ctrl and chord.key in (Button.WHEEL_UP, Button.WHEEL_DOWN):
            return self.keymap.actions["zoom_in" if chord.key == Button.WHEEL_UP else "zoom_out"]
        if backs_out(chord, self.keymap):
            closing = _CLEAR if self.app.state.required(Gallery).marked else _CLOSE
            return CANCEL_EXPORT if self.app.exports.running else closing
        action = self.keymap.action(chord)
        if action and action in GALLERY and action.name not in _KEEP_THE_MARKS:
            return replace(action, run=partial(_move_cursor, action, chord.shift))
        return action

    def click(self, chord: Chord, at: Point) -> bool:
        """A click chooses a thumbnail, and a second shows its picture. Shift and Ctrl select several."""
        app, state, cells = self.app, self.app.state, self.app.state.required(Gallery)
        left, several = chord.key == Button.LEFT, chord.ctrl or chord.shift
        index = GalleryLayout.of(state).index_at(cells, at)
        if left and (bars := self._progress()) and bars.click(at):
            return True
        if left and self.grab(chord, at) is Drag.SCROLLBAR:
            self.app.change(gallery.scrolled_to(state, at[1]))
        elif left and index == cells.selected and not (several or cells.marked):
            open_selected(self.app)
        elif index is not None:  # It does not scroll, so that a second click finds the same one.
            start, before = app.entry, app.selection
            app.change(with_mode(state, cells._replace(selected=index)))
            if left and chord.shift:
                selecting.extend(app, start)
            elif left and chord.ctrl:
                selecting.toggle(app, before)
            elif left or app.entry not in before:  # A right click on the selection keeps it, for the menu.
                selecting.clear(app)
        elif left and not several:
            selecting.clear(app)
        return left

    def wheel(self, notch: Chord, steps: float) -> bool:
        if not notch.ctrl:
            self.app.change(gallery.scrolled(self.app.state, -steps / 2))
        return not notch.ctrl

    def grab(self, chord: Chord, at: Point) -> Drag:
        state = self.app.state
        return Drag.SCROLLBAR if at[0] >= state.size[0] - _SCROLLBAR * state.ui_scale else Drag.GALLERY

    def move(self, start: Point, end: Point) -> None:
        state = self.app.state
        if state.drag is Drag.SCROLLBAR:
            self.app.change(gallery.scrolled_to(state, end[1]))
        elif state.drag is Drag.GALLERY:
            rows = (start[1] - end[1]) / GalleryLayout.of(state).cell[1]
            self.app.change(gallery.at_once(gallery.scrolled(state, rows)))

    def advance(self, now: float) -> None:
        app, cells, layout = self.app, self.app.state.required(Gallery), GalleryLayout.of(self.app.state)
        visible = layout.visible(cells.files, cells.goal)
        below = range(visible.stop, min(cells.files, visible.stop + len(visible)))
        above = range(visible.start - 1, max(0, visible.start - len(visible)) - 1, -1)
        wanted = [app.library.entries[index] for index in (*visible, *below, *above)]
        self.thumbnails.update(wanted, layout.well, now)
        self._shape_wells()
        self._stamp_the_marked()
        if cells.opening and app.document.arrived:
            _CLOSE.run(app)

    def leave(self) -> None:
        self.thumbnails.rest()
        self._stamps = {}

    def frame(self) -> Frame:
        return Frame.of(self.app.state, None, _BACKGROUND)

    def targets(self) -> dict[Entry, Stamp | None]:
        cells, entry = self.app.state.required(Gallery), self.app.entry
        if cells.marked:
            return self._stamps if self._stamps.keys() == cells.marked else {}
        return {each: stamp for each, stamp in self._seen().items() if each is entry}

    def shapes(self) -> list[Shape]:
        state, layout = self.app.state, GalleryLayout.of(self.app.state)
        library, ready, marked = self.app.library, self.thumbnails.ready, state.required(Gallery).marked
        cells = tuple(
            _Cell(library.name_of(each), library.listing.label(each), ready.get(each), each in marked)
            for each in self._visible()
        )
        grid = _grid(cells, state.required(Gallery), layout, state.ui_scale, fonts.generation())
        status = _status(self.app, Box(0, layout.area.bottom, *state.size), self._stamps.keys() == marked)
        bars = self._progress()
        return [*grid, *status, *(bars.sprites if bars else ()), *notices.notice(state)]

    def _progress(self) -> Widget | None:
        return progress.panel(self.app) if self.app.exports.running else None

    def _seen(self) -> dict[Entry, Stamp | None]:
        ready = self.thumbnails.ready
        return {entry: ready[entry].stamp for entry in self._visible() if entry in ready}

    def _stamp_the_marked(self) -> None:
        """Keep each marked file's stamp: of its thumbnail when that last showed, or else from its marking."""
        marked = self.app.state.required(Gallery).marked
        found = self._stamping.finished().get(marked)
        known = (found if isinstance(found, dict) else {}) | self._stamps | self._seen()
        self._stamps = {entry: stamp for entry, stamp in known.items() if entry in marked}
        lacking = len(self._stamps) < len(marked)
        self._stamping.want({marked: partial(_stamps, self.app.selection)} if lacking else {})

    def _shape_wells(self) -> None:
        """Suit the wells to the first few thumbnails. Later ones move nothing under the pointer."""
        listing = self.app.library.listing
        if self._shaped_for == listing.named or not listing.complete:
            return
        made = [self.thumbnails.ready.get(entry) for entry in self._visible()[:_ENOUGH]]
        if all(made) and (sizes := [each.bitmap.size for each in made if each and each.bitmap]):
            self._shaped_for = listing.named
            self.app.change(gallery.shaped_for(self.app.state, sizes))

    def _visible(self) -> list[Entry]:
        cells = self.app.state.required(Gallery)
        visible = GalleryLayout.of(self.app.state).visible(cells.files, cells.scroll)
        return self.app.library.entries[visible.start : visible.stop]


def _move_cursor(action: Action, extends: bool, app: App) -> None:
    start = app.entry
    action.run(app)
    if extends:
        selecting.extend(app, start)
    else:
        selecting.clear(app)


def _stamps(entries: Iterable[Entry]) -> dict[Entry, Stamp | None]:
    return {entry: entry.source.stamp() for entry in entries}


@lru_cache(maxsize=1)
def _grid(
    cells: tuple[_Cell, ...],
    shown: Gallery,
    layout: GalleryLayout,
    scale: float,
    _: int,
) -> list[Sprite]:
    count, selected, scroll, *_rest = shown
    sprites = []
    for index, cell in zip(layout.visible(count, scroll), cells, strict=True):
        box = layout.box(index, scroll)
        target = cell.marked if shown.marked else index == selected
        if target or index == selected:  # Among marks, a cursor on an unmarked cell is only outlined.
            fill = _MARKED if cell.marked else style.HIGHLIGHT if target else (0, 0, 0, 0)
            edge = (style.ACCENT if target else style.DIM) if index == selected else fill
            sprites += style.rounded(
                box.grown(-round(scale)), style.RADIUS * scale, fill, edge, round(1.5 * scale)
            )
        sprites += _cell(cell, box, layout.well, scale, target)
    if layout.last_scroll(count):
        track = layout.area.grown(-round(3 * scale))
        track = track._replace(left=track.right - round(5 * scale))
        sprites += style.scrollbar(
            track, min(scroll, layout.last_scroll(count)), layout.page, layout.rows(count)
        )
    return sprites


def _cell(cell: _Cell, box: Box, well: Size, scale: float, selected: bool) -> list[Sprite]:
    """A thumbnail and its name. Every shape stands on its caption, so no name seems the next row's."""
    name, label, made, _ = cell
    size = round(style.SMALL_LETTERS * scale)
    padding = round(PADDING * scale)
    foot = ((box.left + box.right) / 2, box.top + padding + well[1])
    caption = text.line(name, size, style.TEXT if selected else style.DIM, box.size[0] - 2 * padding)
    sprites = [style.placed(caption, (foot[0], foot[1] + padding / 2), (0.5, 0))]
    if made and made.bitmap:
        fitting = (room / length for room, length in zip(well, made.bitmap.size, strict=True))
        share = min(max(well) / max(made.well), *fitting)
        width, height = (max(1, round(share * length)) for length in made.bitmap.size)
        sprites.append(Sprite(made.bitmap, style.box_at((width, height), foot, (0.5, 1))))
    else:
        sprites.append(style.filled(style.box_at(well, foot, (0.5, 1)), _PLACEHOLDER))
    if made and not made.bitmap:
        words = text.line("unreadable", size, style.DIM, well[0])
        sprites.append(style.placed(words, (foot[0], foot[1] - well[1] / 2), (0.5, 0.5)))
    if label:
        badge = style.placed(
            text.line(f" {label} ", round(9 * scale), room=well[0]), (foot[0], foot[1] - 3 * scale), (0.5, 1)
        )
        sprites += [*style.rounded(badge.box, 3 * scale, style.PANEL), badge]
    return sprites


def _status(app: App, box: Box, stamped: bool) -> list[Sprite]:
    assert app.entry
    scale = app.state.ui_scale
    size = round(style.LETTERS * scale)
    gap = 1.5 * style.GAP * scale
    y = (box.top + box.bottom) / 2
    place = f"{app.index + 1:,} of {len(app.library.entries):,}, {ORDERS[order_of(app)]}"
    right = text.line(place, size, style.DIM)
    count = len(app.state.required(Gallery).marked)
    words = (f"{count:,} selected" if stamped else "selecting…") if count else app.library.title_of(app.entry)
    left = text.line(words, size, room=box.size[0] - right.size[0] - 3 * gap)
    return [
        style.filled(box, style.SOLID_PANEL),
        style.filled(box._replace(bottom=box.top + round(scale)), style.RULE),
        style.placed(left, (gap, y), (0, 0.5)),
        style.placed(right, (box.right - gap, y), (1, 0.5)),
    ]
