"""What the window shows at one moment, as a value."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from viewer.core.geometry import Box
from viewer.core.pixels import Size
from viewer.core.view import LARGEST_ZOOM, View, center_of
from viewer.rendering.appearance import Appearance, Colour
from viewer.rendering.scene import Scene
from viewer.rendering.wireframe import Wires
from viewer.window.browsing.entries import Loaded, as_numbers
from viewer.window.state.display import ready_method
from viewer.window.state.enhancing import Choice, choice
from viewer.window.state.fitting import laid_over
from viewer.window.state.motion import shown_view
from viewer.window.state.state import Comparison, State

_BLACK: Colour = (0, 0, 0, 1)


class Pane(NamedTuple):
    """One picture, by one method, in a box of the window."""

    scene: Scene
    view: View
    choice: Choice
    box: Box
    is_preview: bool  # A reduced scene stands in while the picture decodes.
    brief: bool = False
    relief: float = 0  # in the scene's pixels


@dataclass(frozen=True)
class Frame:
    """All that decides a frame's pixels. The window draws only when this changes."""

    panes: tuple[Pane, ...]
    size: Size
    appearance: Appearance
    wireframe: float
    wires: Wires
    split: bool  # The panes are two methods, so each shows only its own triangles.
    gain: float | None  # If it is given, the frame is the difference of its two panes, times this.

    @classmethod
    def of(
        cls, state: State, loaded: Loaded | None, background: Colour | None, reference: Loaded | None = None
    ) -> "Frame":
        behind = (*background[:3], 1.0) if background else _BLACK
        checker = 0 if background else round(10 * state.ui_scale)
        if loaded and (state.channel or state.colormap or state.comparison is Comparison.DIFFERENCE):
            loaded, other = as_numbers(loaded, reference or loaded)
            reference = reference and other
        levels = loaded.levels_on_monitor(state.display_range) if loaded else state.display_range
        appearance = Appearance(levels, state.exposure, behind, checker, state.channel, state.colormap)
        reference = reference and replace(reference, brief=False)  # It stays, even if it was playing.
        panes = _panes(state, loaded, reference) if loaded else ()
        gain = state.gain if panes and state.comparison is Comparison.DIFFERENCE else None
        if gain is not None:  # It is the difference of values, not of their false colours.
            appearance = replace(appearance, colormap=None)
        return cls(panes, state.size, appearance, state.wireframe, state.wires, state.split, gain)


def _panes(state: State, loaded: Loaded, marked: Loaded | None) -> tuple[Pane, ...]:
    def pane(shown: Loaded, method: str, box: Box) -> Pane:
        return _pane(
            state, shown, choice(state, ready_method(method, shown.picture), marked is not None), box
        )

    reference = marked or loaded
    whole = Box(0, 0, *state.size)
    if state.comparison is Comparison.DIFFERENCE:
        return pane(reference, state.method, whole), pane(loaded, state.method, whole)
    shown = reference if state.comparison is Comparison.REFERENCE else loaded
    if state.divider is None:
        return (pane(shown, state.method, whole),)
    x = round(state.divider * whole.right)
    left = (reference, state.method) if state.comparison is Comparison.WIPE else (shown, state.left_method)
    return (
        pane(*left, whole._replace(right=x)),
        pane(shown, state.method, whole._replace(left=x)),
    )


def _pane(state: State, loaded: Loaded, chosen: Choice, box: Box) -> Pane:
    view = laid_over(shown_view(state), state.picture, loaded.size)
    relief = state.relief * state.view.zoom / view.zoom
    if not loaded.is_preview:
        return Pane(loaded.on_monitor, view, chosen, box, False, loaded.brief, relief)
    across, down = (part / full for part, full in zip(loaded.scene.size, loaded.size, strict=True))
    x, y = center_of(view, loaded.size)
    view = replace(view, zoom=min(view.zoom / across, LARGEST_ZOOM), center=(x * across, y * down))
    return Pane(loaded.on_monitor, view, Choice("bilinear"), box, is_preview=True, relief=relief * across)
