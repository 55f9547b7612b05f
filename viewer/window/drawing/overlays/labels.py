"""A few words on a small panel."""

from viewer.core.geometry import Box, Point
from viewer.methods.table import short_name
from viewer.rendering.gpu.shapes import Bitmap, Sprite
from viewer.window.browsing.entries import Loaded
from viewer.window.browsing.naming import distinct_names
from viewer.window.drawing.overlays import style, text
from viewer.window.state.state import State

_LINES = 3


def label(
    words: str, state: State, at: Point, align: Point, letters: float = style.LETTERS, wrap: bool = False
) -> list[Sprite]:
    """Words on a panel, kept inside the window and shortened if they must be."""
    size = round(letters * state.ui_scale)
    room = _room(state)
    lines = [words]
    if wrap:
        lines = [line for part in words.split("\n") for line in text.wrapped(part, size, room, _LINES)]
    return _on_panel([[text.line(line, size, room=room)] for line in lines], state, at, align)


def hint(parts: list[tuple[str, str]], state: State) -> list[Sprite]:
    """A panel of (key, purpose) pairs: in a row, or stacked where the window is narrow."""
    size = round(style.LETTERS * state.ui_scale)
    rows = [[text.line(keys, size, style.ACCENT), text.line(f"  {words}", size)] for keys, words in parts]
    row = [bitmap for each in rows for bitmap in (text.line(" " * 6, size), *each)][1:]
    at = (state.size[0] / 2, state.size[1] - 2 * style.GAP * state.ui_scale)
    return _on_panel([row] if _width(row) <= _room(state) else rows, state, at, (0.5, 1))


def tooltip(words: str, key: str, state: State, above: Point) -> list[Sprite]:
    """What a button does, and its key if it has one."""
    size = round(style.LETTERS * state.ui_scale)
    keys = [text.line(f"   {key}", size, style.ACCENT)] if key else []
    return _on_panel([[text.line(words, size), *keys]], state, above, (0.5, 1))


def heading(title: str, box: Box, scale: float) -> list[Sprite]:
    """A title in small capitals, with a rule to the box's end."""
    words = style.placed(text.line(title.upper(), round(style.SMALL_LETTERS * scale), style.DIM), box[:2])
    y = (words.box.top + words.box.bottom) // 2
    rule = Box(words.box.right + round(8 * scale), y, box.right - round(8 * scale), y + round(scale))
    return [words, style.filled(rule, style.RULE)]


def caption(words: str, state: State, letters: float = style.LETTERS, wrap: bool = False) -> list[Sprite]:
    """A label at the bottom of the window, in the middle."""
    at = (state.size[0] / 2, state.size[1] - 2 * style.GAP * state.ui_scale)
    return label(words, state, at, (0.5, 1), letters, wrap)


def loading(name: str, state: State, beat: int) -> list[Sprite]:
    """The sign for a window with no picture yet: the file's name, over three dots that light in turn."""
    scale = state.ui_scale
    x, y = state.middle
    words = text.line(f"loading {name}", round(style.LETTERS * scale), room=_room(state))
    sprites = [style.filled(Box(0, 0, *state.size), style.SOLID_PANEL), style.placed(words, (x, y), (0.5, 1))]
    side = 2 * round(3 * scale)
    for place in range(3):
        colour = style.ACCENT if beat % 3 == place else style.HIGHLIGHT
        dot = style.box_at((side, side), (x + (place - 1) * 14 * scale, y + 14 * scale), (0.5, 0.5))
        sprites += style.rounded(dot, side, colour)
    return sprites


def divider(state: State, loaded: Loaded | None = None, reference: Loaded | None = None) -> list[Sprite]:
    """The divider, with a name on each side. At the window's edge, one name pushes the other along."""
    if state.divider is None:
        return []
    left, right = short_name(state.left_method), short_name(state.method)
    if loaded and reference and not state.split:
        left, right = compared_names(reference, loaded)
    x = round(state.divider * state.size[0])
    gap = round(style.GAP * state.ui_scale)
    line = max(1, round(state.ui_scale))
    size = round(style.LETTERS * state.ui_scale)
    names = [text.line(name, size, room=state.size[0] / 2 - 4 * gap) for name in (left, right)]
    reaches = [name.size[0] + 4 * gap for name in names]
    middle = max(reaches[0], min(state.size[0] - reaches[1], x))
    return [
        style.filled(Box(x - line, 0, x + 2 * line, state.size[1]), (0, 0, 0, 110)),
        style.filled(Box(x, 0, x + line, state.size[1]), (255, 255, 255, 255)),
        *_on_panel([names[:1]], state, (middle - gap, gap), (1, 0)),
        *_on_panel([names[1:]], state, (middle + gap, gap), (0, 0)),
    ]


def compared_names(reference: Loaded, loaded: Loaded) -> tuple[str, str]:
    names = distinct_names([reference.entry, loaded.entry])
    return f"{names[reference.entry]} (reference)", names[loaded.entry]


def _room(state: State) -> float:
    return state.size[0] - 4 * style.GAP * state.ui_scale


def _width(row: list[Bitmap]) -> int:
    return sum(bitmap.size[0] for bitmap in row)


def _on_panel(rows: list[list[Bitmap]], state: State, at: Point, align: Point) -> list[Sprite]:
    gap = round(style.GAP * state.ui_scale)
    height = rows[0][0].size[1]
    size = (max(map(_width, rows)) + 2 * gap, len(rows) * height + gap)
    box = style.kept_within(style.box_at(size, at, align), Box(0, 0, *state.size))
    sprites = style.panel(box, state.ui_scale)
    for number, row in enumerate(rows):
        for place, bitmap in enumerate(row):
            corner = (box.left + gap + _width(row[:place]), box.top + gap // 2 + number * height)
            sprites.append(style.placed(bitmap, corner))
    return sprites
