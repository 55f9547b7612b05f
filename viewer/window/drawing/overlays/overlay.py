"""All that is drawn over the picture, in order. Each part is imported when it first shows."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from viewer.rendering.gpu.shapes import Ring, Shape, Sprite
from viewer.window.actions.keymap import Keymap
from viewer.window.drawing.overlays import arrows, style
from viewer.window.state.state import Comparison, State
from viewer.window.viewer import Viewer

if TYPE_CHECKING:
    from viewer.window.drawing.overlays.inspector import Inspector
    from viewer.window.drawing.overlays.status import Status

_FADE = 0.3  # seconds
_BEAT = 0.25  # seconds for which each dot of the loading sign is lit
_SLOW = 0.4  # seconds that a file may take to load before we say that it is loading


class Overlay:
    def __init__(self, viewer: Viewer, sample: bool) -> None:
        self._viewer = viewer
        self._sample = sample
        self._has_text = False
        self._seeking_fonts = False

    @cached_property
    def inspector(self) -> "Inspector":
        from viewer.window.drawing.overlays.inspector import Inspector

        return Inspector(self._viewer.wake)

    @cached_property
    def status(self) -> "Status":
        from viewer.window.drawing.overlays.status import Status

        return Status(self._viewer)

    def shapes(self, keymap: Keymap, caption: str) -> tuple[Shape, ...]:
        viewer = self._viewer
        state = self._viewer.state
        shapes: list[Shape] = []
        if state.gallery:
            from viewer.window.drawing.overlays.gallery import gallery

            shapes += gallery(viewer)
        else:
            shapes += self._on_picture()
        shapes += self._labels(keymap, caption)
        if state.help:
            from viewer.window.drawing.overlays.help import help_panel

            shapes += help_panel(state, keymap)
        if state.menu:
            from viewer.window.drawing.overlays.menu import menu_panels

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
        if self._viewer.loading_since < math.inf and not self._viewer.loaded:
            times.append((int(state.time / _BEAT) + 1) * _BEAT)
        return min((*times, *(time for time in later if time > state.time)), default=math.inf)

    def close(self) -> None:
        if "inspector" in vars(self):
            self.inspector.measures.close()
        if "status" in vars(self):
            self.status.close()

    def _on_picture(self) -> list[Shape]:
        viewer = self._viewer
        state = self._viewer.state
        shapes: list[Shape] = []
        if state.inspector and viewer.loaded:
            from viewer.window.drawing.overlays.pixels import pixel_marks

            shapes += pixel_marks(*viewer.inspected(viewer.loaded))
        if state.lens_on:
            shapes.append(Ring(state.lens, state.ui_scale))
        if state.divider is not None and viewer.loaded:
            from viewer.window.drawing.overlays.labels import divider

            self._has_text = True
            shapes += divider(state, viewer.loaded, viewer.reference)
        if (viewer.reference or state.channel) and (words := self.status.words()):
            from viewer.window.drawing.overlays.labels import label

            self._has_text = True
            shapes += label(words, state, (state.size[0] - style.GAP * state.ui_scale, _top(state)), (1, 0))
        if state.inspector and viewer.loaded:
            beside = None if state.comparison is Comparison.REFERENCE else viewer.reference
            shapes += self.inspector.panel(*viewer.inspected(viewer.loaded), beside)
        if state.time < state.pointer_moved_at + arrows.STILL:
            shapes += arrows.arrows(viewer)
        return shapes

    def _labels(self, keymap: Keymap, caption: str) -> list[Sprite]:
        viewer = self._viewer
        state = self._viewer.state
        loading = viewer.item and not state.gallery and state.time >= viewer.loading_since + _SLOW
        fading = max(state.notice_until, state.hint_until, state.name_until) > state.time
        if not (fading or loading or caption or viewer.item is None):
            return []
        from viewer.window.drawing.overlays import labels

        self._has_text = True
        middle = (state.size[0] / 2, state.size[1] / 2)
        sprites = []
        if viewer.item is None:
            sprites += labels.label("No pictures are left", state, middle, (0.5, 0.5))
        elif loading and viewer.loaded:
            sprites += labels.caption(f"loading {viewer.item.name}", state)
        elif loading:
            sprites += labels.loading(viewer.item.name, state, int(state.time / _BEAT))
        elif caption:
            sprites += labels.caption(caption, state, style.LARGE_LETTERS)
        elif opacity := _opacity(state, state.name_until):
            name = f"{viewer.item.name}    {viewer.index + 1:,} of {len(viewer.browser.items):,}"
            sprites += style.faded(labels.caption(name, state), opacity)
        elif (opacity := _opacity(state, state.hint_until)) and (parts := self._hints(keymap)):
            sprites += style.faded(labels.hint(parts, state), opacity)
        if opacity := _opacity(state, state.notice_until):
            corner = (style.GAP * state.ui_scale, _top(state))
            sprites += style.faded(labels.label(state.notice, state, corner, (0, 0), wrap=True), opacity)
        return sprites

    def _hints(self, keymap: Keymap) -> list[tuple[str, str]]:
        wanted = {"help": "keys", "menu": "menu"} | ({"open": "open a picture"} if self._sample else {})
        return [(keys[0], words) for name, words in wanted.items() if (keys := keymap.keys(name))]

    def _seek_fonts(self) -> None:
        from viewer.window.drawing.overlays import fonts

        def done(_: None) -> None:
            self._seeking_fonts = False

        if fonts.lacking and not self._seeking_fonts:
            self._seeking_fonts = True
            self._viewer.tasks.run(fonts.search, done)


def _top(state: State) -> float:
    """Of a label in a corner: below the divider's names, if there are any."""
    return style.GAP * state.ui_scale * (1 if state.divider is None or state.gallery else 5)


def _opacity(state: State, until: float) -> float:
    return max(0, min(1, (until - state.time) / _FADE))
