"""The gallery: thumbnails with their names, over a status bar."""

from functools import lru_cache, partial

from viewer.core.geometry import Box, Point
from viewer.core.pixels import Size
from viewer.rendering.appearance import Colour
from viewer.rendering.gpu.shapes import Shape, Sprite
from viewer.window.actions.action import Action, change
from viewer.window.actions.browsing import ORDERS, open_selected, order_of
from viewer.window.actions.keymap import Keymap, backs_out
from viewer.window.app import App
from viewer.window.browsing.entries import Entry
from viewer.window.browsing.sources import Stamp
from viewer.window.browsing.thumbnails import Thumbnail, Thumbnails
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays import fonts, style, text
from viewer.window.modes import notices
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


class GalleryMode(Mode):
    """The thumbnails. They hide the picture, so no input is passed down."""

    def __init__(self, app: App, below: Mode) -> None:
        super().__init__(app, below)
        self.keymap = Keymap(app.settings, in_gallery=True)
        self.thumbnails = Thumbnails(
            app.tasks, app.settings.thumbnail_cache_mb * 2**20, app.document.max_pixels, app.document.monitor
        )
        self._shaped_for: object = None  # what was named, when the wells were last given their shape

    def action_for(self, chord: Chord) -> Action | None:
        if chord.ctrl and chord.key in (Button.WHEEL_UP, Button.WHEEL_DOWN):
            return self.keymap.actions["zoom_in" if chord.key == Button.WHEEL_UP else "zoom_out"]
        return _CLOSE if backs_out(chord, self.keymap) else self.keymap.action(chord)

    def click(self, chord: Chord, at: Point) -> bool:
        """A click chooses a thumbnail, and one on the chosen thumbnail shows its picture."""
        state, cells = self.app.state, gallery.of(self.app.state)
        left = chord == Chord(Button.LEFT)
        index = GalleryLayout.of(state).index_at(cells, at)
        if left and self.grab(chord, at) is Drag.SCROLLBAR:
            self.app.change(gallery.scrolled_to(state, at[1]))
        elif left and index == cells.selected:
            open_selected(self.app)
        elif index is not None:  # It does not scroll, so that a second click finds the same one.
            self.app.change(with_mode(state, cells._replace(selected=index)))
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
        app, cells, layout = self.app, gallery.of(self.app.state), GalleryLayout.of(self.app.state)
        visible = layout.visible(cells.files, cells.goal)
        below = range(visible.stop, min(cells.files, visible.stop + len(visible)))
        above = range(visible.start - 1, max(0, visible.start - len(visible)) - 1, -1)
        wanted = [app.library.entries[index] for index in (*visible, *below, *above)]
        self.thumbnails.update(wanted, layout.well, now)
        self._shape_wells()
        if cells.opening and app.document.arrived:
            _CLOSE.run(app)

    def leave(self) -> None:
        self.thumbnails.rest()

    def frame(self) -> Frame:
        return Frame.of(self.app.state, None, _BACKGROUND)

    def targets(self) -> dict[Entry, Stamp | None]:
        ready = self.thumbnails.ready
        return {
            each: ready[each].stamp
            for each in self.app.selection
            if each in ready and each in self._visible()
        }

    def shapes(self) -> list[Shape]:
        state, layout = self.app.state, GalleryLayout.of(self.app.state)
        cells = tuple(
            (self.app.library.name_of(entry), self.thumbnails.ready.get(entry)) for entry in self._visible()
        )
        grid = _grid(cells, gallery.of(state), layout, state.ui_scale, fonts.generation())
        return [*grid, *_status(self.app, Box(0, layout.area.bottom, *state.size)), *notices.notice(state)]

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
        cells = gallery.of(self.app.state)
        visible = GalleryLayout.of(self.app.state).visible(cells.files, cells.scroll)
        return self.app.library.entries[visible.start : visible.stop]


@lru_cache(maxsize=1)
def _grid(
    cells: tuple[tuple[str, Thumbnail | None], ...],
    shown: Gallery,
    layout: GalleryLayout,
    scale: float,
    _: int,
) -> list[Sprite]:
    count, selected, scroll, *_rest = shown
    sprites = []
    for index, (name, made) in zip(layout.visible(count, scroll), cells, strict=True):
        sprites += _cell(name, made, layout.box(index, scroll), layout.well, scale, index == selected)
    if layout.last_scroll(count):
        track = layout.area.grown(-round(3 * scale))
        track = track._replace(left=track.right - round(5 * scale))
        sprites += style.scrollbar(
            track, min(scroll, layout.last_scroll(count)), layout.page, layout.rows(count)
        )
    return sprites


def _cell(
    name: str, made: Thumbnail | None, box: Box, well: Size, scale: float, selected: bool
) -> list[Sprite]:
    """A thumbnail and its name. Every shape stands on its caption, so no name seems the next row's."""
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
    if not selected:
        return sprites
    frame = box.grown(-round(scale))
    edge = round(1.5 * scale)
    return [*style.rounded(frame, style.RADIUS * scale, style.HIGHLIGHT, style.ACCENT, edge), *sprites]


def _status(app: App, box: Box) -> list[Sprite]:
    assert app.entry
    scale = app.state.ui_scale
    size = round(style.LETTERS * scale)
    gap = 1.5 * style.GAP * scale
    y = (box.top + box.bottom) / 2
    place = f"{app.index + 1:,} of {len(app.library.entries):,}, {ORDERS[order_of(app)]}"
    right = text.line(place, size, style.DIM)
    left = text.line(app.library.name_of(app.entry), size, room=box.size[0] - right.size[0] - 3 * gap)
    return [
        style.filled(box, style.SOLID_PANEL),
        style.filled(box._replace(bottom=box.top + round(scale)), style.RULE),
        style.placed(left, (gap, y), (0, 0.5)),
        style.placed(right, (box.right - gap, y), (1, 0.5)),
    ]
