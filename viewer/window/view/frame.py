"""What the window shows at one moment, as a value. A Layout makes one."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, View, center_of
from viewer.rendering.appearance import Appearance, Colour
from viewer.rendering.scene import Scene
from viewer.rendering.wireframe import Wires
from viewer.window.library.entries import Loaded
from viewer.window.view.enhancing import MethodChoice, choice, ready_method
from viewer.window.view.fitting import laid_over
from viewer.window.view.motion import shown_view
from viewer.window.view.state import State

_BLACK: Colour = (0, 0, 0, 1)
_CHECKER = 10  # logical pixels


class Pane(NamedTuple):
    """One picture, by one method, in a box of the window.

    The view is of the whole window, and the box clips it.
    """

    scene: Scene
    view: View
    choice: MethodChoice
    box: Box
    is_preview: bool  # A reduced scene stands in while the picture decodes.
    brief: bool = False
    relief: float = 0  # in the scene's pixels

    @classmethod
    def of(
        cls,
        state: State,
        loaded: Loaded,
        box: Box,
        method: str,
        own_pixels: bool = False,
        view: View | None = None,
    ) -> "Pane":
        """Without a `view` of its own, the picture lies in the open one's place, scaled to match."""
        view = view or laid_over(shown_view(state), state.picture, loaded.size)
        relief = state.relief * state.view.zoom / view.zoom
        if not loaded.is_preview:
            chosen = choice(state, ready_method(method, loaded.picture), own_pixels)
            return cls(loaded.on_monitor, view, chosen, box, False, loaded.brief, relief)
        across, down = (part / full for part, full in zip(loaded.scene.size, loaded.size, strict=True))
        x, y = center_of(view, loaded.size)
        view = replace(view, zoom=min(view.zoom / across, LARGEST_ZOOM), center=(x * across, y * down))
        return cls(
            loaded.on_monitor, view, MethodChoice("bilinear"), box, is_preview=True, relief=relief * across
        )


@dataclass(frozen=True)
class Frame:
    """All that decides the picture's pixels.

    The window draws only when this, or what lies over it, changes.
    """

    panes: tuple[Pane, ...]
    size: Size
    appearance: Appearance
    wireframe: float = 0
    wires: Wires = Wires.PLAIN
    split: bool = False  # The panes are two methods, so each shows only its own triangles.
    gain: float | None = None  # If it is given, the frame is the difference of its two panes, times this.

    @classmethod
    def of(cls, state: State, loaded: Loaded, *panes: Pane) -> "Frame":
        """The panes in the state's colours. The display range is in the values of `loaded`."""
        levels = loaded.levels_on_monitor(state.display_range)
        checker = 0 if state.background else round(_CHECKER * state.ui_scale)
        behind = _opaque(state.background)
        appearance = Appearance(levels, state.exposure, behind, checker, state.channel, state.colormap)
        return cls(panes, state.size, appearance, state.wireframe, state.wires, state.split)

    @classmethod
    def blank(cls, size: Size, background: Colour | None) -> "Frame":
        return cls((), size, Appearance(background=_opaque(background)))


def _opaque(background: Colour | None) -> Colour:
    return (*background[:3], 1.0) if background else _BLACK
