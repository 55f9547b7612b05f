"""The gallery: thumbnails with their names, over a status bar."""

from functools import lru_cache

from viewer.core.geometry import Box
from viewer.rendering.gpu.shapes import Sprite
from viewer.window.actions.browsing import ORDERS, order_of
from viewer.window.browsing.thumbnails import Thumbnail
from viewer.window.drawing.overlays import fonts, style, text
from viewer.window.state.gallery import PADDING, GalleryLayout
from viewer.window.state.state import Gallery
from viewer.window.viewer import Viewer

_PLACEHOLDER: style.Rgba = (255, 255, 255, 10)


def gallery(viewer: Viewer) -> list[Sprite]:
    state = viewer.state
    items = viewer.browser.items
    assert state.gallery
    layout = GalleryLayout.of(state)
    visible = (items[index] for index in layout.visible(state.gallery.files, state.gallery.scroll))
    cells = tuple((item.name, viewer.thumbnails.ready.get(item)) for item in visible)
    sprites = _grid(cells, state.gallery, layout, state.ui_scale, fonts.generation())
    return sprites + _status(viewer, Box(0, layout.area.bottom, *state.size))


@lru_cache(maxsize=1)
def _grid(
    cells: tuple[tuple[str, Thumbnail | None], ...],
    shown: Gallery,
    layout: GalleryLayout,
    scale: float,
    _: int,
) -> list[Sprite]:
    count = shown.files
    selected = shown.selected
    scroll = shown.scroll
    sprites = []
    for index, (name, made) in zip(layout.visible(count, scroll), cells, strict=True):
        sprites += _cell(name, made, layout.box(index, scroll), layout.side, scale, index == selected)
    if layout.last_scroll(count):
        track = layout.area.grown(-round(3 * scale))
        track = track._replace(left=track.right - round(5 * scale))
        sprites += style.scrollbar(
            track, min(scroll, layout.last_scroll(count)), layout.page, layout.rows(count)
        )
    return sprites


def _cell(
    name: str, made: Thumbnail | None, box: Box, side: int, scale: float, selected: bool
) -> list[Sprite]:
    """Pictures of every shape stand on their captions, so that no name seems to be the next row's."""
    size = round(style.SMALL_LETTERS * scale)
    padding = round(PADDING * scale)
    foot = ((box.left + box.right) / 2, box.top + padding + side)
    caption = text.line(name, size, style.TEXT if selected else style.DIM, box.size[0] - 2 * padding)
    sprites = [style.placed(caption, (foot[0], foot[1] + padding / 2), (0.5, 0))]
    if made and made.bitmap:
        share = 1 if made.side == side else min(side / made.side, side / max(made.bitmap.size))
        width, height = (max(1, round(share * length)) for length in made.bitmap.size)
        sprites.append(Sprite(made.bitmap, style.box_at((width, height), foot, (0.5, 1))))
    else:
        sprites.append(style.filled(style.box_at((side, side * 2 // 3), foot, (0.5, 1)), _PLACEHOLDER))
    if made and not made.bitmap:
        words = text.line("unreadable", size, style.DIM, side)
        sprites.append(style.placed(words, (foot[0], foot[1] - side / 3), (0.5, 0.5)))
    if not selected:
        return sprites
    frame = box._replace(top=sprites[1].box.top - padding).grown(-round(scale))
    edge = round(1.5 * scale)
    return [*style.rounded(frame, style.RADIUS * scale, style.HIGHLIGHT, style.ACCENT, edge), *sprites]


def _status(viewer: Viewer, box: Box) -> list[Sprite]:
    assert viewer.item
    scale = viewer.state.ui_scale
    size = round(style.LETTERS * scale)
    gap = 1.5 * style.GAP * scale
    y = (box.top + box.bottom) / 2
    place = f"{viewer.index + 1:,} of {len(viewer.browser.items):,}, {ORDERS[order_of(viewer)]}"
    right = text.line(place, size, style.DIM)
    left = text.line(viewer.item.name, size, room=box.size[0] - right.size[0] - 3 * gap)
    return [
        style.filled(box, style.SOLID_PANEL),
        style.filled(box._replace(bottom=box.top + round(scale)), style.RULE),
        style.placed(left, (gap, y), (0, 0.5)),
        style.placed(right, (box.right - gap, y), (1, 0.5)),
    ]
