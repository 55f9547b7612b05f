"""All that is drawn over the picture, in order. Each part is imported when it first shows."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.geometry import Point
from viewer.rendering.gpu.sprites import Ring, Shape, Sprite
from viewer.window.actions.keymap import Keymap
from viewer.window.overlays import arrows, style
from viewer.window.state.state import State
from viewer.window.viewer import Viewer

if TYPE_CHECKING:
    from viewer.window.overlays.inspector import Inspector

_FADE = 0.3  # seconds
_SLOW = 0.4  # seconds that a file may take to load before we say that it is loading


class Label(NamedTuple):
    text: str
    at: Point
    align: Point
    opacity: float = 1
    size: float = 14


def split_labels(state: State) -> tuple[Label, ...]:
    if state.divider is None:
        return ()
    x, gap = state.divider * state.size[0], 10 * state.ui_scale
    return Label(state.left_method, (x - gap, gap), (1, 0)), Label(state.method, (x + gap, gap), (0, 0))


class Overlay:
    def __init__(self, viewer: Viewer, sample: bool) -> None:
        self._viewer = viewer
        self._sample = sample
        self._has_text = False
        self._seeking_fonts = False

    @cached_property
    def inspector(self) -> "Inspector":
        from viewer.window.overlays.inspector import Inspector

        return Inspector(self._viewer.wake)

    def shapes(self, keymap: Keymap, caption: str) -> tuple[Shape, ...]:
        viewer, state = self._viewer, self._viewer.state
        shapes: list[Shape] = []
        if state.gallery:
            from viewer.window.overlays.gallery import gallery

            shapes += gallery(viewer)
        else:
            shapes += self._on_picture()
        shapes += self._labels(keymap, caption)
        if state.help:
            from viewer.window.overlays.help import help_panel

            shapes += help_panel(state, keymap)
        if state.menu:
            from viewer.window.overlays.menu import menu_panels

            shapes += menu_panels(viewer, keymap)
        if self._has_text or state.gallery or state.inspector or state.help or state.menu:
            self._seek_fonts()
        return tuple(shapes)

    def due(self) -> float:
        """When it will next change of itself."""
        state = self._viewer.state
        ends = (state.notice_until, state.hint_until, state.name_until)
        times = [end - _FADE for end in ends if end > state.time]
        later = (state.pointer_moved_at + arrows.STILL, self._viewer.loading_since + _SLOW)
        return min((*times, *(time for time in later if time > state.time)), default=math.inf)

    def close(self) -> None:
        if "inspector" in vars(self):
            self.inspector.measures.close()

    def _on_picture(self) -> list[Shape]:
        viewer, state = self._viewer, self._viewer.state
        shapes: list[Shape] = []
        if state.inspector and viewer.loaded:
            from viewer.window.overlays.pixels import pixel_marks

            shapes += pixel_marks(state, viewer.loaded)
        if state.lens_on:
            shapes.append(Ring(state.lens, state.ui_scale))
        if state.divider is not None:
            from viewer.window.overlays.labels import sides

            self._has_text = True
            shapes += sides(state.left_method, state.method, state)
        if state.inspector and viewer.loaded:
            shapes += self.inspector.panel(state, viewer.loaded)
        if state.time < state.pointer_moved_at + arrows.STILL:
            shapes += arrows.arrows(viewer)
        return shapes

    def _labels(self, keymap: Keymap, caption: str) -> list[Sprite]:
        viewer, state = self._viewer, self._viewer.state
        loading = viewer.item and not state.gallery and state.time >= viewer.loading_since + _SLOW
        fading = max(state.notice_until, state.hint_until, state.name_until) > state.time
        if not (fading or loading or caption or viewer.item is None):
            return []
        from viewer.window.overlays.labels import hint, label

        self._has_text = True
        (width, height), gap = state.size, style.GAP * state.ui_scale
        bottom = (width / 2, height - 2 * gap)
        sprites = []
        if viewer.item is None:
            sprites += label("No pictures are left", state, (width / 2, height / 2), (0.5, 0.5))
        elif loading:
            sprites += label(f"loading {viewer.item.name}", state, bottom, (0.5, 1))
        elif caption:
            sprites += label(caption, state, bottom, (0.5, 1), letters=17)
        elif opacity := _opacity(state, state.name_until):
            name = f"{viewer.item.name}    {viewer.index + 1:,} of {len(viewer.browser.items):,}"
            sprites += style.faded(label(name, state, bottom, (0.5, 1)), opacity)
        elif (opacity := _opacity(state, state.hint_until)) and (parts := self._hints(keymap)):
            sprites += style.faded(hint(parts, state), opacity)
        if opacity := _opacity(state, state.notice_until):
            corner = (gap, gap if state.divider is None or state.gallery else 5 * gap)
            sprites += style.faded(label(state.notice, state, corner, (0, 0), wrap=True), opacity)
        return sprites

    def _hints(self, keymap: Keymap) -> list[tuple[str, str]]:
        wanted = {"help": "keys", "menu": "menu"} | ({"open": "open a picture"} if self._sample else {})
        return [(keys[0], words) for name, words in wanted.items() if (keys := keymap.keys(name))]

    def _seek_fonts(self) -> None:
        from viewer.window.overlays import fonts

        def done(_: None) -> None:
            self._seeking_fonts = False

        if fonts.lacking and not self._seeking_fonts:
            self._seeking_fonts = True
            self._viewer.chores.run(fonts.search, done)


def _opacity(state: State, until: float) -> float:
    return max(0, min(1, (until - state.time) / _FADE))
